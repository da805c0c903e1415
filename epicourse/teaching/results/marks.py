"""Each student's standing on a lesson, as exports, feedback and the report all show it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from nbformat import NotebookNode

from epicourse.checks.marks import Marks
from epicourse.errors import CourseError
from epicourse.handin.notebook import cells
from epicourse.teaching import gradebook, settings
from epicourse.teaching.building import versions
from epicourse.teaching.course import Course, Lesson
from epicourse.teaching.gradebook import Work
from epicourse.teaching.grading import lateness, outcome
from epicourse.teaching.grading.grader import tests_digest
from epicourse.teaching.grading.lateness import Lateness
from epicourse.teaching.intake import attempts, folder, records
from epicourse.teaching.intake.students import Student
from epicourse.teaching.results import final, prose

GRADED, WAITING, LATE = "graded", "waiting for manual marks", "late"
MISSING, UNREADABLE, NOT_GRADED = "missing", "unreadable", "not graded"
OUTDATED = "The lesson has changed since this was graded."
OTHER_SHARE = "The share that a mended answer keeps has changed since this was graded."
_OTHER_ATTEMPT = "There is another attempt, which the lecturer can choose: `epicourse attempt`."


@dataclass
class Exercise:
    name: str
    is_written: bool
    answer: str
    comment: str = ""
    score: float = 0
    out_of: float = 0
    is_waiting: bool = False
    messages: list[str] = field(default_factory=list)
    title: str = ""  # the heading that it has in the lesson
    task: str = ""  # the lesson's words under that heading, in Markdown
    marks: Marks | None = None  # its criteria, if its test is a mark scheme
    is_blank: bool = False
    is_overridden: bool = False  # a person has changed an autograded mark
    extra_credit: float = 0  # which is part of the score
    automatic: float | None = None  # what its tests gave
    set_aside: str = ""  # a manual mark and comment that no longer count, in words, for a marker
    parts: dict[str, float] = field(default_factory=dict)  # by cell that holds its marks: points

    @property
    def other_messages(self) -> list[str]:
        """Those that belong to no criterion."""
        return [m for m in self.messages if not self.marks or m not in self.marks.messages]


@dataclass
class Mark:
    student: Student
    lesson: Lesson
    out_of: float
    status: str = MISSING
    exercises: list[Exercise] = field(default_factory=list)  # none, if there is no mark
    late: Lateness = field(default_factory=Lateness)
    notes: list[str] = field(default_factory=list)  # what was repaired
    flags: list[str] = field(default_factory=list)  # what a person should look at
    helpers: list[str] = field(default_factory=list)
    suspicions: list[str] = field(default_factory=list)  # for the lecturer; never in feedback
    worth_a_look: dict[str, str] = field(default_factory=dict)  # by exercise: why
    for_marker: dict[str, str] = field(default_factory=dict)  # by written answer: Markdown
    is_flagged: bool = False  # in formgrader

    @property
    def why_not_final(self) -> str:
        if self.status in (NOT_GRADED, UNREADABLE):
            return self.status
        if OUTDATED in self.flags:
            return "graded before the lesson changed (run `epicourse grade`)"
        if OTHER_SHARE in self.flags:
            return "graded before mended_share changed (run `epicourse grade`)"
        return WAITING if WAITING in self.status else ""

    @property
    def is_final(self) -> bool:
        return not self.why_not_final

    @property
    def raw_score(self) -> float | None:
        return round(sum(e.score for e in self.exercises), 6) if self.exercises else None

    @property
    def penalty(self) -> float | None:
        return None if self.raw_score is None else min(self.late.penalty, self.raw_score)

    @property
    def score(self) -> float | None:
        raw = self.raw_score
        return None if raw is None else max(0, round(raw - self.late.penalty, 6))

    @property
    def autograded(self) -> tuple[float, float]:
        """Points won and points on offer, leaving out written answers."""
        coded = [e for e in self.exercises if not e.is_written]
        return round(sum(e.score for e in coded), 6), sum(e.out_of for e in coded)


def load(
    course: Course, assignment: str | None = None, students: Collection[str] | None = None
) -> list[Mark]:
    """A mark for every student, on one lesson or on each that anyone has handed in.

    Each has been through the check in `final`.
    """
    course.require_upgraded()
    chosen, platforms, marks = settings.load(course), records.load(course), []
    wanted = set(students) if students else None
    with gradebook.connect(course) as book:
        known = {s.id: Student.from_gradebook(s) for s in book.students}
        for lesson in course.lessons(assignment):
            handed_in = course.handed_in(lesson)
            work = gradebook.work_on(book, lesson, wanted)
            if not (handed_in or work or assignment):
                continue
            everyone = {name: Student(name) for name in handed_in} | known
            if strangers := chosen.extensions.get(lesson.assignment, {}).keys() - everyone.keys():
                raise CourseError(
                    f"settings.toml: {min(strangers)!r} has an extension but is not in the class."
                )
            reader = _Reader(course, lesson, chosen, platforms)
            if work:
                final.require_same_points(book, lesson, reader.template)
            for name in sorted(everyone.keys() & (wanted or everyone.keys())):
                marks.append(reader.mark(everyone[name], work.get(name)))
    return marks


class _Reader:
    """Makes one lesson's marks from the gradebook's rows and the outcomes."""

    def __init__(
        self, course: Course, lesson: Lesson, chosen: settings.Settings, platforms: records.Records
    ) -> None:
        self._course, self._lesson = course, lesson
        self._settings, self._platforms = chosen, platforms
        self.template = versions.for_grading(lesson)
        self._tests = tests_digest(self.template) + lesson.data_digest
        self._points = {cells.name(cell): cells.points(cell) for cell in self.template.cells}
        self._blanks = [
            _blank(place, self.template.cells)
            for place, cell in enumerate(self.template.cells)
            if cells.is_answer(cell)
        ]

    def mark(self, student: Student, work: Work | None) -> Mark:
        mark = Mark(student, self._lesson, sum(self._points.values()))
        handin = self._course.folder("submitted", student.id, self._lesson)
        if work is None and not handin.is_dir():
            return mark
        found = outcome.load(self._course, student.id, self._lesson)
        if found and handin.is_dir() and found.handin != folder.digest(handin):
            return _not_graded(mark)
        if found and found.unreadable:
            mark.status, mark.flags = UNREADABLE, [found.unreadable]
            if len(attempts.kept(self._course, student.id, self._lesson)) > 1:
                mark.flags.append(_OTHER_ATTEMPT)
            return mark
        if work is None:
            return _not_graded(mark)
        if found is None or not found.handin:
            found = final.without_outcome(
                self._course, student.id, self._lesson, self.template, work
            )
        if found is None or not final.is_graded(work, found, self._points):
            return _not_graded(mark)
        self._fill(mark, work, found)
        return mark

    def _fill(self, mark: Mark, work: Work, found: outcome.Outcome) -> None:
        mark.late = lateness.of(
            self._course, self._lesson, work.submission, self._settings, self._platforms
        )
        mark.notes, mark.flags, mark.helpers = found.notes, found.flags, found.helpers
        mark.suspicions, mark.worth_a_look = found.suspicions, found.worth_a_look
        mark.for_marker, mark.is_flagged = found.for_marker, work.is_flagged
        if mark.late.doubt:
            mark.flags.append(mark.late.doubt)
        if found.tests not in ("", self._tests):
            mark.flags.append(OUTDATED)
        if found.mended_share not in (None, self._settings.limits.mended_share):
            mark.flags.append(OTHER_SHARE)
        for blank in self._blanks:
            answer = found.answers.get(blank.name, "")
            exercise = replace(blank, answer=answer, is_blank=answer == blank.answer, messages=[])
            _add_scores(exercise, work, mark)
            _add_messages(exercise, found)
            mark.exercises.append(exercise)
        states = [LATE] if mark.late.is_late else []
        if any(exercise.is_waiting for exercise in mark.exercises):
            states.append(WAITING)
        mark.status = ", ".join(states) or GRADED


def _not_graded(mark: Mark) -> Mark:
    mark.status, mark.flags = NOT_GRADED, ["The latest hand-in has not been graded yet."]
    return mark


def _blank(place: int, lesson: list[NotebookNode]) -> Exercise:
    """An exercise as it is set."""
    cell = lesson[place]
    exercise = Exercise(cells.name(cell), cells.is_written(cell), cell.source)
    exercise.title, exercise.task = prose.heading_and_task(lesson, place)
    marked = [cell] if exercise.is_written else cells.tests_of(exercise.name, lesson)
    exercise.parts = {cells.name(part): cells.points(part) for part in marked}
    exercise.out_of = sum(exercise.parts.values())
    return exercise


def _add_scores(exercise: Exercise, work: Work, mark: Mark) -> None:
    """What waits for a person counts nothing until they have marked it."""
    exercise.comment = work.comments.get(exercise.name, "")
    for part, points in exercise.parts.items():
        grade = work.grades[part]
        if grade.auto_score is not None:
            exercise.automatic = (exercise.automatic or 0) + grade.auto_score
        if objection := final.objection(exercise.name, grade, points):
            mark.flags.append(objection)
            exercise.is_waiting = True
            earlier = "" if grade.manual_score is None else f" It had {grade.manual_score:g}."
            exercise.set_aside = f"{objection}{earlier}\n\n{exercise.comment}".strip()
            exercise.comment = ""
            continue
        score = grade.auto_score if grade.manual_score is None else grade.manual_score
        if score is None or grade.needs_manual_grade:
            exercise.is_waiting = True
            continue
        exercise.score += score + (grade.extra_credit or 0)
        exercise.extra_credit += grade.extra_credit or 0
        exercise.is_overridden |= not exercise.is_written and score != (grade.auto_score or 0)
        given = work.provenance.as_given(part, grade.manual_score, points)
        if given and given[1] != points:
            mark.notes.append(
                f"{exercise.name} was given {given[0]:g} out of {given[1]:g}. It is now out of "
                f"{points:g}, and the mark has been rescaled."
            )


def _add_messages(exercise: Exercise, found: outcome.Outcome) -> None:
    for part in exercise.parts:
        messages = [found.messages.get(part, "")]
        if marks := Marks.from_json(found.marks.get(part)):
            exercise.marks, messages = marks, marks.messages
        exercise.messages += [m for m in messages if m and m not in exercise.messages]
    if exercise.messages and exercise.name in found.messages:
        exercise.messages.insert(0, f"The answer's cell failed. {found.messages[exercise.name]}")


def by_lesson(marks: list[Mark]) -> dict[str, list[Mark]]:
    groups = defaultdict(list)
    for mark in marks:
        groups[mark.lesson.assignment].append(mark)
    return dict(groups)
