"""Work that is alike: evidence for the lecturer to read, which changes no mark and no status.

Right code is alike by nature, so one right answer shows nothing. What counts is the same words,
the same comments, the same wrong code, or most functions alike where the class's are not.
"""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from markupsafe import Markup

from epicourse.teaching.building import lint, versions
from epicourse.teaching.course import Course, Lesson
from epicourse.teaching.intake import groups
from epicourse.teaching.results import prose
from epicourse.teaching.results.alike import code, words
from epicourse.teaching.results.marks import Exercise, Mark
from epicourse.teaching.results.summary import named_mistakes

SOLUTIONS = "The published solutions"
WORDS, COMMENTS = "the same words", "the same comments"
MISTAKE, CODE = "the same unusual mistake", "the same code"

_RUN = {WORDS: 25, COMMENTS: 10}  # words in a row that are enough by themselves
# The sizes of code, in names and numbers, from which it is no chance that two answers agree:
_WITH_OTHERS = 20  # a right answer, if most of the others agree too
_UNUSUAL_MISTAKE = 35  # a wrong one, whose mistake the mark scheme does not know
_KNOWN_MISTAKE = 45  # a wrong one, whose mistake it names
_SOLUTION = 50  # one that is the model answer, names and all
_FEW = 6  # more hand-ins than this with the same code have found a usual way to write it


@dataclass(eq=False)
class Work:
    """A hand-in, which may be a group's, or the solutions."""

    names: list[str]
    exercises: list[Exercise]
    helpers: list[str] = field(default_factory=list)

    @property
    def label(self) -> str:
        return " and ".join(self.names)


@dataclass(frozen=True)
class Evidence:
    kind: str
    where: str
    one: Work
    other: Work
    texts: tuple[str, str]

    @property
    def is_code(self) -> bool:
        return self.kind in (MISTAKE, CODE)

    def sides(self) -> tuple[Markup, Markup]:
        if self.is_code:
            return prose.code(self.texts[0]), prose.code(self.texts[1])
        left, right = map(words.Text, self.texts)
        return left.beside(right), right.beside(left)


@dataclass
class Finding:
    """Hand-ins that are like each other, or one that is like the solutions."""

    works: list[Work]
    evidence: list[Evidence]

    @property
    def kinds(self) -> list[str]:
        return list(dict.fromkeys(piece.kind for piece in self.evidence))


@dataclass
class Alike:
    each_other: list[Finding]
    the_solutions: list[Finding]


def find(marks: list[Mark]) -> Alike:
    """Among one lesson's hand-ins."""
    lesson, works = marks[0].lesson, _works(marks)
    if not works:
        return Alike([], [])
    solutions = _solutions(lesson, works[0].exercises)
    release = "\n".join(cell.source for cell in versions.for_students(lesson).cells)
    evidence = [*_same_words(solutions, works, release), *_same_code(solutions, works)]
    copies = defaultdict(list)
    for piece in evidence:
        if piece.one is solutions:
            copies[piece.other].append(piece)
    return Alike(
        _joined([piece for piece in evidence if piece.one is not solutions]),
        [Finding([work], copies[work]) for work in works if work in copies],
    )


def _works(marks: list[Mark]) -> list[Work]:
    """Work that was collected as a group's comes once."""
    lesson, works = marks[0].lesson, dict[str, Work]()
    together = groups.of(Course(lesson.root), lesson)
    for mark in marks:
        if mark.exercises:
            first = together.get(mark.student.id, [mark.student.id])[0]
            work = works.setdefault(first, Work([], mark.exercises, mark.helpers))
            work.names.append(mark.student.label)
    return list(works.values())


def _solutions(lesson: Lesson, exercises: list[Exercise]) -> Work:
    models = {name: lint.without_markers(text) for name, text in lesson.model_answers().items()}
    answers = [Exercise(e.name, e.is_written, models[e.name], title=e.title) for e in exercises]
    return Work([SOLUTIONS], answers)


def _same_words(solutions: Work, works: list[Work], release: str) -> Iterator[Evidence]:
    everyone, given = [solutions, *works], words.Given.by(release)
    places = [
        (WORDS, exercise.title, [work.exercises[k].answer for work in everyone])
        for k, exercise in enumerate(solutions.exercises)
        if exercise.is_written
    ]
    places.append((COMMENTS, "All the code", [_comments(work, release) for work in everyone]))
    for kind, where, texts in places:
        model, rest = words.Text(texts[0]), []
        for work, text in zip(works, map(words.Text, texts[1:])):
            if words.are_alike(model, text, given, _RUN[kind]):
                yield Evidence(kind, where, solutions, work, (model.text, text.text))
            else:
                rest.append((work, text))
        for j, k in words.pairs([text for _, text in rest], given, _RUN[kind]):
            (one, left), (other, right) = rest[j], rest[k]
            yield Evidence(kind, where, one, other, (left.text, right.text))


def _comments(work: Work, release: str) -> str:
    """The student's own, each once."""
    sources = [e.answer for e in work.exercises if not e.is_written] + work.helpers
    lines = [line.strip() for source in sources if "#" in source for line in code.comments(source)]
    return "\n".join(line for line in dict.fromkeys(lines) if line not in release)


def _same_code(solutions: Work, works: list[Work]) -> Iterator[Evidence]:
    """All that two hand-ins' code has in common, if any of it is telling or it is most of it."""
    shape = functools.cache(code.shape)
    common: dict[tuple[Work, Work], list[Evidence]] = defaultdict(list)
    telling, functions = set(), 0
    for k, model in enumerate(solutions.exercises):
        if model.is_written:
            continue
        published, holders = shape(model.answer, model.name), defaultdict(list)
        functions += published.size >= _WITH_OTHERS
        for work in works:
            own = shape(work.exercises[k].answer, model.name)
            if own.size < _WITH_OTHERS or work.exercises[k].is_blank:
                continue
            if own.nameless != published.nameless:
                holders[own.nameless].append(work)
                continue
            common[solutions, work].append(_code_evidence(CODE, solutions, work, k))
            if own.text == published.text and own.size >= _SOLUTION:
                telling.add((solutions, work))
        for group in holders.values():
            if len(group) > _FEW:
                continue
            for one, other in itertools.combinations(group, 2):
                size = shape(one.exercises[k].answer, model.name).size
                is_mistake = all(_is_telling(w.exercises[k], size) for w in (one, other))
                kind = MISTAKE if is_mistake else CODE
                common[one, other].append(_code_evidence(kind, one, other, k))
                if is_mistake:
                    telling.add((one, other))
    for pair, evidence in common.items():
        if pair in telling or len(evidence) >= max(3, functions / 2):
            yield from evidence


def _code_evidence(kind: str, one: Work, other: Work, k: int) -> Evidence:
    left, right = one.exercises[k], other.exercises[k]
    return Evidence(kind, left.title, one, other, (left.answer, right.answer))


def _is_telling(exercise: Exercise, size: int) -> bool:
    """Whether this is a wrong answer that two people would hardly both have written.

    One that is right once it is mended does not count: beginners make the same few slips.
    """
    mend = exercise.marks.about_the_mend if exercise.marks else ""
    if all(message == mend for message in exercise.messages):
        return False
    return size >= (_KNOWN_MISTAKE if named_mistakes(exercise) else _UNUSUAL_MISTAKE)


def _joined(evidence: list[Evidence]) -> list[Finding]:
    """Hand-ins that a chain of likenesses joins are one finding. The best supported come first."""
    about = defaultdict(list)
    for piece in evidence:
        about[piece.one].append(piece)
        about[piece.other].append(piece)
    findings, placed = [], set()
    for first in about:
        if first in placed:
            continue
        finding = Finding([first], [])
        placed.add(first)
        for work in finding.works:  # which grows as we go
            for piece in about[work]:
                if piece.one is work:
                    finding.evidence.append(piece)
                partner = piece.other if piece.one is work else piece.one
                if partner not in placed:
                    placed.add(partner)
                    finding.works.append(partner)
        findings.append(finding)
    return sorted(findings, key=lambda finding: -len(finding.evidence) / len(finding.works))
