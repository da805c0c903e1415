"""Deadlines, extensions and the late penalty."""

import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from nbgrader import api

from epicourse.teaching.course import Course, Lesson
from epicourse.teaching.intake import folder, records
from epicourse.teaching.settings import Settings


@dataclass(frozen=True)
class Lateness:
    time: datetime | None = None
    due: datetime | None = None
    is_late: bool = False
    days: int = 0  # begun since the deadline
    penalty: float = 0
    doubt: str = ""  # why a person should look


def of(
    course: Course, lesson: Lesson, submission: api.SubmittedAssignment, settings: Settings
) -> Lateness:
    """The settings file decides the deadline; where it is silent, Moodle and formgrader do."""
    student = submission.student_id
    standing = records.load(course).standing.get(lesson.assignment, {}).get(student, {})
    due = settings.due.get(lesson.assignment) or _aware(submission.assignment.duedate)
    if due and submission.extension:
        due += submission.extension
    if due and standing.get("due"):
        due = max(due, datetime.fromisoformat(standing["due"]))
    due = settings.extensions.get(lesson.assignment, {}).get(student, due)
    late = _against(due, course.folder("submitted", student, lesson), submission, settings)
    if standing.get("draft"):
        doubt = f"Moodle lists it as a draft, which was never submitted. {late.doubt}"
        return replace(late, doubt=doubt.strip())
    return late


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
    days = max(0, math.ceil((time - due) / timedelta(days=1))) if due else 0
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
    for submission in book.assignment_submissions(lesson.assignment):
        if student not in (None, submission.student_id):
            continue
        late = of(course, lesson, submission, settings)
        submission.timestamp = late.time and late.time.replace(tzinfo=None)
        for notebook in submission.notebooks:
            notebook.late_submission_penalty = late.penalty or None
    book.db.commit()


def _aware(moment: datetime | None) -> datetime | None:
    return moment and moment.replace(tzinfo=UTC)
