"""Deadlines, extensions and the late penalty."""

import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from nbgrader import api
from sqlalchemy import update

from epicourse.teaching import gradebook
from epicourse.teaching.course import Course, Lesson
from epicourse.teaching.intake import attempts, folder, records
from epicourse.teaching.settings import Settings


@dataclass(frozen=True)
class Lateness:
    time: datetime | None = None
    due: datetime | None = None
    is_late: bool = False
    days: int = 0  # begun since the deadline
    penalty: float = 0
    doubt: str = ""  # why a person should look
    has_better_attempt: bool = False  # one that would lose less, and nobody has chosen


def of(
    course: Course,
    lesson: Lesson,
    submission: api.SubmittedAssignment,
    settings: Settings,
    platforms: records.Records | None = None,
) -> Lateness:
    """The settings file decides the deadline; where it is silent, Moodle and formgrader do.

    For a whole class, load `platforms` once and pass it in.
    """
    student = submission.student_id
    platforms = platforms or records.load(course)
    standing = platforms.standing.get(lesson.assignment, {}).get(student, {})
    due = settings.due.get(lesson.assignment) or _aware(submission.assignment.duedate)
    if due and submission.extension:
        due += submission.extension
    if due and standing.get("due"):
        due = max(due, datetime.fromisoformat(standing["due"]))
    due = settings.extensions.get(lesson.assignment, {}).get(student, due)
    late = _against(due, course.folder("submitted", student, lesson), submission, settings)
    doubts = [late.doubt]
    if standing.get("draft"):
        doubts.insert(0, "Moodle lists it as a draft, which was never submitted.")
    better = _better_attempt(course, student, lesson, late) if late.penalty else ""
    doubt = " ".join(filter(None, [*doubts, better]))
    return replace(late, doubt=doubt, has_better_attempt=bool(better))


def _better_attempt(course: Course, student: str, lesson: Lesson, late: Lateness) -> str:
    """A sentence on the attempt that would lose least for lateness, if it is not this one."""
    kept = attempts.kept(course, student, lesson)
    in_use = attempts.in_use(course, student, lesson)
    if in_use and in_use == attempts.chosen(course, student, lesson):
        return ""
    days = {}
    for attempt in kept:
        if attempt != in_use:
            time = folder.time(attempt)
            days[int(attempt.name)] = _days_late(time, late.due) if time else 0
    best = min(reversed(days), key=days.__getitem__, default=None)
    if best is None or days[best] >= late.days:
        return ""
    how = "was less late" if days[best] else "has no late penalty"
    return (
        f"An earlier attempt {how}. The lecturer can have it marked instead, with "
        f"{attempts.command(student, lesson, best)}."
    )


def _days_late(time: datetime, due: datetime | None) -> int:
    return max(0, math.ceil((time - due) / timedelta(days=1))) if due else 0


def _against(
    due: datetime | None, handin: Path, submission: api.SubmittedAssignment, settings: Settings
) -> Lateness:
    time = folder.time(handin) if handin.is_dir() else _aware(submission.timestamp)
    if time is None:
        receipt = folder.receipt(handin)
        remedy = "The time is unknown, so no penalty is taken."
        if receipt.get("marked_late"):
            return Lateness(None, due, is_late=True, doubt=f"Canvas marks it late. {remedy}")
        if (handin / folder.TIMESTAMP).exists():
            return Lateness(None, due, doubt=f"{folder.TIMESTAMP} holds no time. {remedy}")
        # A file cannot have been handed in after it was downloaded. Canvas would have said late.
        latest = receipt.get("file_time")
        sure = receipt.get("layout") == "Canvas" or (
            due and latest and datetime.fromisoformat(latest) <= due
        )
        return Lateness(None, due, doubt=f"It may be late. {remedy}" if due and not sure else "")
    days = _days_late(time, due)
    share = min(1, days * settings.late_percent_per_day / 100)
    return Lateness(time, due, days > 0, days, share * submission.max_score if days else 0)


def store(
    course: Course,
    lesson: Lesson,
    book: api.Gradebook,
    settings: Settings,
    student: str | None = None,
) -> None:
    """Put times and penalties into the gradebook, where nbgrader's own tools read them."""
    platforms = records.load(course)
    for submission in gradebook.submissions(book, lesson, [student] if student else None):
        late = of(course, lesson, submission, settings, platforms)
        submission.timestamp = late.time and late.time.replace(tzinfo=None)
        notebooks = api.SubmittedNotebook.__table__
        theirs = update(notebooks).where(notebooks.c.assignment_id == submission.id)
        book.db.execute(theirs.values(late_submission_penalty=late.penalty or None))
    book.db.commit()


def _aware(moment: datetime | None) -> datetime | None:
    return moment and moment.replace(tzinfo=UTC)
