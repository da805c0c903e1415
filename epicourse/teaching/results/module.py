"""One mark for the whole module: a weighted average of each student's lessons."""

from dataclasses import dataclass, field
from datetime import UTC, datetime

from epicourse.errors import CourseError
from epicourse.teaching import gradebook, settings
from epicourse.teaching.course import Course, Lesson, Say
from epicourse.teaching.intake import records
from epicourse.teaching.intake.students import Student
from epicourse.teaching.results import marks
from epicourse.teaching.results.marks import Exercise, Mark
from epicourse.teaching.results.spreadsheets import Row, points

NAME, EXCUSED = "module", "excused"


@dataclass
class Standing:
    student: Student
    lessons: dict[str, float | None] = field(default_factory=dict)  # per cent; None if excused
    percent: float | None = None  # None if everything is excused
    missing: list[str] = field(default_factory=list)  # lessons
    unfinished: list[str] = field(default_factory=list)  # why the mark may yet change
    notes: list[str] = field(default_factory=list)

    @property
    def status(self) -> str:
        if self.percent is None:
            return EXCUSED
        return "not final" if self.unfinished else "final"


def standings(course: Course, found: list[Mark], say: Say) -> list[Standing]:
    """`found` is what `marks.load` gives for the whole course."""
    chosen, groups = settings.load(course), marks.by_lesson(found)
    weights = _weights(course, chosen, set(groups), say)
    students = {mark.student.id: mark.student for mark in found}
    for excused in chosen.excused.values():
        if strangers := set(excused) - students.keys():
            raise CourseError(
                f"settings.toml: {min(strangers)!r} is excused but is not in the class."
            )
    everyone = [Standing(students[name]) for name in sorted(students)]
    platforms, due = records.load(course), _due_in_formgrader(course) | chosen.due
    for lesson in weights:
        own = {mark.student.id: mark for mark in groups.get(lesson, [])}
        excused_here = set(chosen.excused.get(lesson, []))
        for standing in everyone:
            mark = own.get(standing.student.id) or Mark(standing.student, course.lesson(lesson), 0)
            if standing.student.id in excused_here:
                _excuse(standing, mark)
            else:
                _count(standing, mark, _deadline(mark, due, chosen, platforms))
    for standing in everyone:
        counted = {name: value for name, value in standing.lessons.items() if value is not None}
        if counted:
            total = sum(weights[name] * value for name, value in counted.items())
            standing.percent = total / sum(weights[name] for name in counted)
    _tell(everyone, say)
    return everyone


def rows(everyone: list[Standing]) -> list[Row]:
    who = ["student_id", "last_name", "first_name", "email"]
    table: list[Row] = [[*who, *everyone[0].lessons, NAME, "status", "notes"]]
    for standing in everyone:
        s = standing.student
        lessons = [EXCUSED if value is None else value for value in standing.lessons.values()]
        notes = [f"{lesson} is missing, and counts 0." for lesson in standing.missing]
        notes += standing.unfinished + standing.notes
        row: Row = [s.id, s.last_name, s.first_name, s.email, *lessons]
        table.append([*row, standing.percent, standing.status, " ".join(notes)])
    return table


def as_marks(course: Course, everyone: list[Standing]) -> list[Mark]:
    """The module as one lesson out of 100, for a platform. Only a final mark is given."""
    found = [Mark(standing.student, Lesson(course.root, NAME), 100) for standing in everyone]
    for mark, standing in zip(found, everyone):
        if standing.percent is not None and not standing.unfinished:
            mark.status = marks.GRADED
            mark.exercises = [Exercise(NAME, False, "", score=standing.percent, out_of=100)]
    if not any(mark.exercises for mark in found):
        raise CourseError("Nobody's module mark is final. Without --format, the table says why.")
    return found


def _weights(
    course: Course, chosen: settings.Settings, handed_in: set[str], say: Say
) -> dict[str, float]:
    """Of the lessons that count. A weight in the settings decides; otherwise it is 1 or nothing."""
    weights = {}
    for name in (lesson.assignment for lesson in course.lessons()):
        if name in chosen.weights:
            weights[name] = chosen.weights[name]
        elif name not in handed_in:
            say(f"{name} is left out: nobody has handed it in, and [weights] does not have it.")
        elif name in chosen.held_back:
            say(f"{name} is left out: it is held back, and [weights] does not have it.")
        else:
            weights[name] = 1
    if not any(weights.values()):
        raise CourseError("No lesson counts. Give one a weight above 0 in course/settings.toml.")
    say(f"The weights are: {', '.join(f'{name} {w:g}' for name, w in weights.items())}.")
    return {name: weight for name, weight in weights.items() if weight}


def _excuse(standing: Standing, mark: Mark) -> None:
    lesson = mark.lesson.assignment
    standing.lessons[lesson] = None
    if mark.score is not None:
        had = f"{points(mark.score)} of {points(mark.out_of)}"
        standing.notes.append(f"{lesson} is excused, so its {had} does not count.")


def _due_in_formgrader(course: Course) -> dict[str, datetime]:
    with gradebook.connect(course) as book:
        return {a.name: a.duedate.replace(tzinfo=UTC) for a in book.assignments if a.duedate}


def _deadline(
    mark: Mark, due: dict[str, datetime], chosen: settings.Settings, platforms: records.Records
) -> datetime | None:
    """The student's extension in the settings, or else the later of the lesson's and Moodle's."""
    lesson, student = mark.lesson.assignment, mark.student.id
    if extension := chosen.extensions.get(lesson, {}).get(student):
        return extension
    deadlines = [due[lesson]] if lesson in due else []
    if on_moodle := platforms.standing.get(lesson, {}).get(student, {}).get("due"):
        deadlines.append(datetime.fromisoformat(on_moodle))
    return max(deadlines, default=None)


def _count(standing: Standing, mark: Mark, deadline: datetime | None) -> None:
    lesson = mark.lesson.assignment
    standing.lessons[lesson] = 100 * (mark.score or 0) / (mark.out_of or 1)
    if mark.status == marks.MISSING:
        standing.missing.append(lesson)
        if deadline and deadline > datetime.now(UTC):
            standing.unfinished.append(f"Their deadline for {lesson} is still to come.")
    elif not mark.is_final:
        standing.unfinished.append(f"{lesson} is {mark.why_not_final}.")


def _tell(everyone: list[Standing], say: Say) -> None:
    for lesson in everyone[0].lessons:
        if absent := [s.student.id for s in everyone if lesson in s.missing]:
            say(f"{lesson} is missing, and counts 0, for: {', '.join(absent)}.")
    if unfinished := [s.student.id for s in everyone if s.unfinished]:
        say(f"The module mark is not final for: {', '.join(unfinished)}.")
