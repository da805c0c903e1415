"""Each student's standing on a lesson, as exports, feedback and the report all show it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from nbformat import NotebookNode
from nbgrader import api

from epicourse.checks.marks import Marks
from epicourse.errors import CourseError
from epicourse.handin.notebook import cells
from epicourse.teaching import gradebook, settings
from epicourse.teaching.building import versions
from epicourse.teaching.course import Course, Lesson
from epicourse.teaching.grading import lateness, outcome
from epicourse.teaching.grading.grader import tests_digest
from epicourse.teaching.grading.lateness import Lateness
from epicourse.teaching.intake import folder
from epicourse.teaching.intake.students import Student
from epicourse.teaching.results import prose

GRADED, WAITING, LATE = "graded", "waiting for manual marks", "late"
MISSING, UNREADABLE, NOT_GRADED = "missing", "unreadable", "not graded"
OUTDATED = "The lesson has changed since this was graded."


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
    """A mark for every student, on one lesson or on each that anyone has handed in."""
    chosen, marks = settings.load(course), []
    with gradebook.connect(course) as book:
        known = {s.id: Student.from_gradebook(s) for s in book.students}
        names = gradebook.cell_names(book)
        for lesson in course.lessons(assignment):
            handed_in = course.handed_in(lesson)
            submissions = {s.student_id: s for s in book.assignment_submissions(lesson.assignment)}
            if not (handed_in or submissions or assignment):
                continue
            everyone = {name: Student(name) for name in handed_in} | known
            if strangers := chosen.extensions.get(lesson.assignment, {}).keys() - everyone.keys():
                raise CourseError(
                    f"settings.toml: {min(strangers)!r} has an extension but is not in the class."
                )
            template = versions.for_grading(lesson)
            tests = tests_digest(template) + lesson.data_digest
            for name in sorted(everyone.keys() & (students or everyone.keys())):
                mark = Mark(everyone[name], lesson, sum(map(cells.points, template.cells)))
                _fill(mark, course, submissions.get(name), template, tests, chosen, names)
                marks.append(mark)
    return marks


def _fill(
    mark: Mark,
    course: Course,
    submission: api.SubmittedAssignment | None,
    template: NotebookNode,
    tests: str,
    chosen: settings.Settings,
    names: dict[str, str],
) -> None:
    handin = course.folder("submitted", mark.student.id, mark.lesson)
    if submission is None and not handin.is_dir():
        return
    found = outcome.load(course, mark.student.id, mark.lesson)
    changed = found is not None and handin.is_dir() and found.handin != folder.digest(handin)
    if found and found.unreadable and not changed:
        mark.status, mark.flags = UNREADABLE, [found.unreadable]
        return
    grades = [g for notebook in submission.notebooks for g in notebook.grades] if submission else []
    if submission is None or changed or all(grade.auto_score is None for grade in grades):
        mark.status, mark.flags = NOT_GRADED, ["The latest hand-in has not been graded yet."]
        return
    found = found or outcome.Outcome(tests=tests)  # graded by nbgrader with another configuration
    comments = {
        names[c.cell_id]: c.manual_comment for n in submission.notebooks for c in n.comments
    }
    mark.late = lateness.of(course, mark.lesson, submission, chosen)
    mark.notes, mark.flags, mark.helpers = found.notes, found.flags, found.helpers
    mark.suspicions, mark.worth_a_look = found.suspicions, found.worth_a_look
    mark.for_marker = found.for_marker
    mark.flags += [mark.late.doubt] if mark.late.doubt else []
    if found.tests != tests:
        mark.flags.append(OUTDATED)
    by_cell = {names[grade.cell_id]: grade for grade in grades}
    for k, cell in enumerate(template.cells):
        if cells.is_answer(cell):
            exercise = _exercise(k, template.cells, found, by_cell, mark.flags)
            exercise.comment = comments.get(exercise.name) or ""
            mark.exercises.append(exercise)
    states = [LATE] * mark.late.is_late + [WAITING] * any(e.is_waiting for e in mark.exercises)
    mark.status = ", ".join(states) or GRADED


def _exercise(
    place: int,
    lesson: list[NotebookNode],
    found: outcome.Outcome,
    grades: dict[str, api.Grade],
    flags: list[str],
) -> Exercise:
    cell = lesson[place]
    name = cells.name(cell)
    exercise = Exercise(name, cells.is_written(cell), found.answers.get(name, ""))
    exercise.title, exercise.task = prose.heading_and_task(lesson, place)
    exercise.is_blank = exercise.answer == cell.source
    for part in [cell] if exercise.is_written else cells.tests_of(name, lesson):
        exercise.out_of += cells.points(part)
        if grade := grades.get(cells.name(part)):
            exercise.score += grade.score
            exercise.is_waiting |= grade.needs_manual_grade
            exercise.is_overridden |= cells.is_test(part) and grade.score != (grade.auto_score or 0)
            if grade.needs_manual_grade and grade.manual_score is not None:
                flags.append(f"{name} has changed since it was given a manual mark.")
        messages = [found.messages.get(cells.name(part), "")]
        if marks := Marks.from_json(found.marks.get(cells.name(part))):
            exercise.marks, messages = marks, marks.messages
        exercise.messages += [m for m in messages if m and m not in exercise.messages]
    if exercise.messages and name in found.messages:
        exercise.messages.insert(0, f"The answer's cell failed. {found.messages[name]}")
    return exercise


def by_lesson(marks: list[Mark]) -> dict[str, list[Mark]]:
    groups = defaultdict(list)
    for mark in marks:
        groups[mark.lesson.assignment].append(mark)
    return dict(groups)
