"""`epicourse marks`: markers' tables into the gradebook. A row is taken, or refused by name."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from nbgrader import api

from epicourse.teaching import gradebook
from epicourse.teaching.course import Course, Lesson, Say
from epicourse.teaching.gradebook import log
from epicourse.teaching.gradebook.lessons import manual_total
from epicourse.teaching.gradebook.log import shown
from epicourse.teaching.marking import answers, table
from epicourse.teaching.marking.answers import Answer
from epicourse.teaching.marking.table import Row
from epicourse.teaching.results import marks


@dataclass(frozen=True)
class Decision:
    answer: Answer
    mark: float | None  # None leaves the mark as it is
    comment: str
    row: Row


@dataclass
class Plan:
    decisions: list[Decision] = field(default_factory=list)
    already: int = 0  # answers for which the gradebook has what the files say
    notes: list[str] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)


class _Refused(Exception):
    pass


def take_in(
    course: Course,
    files: Sequence[Path],
    *,
    dry_run: bool = False,
    replace: bool = False,
    encoding: str | None = None,
    say: Say = print,
) -> Plan:
    """With `replace`, a file's mark takes the place of one that someone else has given since."""
    rows = [row for path in files for row in table.read(path, encoding=encoding, say=say)]
    with course.lock():
        found = plan(course, rows, replace=replace)
        if found.decisions and not dry_run:
            _store(course, found.decisions)
            gradebook.keep_copy(course)
    return found


def plan(course: Course, rows: list[Row], *, replace: bool = False) -> Plan:
    result, known = Plan(), _Known(course, {row.lesson for row in rows})
    history = defaultdict(list)
    for change in log.load(course):
        history[change.lesson, change.exercise, change.student].append(change)
    by_answer: dict[str, list[Decision]] = defaultdict(list)
    for row in rows:
        try:
            answer = known.find(row, result.notes)
            comment = row.comment if row.has_comments else answer.exercise.comment
            decision = Decision(answer, _mark(row, answer, result.notes), comment, row)
            by_answer[answer.key].append(decision)
        except _Refused as reason:
            if not row.is_untouched:
                result.refused.append(f"{row.place}: {reason}")
    for offered in by_answer.values():
        answer = offered[0].answer
        past = history[answer.mark.lesson.assignment, answer.exercise.name, answer.students[0]]
        # A row that is as it went out says nothing, unless its marker has changed it and back.
        offered = [d for d in offered if not d.row.is_untouched or _is_own(d, past)]
        try:
            settled = _settled(_agreed(offered), past, replace) if offered else None
        except _Refused as reason:
            result.refused.append(f"{' and '.join(d.row.place for d in offered)}: {reason}")
            continue
        if settled:
            result.decisions.append(settled)
        else:
            result.already += 1
    return result


def name_of(answer: Answer) -> str:
    return f"{answer.exercise.name} of {', '.join(answer.students)}"


class _Known:
    """The answers of the lessons that the files name, or else of every lesson."""

    def __init__(self, course: Course, named: set[str]) -> None:
        lessons = [lesson for lesson in course.lessons() if lesson.assignment in named]
        self._by_key: dict[str, Answer] = {}
        self._by_version: dict[str, list[Answer]] = defaultdict(list)
        self._not_graded: dict[str, str] = {}
        if len(lessons) < len(named):
            lessons = course.lessons()
        for lesson in lessons:
            self._add(course, lesson)

    def _add(self, course: Course, lesson: Lesson) -> None:
        found, exercises = marks.load(course, lesson.assignment), lesson.model_answers()
        for answer in answers.of(course, lesson, found):
            self._by_version[answer.version(answer.exercise.out_of)].append(answer)
            for student in answer.students:
                self._by_key[answers.key(lesson, answer.exercise.name, student)] = answer
        unmarked = [mark for mark in found if not mark.exercises]
        for mark in unmarked:
            for name in exercises:
                why = f"{name} of {mark.student.id}: the latest hand-in is {mark.status}."
                self._not_graded[answers.key(lesson, name, mark.student.id)] = why

    def find(self, row: Row, notes: list[str]) -> Answer:
        key, version, _ = row.id_parts
        if key in self._by_key:
            return self._by_key[key]
        if key in self._not_graded:
            raise _Refused(f"{self._not_graded[key]} Grade it, and give this file again.")
        same = self._by_version.get(version, [])
        if len(same) != 1:
            raise _Refused(f"no answer in this course has the id {row.id!r}.")
        # As when an anonymous hand-in has since been filed under its student.
        notes.append(f"{row.place} has no student's id, but is for the very {name_of(same[0])}.")
        return same[0]


def _mark(row: Row, answer: Answer, notes: list[str]) -> float | None:
    """The row's mark, out of the points that the exercise has now."""
    now, version = answer.exercise.out_of, row.id_parts[1]
    then = now if answer.version(now) == version else row.out_of
    if then is None or answer.version(then) != version:
        raise _Refused(f"{name_of(answer)} has changed since the sheet was made. Mark it anew.")
    if not row.typed:
        return None
    if row.mark is None:
        raise _Refused(f"{name_of(answer)} has {row.typed!r} for a mark, which is not a number.")
    if not 0 <= row.mark <= round(then, 2):
        raise _Refused(f"{name_of(answer)} has {row.typed}, out of the range 0 to {then:g}.")
    if then == now or not then:
        return min(row.mark, now)
    note = (
        f"{answer.exercise.name} was out of {then:g} and is now out of {now:g}: marks are rescaled."
    )
    if note not in notes:
        notes.append(note)
    return round(min(row.mark, then) * now / then, 6)


def _agreed(offered: list[Decision]) -> Decision:
    """One decision from all the rows on an answer, with every comment."""
    with_mark = [decision for decision in offered if decision.mark is not None]
    if len({shown(decision.mark) for decision in with_mark}) > 1:
        listed = " and ".join(f"{shown(d.mark)} from {d.row.marker}" for d in with_mark)
        raise _Refused(f"the marks for {name_of(offered[0].answer)} disagree: {listed}.")
    first, comment = (with_mark or offered)[0], ""
    for decision in offered:
        comment = _joined(comment, decision.comment)
    return Decision(first.answer, first.mark, comment, first.row)


def _settled(new: Decision, past: list[log.Change], replace: bool) -> Decision | None:
    """What to store, given what the gradebook has by now. None, if it has that already."""
    answer, exercise = new.answer, new.answer.exercise
    now = None if exercise.is_waiting else exercise.score - exercise.extra_credit
    is_same_mark = new.mark is None or shown(new.mark) == shown(now)
    comment = new.comment
    has_seen_it = new.row.id_parts[2] == answer.state
    was_replaced = any((c.old_mark, c.old_comment) == (shown(new.mark), comment) for c in past)
    if not (replace or has_seen_it or (_is_own(new, past) and not was_replaced)):
        if not is_same_mark and answer.given is not None:
            who = past[-1].by if past and past[-1].new_mark == shown(now) else "formgrader"
            raise _Refused(
                f"the marks for {name_of(answer)} disagree: {shown(new.mark)} here, and "
                f"{shown(now)} in the gradebook, from {who}. To take this one, give --replace."
            )
        comment = exercise.comment if was_replaced else _joined(exercise.comment, comment)
    if is_same_mark and comment.split() == exercise.comment.split():
        return None
    return Decision(answer, None if is_same_mark else new.mark, comment, new.row)


def _is_own(new: Decision, past: list[log.Change]) -> bool:
    """Whether what the gradebook has is from this very marker, who may change their mind."""
    if not past or past[-1].by != new.row.marker:
        return False
    now = shown(new.answer.given), new.answer.exercise.comment
    return (past[-1].new_mark, past[-1].new_comment) == now


def _joined(first: str, second: str) -> str:
    if " ".join(second.split()) in " ".join(first.split()):
        return first
    return second if first in second else f"{first}\n\n{second}"


def _store(course: Course, decisions: list[Decision]) -> None:
    """All in one transaction, in the rows that formgrader writes to."""
    lessons = {decision.answer.mark.lesson for decision in decisions}
    changes = []
    with gradebook.connect(course) as book:
        grades = {lesson: gradebook.rows_of(book, lesson, api.Grade) for lesson in lessons}
        comments = {lesson: gradebook.rows_of(book, lesson, api.Comment) for lesson in lessons}
        for decision in decisions:
            lesson, exercise = decision.answer.mark.lesson, decision.answer.exercise
            for student in decision.answer.students:
                own = [grades[lesson][student, part] for part in exercise.parts]
                comment = comments[lesson][student, exercise.name]
                changes.append(_set(student, decision, own, comment))
        book.db.flush()
        log.add(course, changes)
        book.db.commit()


def _set(
    student: str, decision: Decision, grades: list[api.Grade], comment: api.Comment
) -> log.Change:
    """`grades` has one row for each of the exercise's parts, in their order."""
    exercise = decision.answer.exercise
    old_mark, old_comment = manual_total(grades), comment.manual_comment or ""
    if decision.mark is not None:
        # To agree with the tests is no override, which would outlast a correction to them.
        agrees = not exercise.is_written and shown(decision.mark) == shown(exercise.automatic)
        for grade, points in zip(grades, exercise.parts.values()):
            share = decision.mark * points / (exercise.out_of or 1)
            is_automatic = agrees and grade.auto_score is not None
            grade.manual_score = None if is_automatic else round(share, 6)
            grade.needs_manual_grade = False
    comment.manual_comment = decision.comment or None
    return log.Change(
        lesson=decision.answer.mark.lesson.assignment,
        student=student,
        exercise=exercise.name,
        by=decision.row.marker,
        source=decision.row.file,
        old_mark=shown(old_mark),
        new_mark=shown(manual_total(grades)),
        old_comment=old_comment,
        new_comment=decision.comment,
    )
