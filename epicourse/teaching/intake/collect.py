"""`epicourse collect`: a download into `course/submitted/STUDENT/ASSIGNMENT/`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from zoneinfo import ZoneInfo

from nbgrader import api

from epicourse.errors import CourseError
from epicourse.teaching import gradebook, settings
from epicourse.teaching.course import Course, Lesson, Say
from epicourse.teaching.intake import attempts, download, folder, plan, records, refile, times
from epicourse.teaching.intake.plan import Delivery, Plan
from epicourse.teaching.intake.senders import FOLDERS
from epicourse.teaching.intake.students import Directory, Student
from epicourse.teaching.intake.times import Entry


@dataclass
class Collected:
    new: list[str] = field(default_factory=list)  # students, once for each new attempt
    unchanged: list[str] = field(default_factory=list)
    newcomers: list[Student] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # files, each with the reason
    untimed: int = 0
    files: list[tuple[Student, str]] = field(default_factory=list)  # who gets which
    notes: list[str] = field(default_factory=list)  # what a person should know


def collect(
    course: Course,
    assignment: str,
    path: Path,
    *,
    times_file: Path | None = None,
    file_times: bool = False,
    say: Say = print,
    give: Mapping[str, Sequence[str]] | None = None,
    encoding: str | None = None,
    dry_run: bool = False,
) -> Collected:
    """Collect a zip or a folder. Running it again changes nothing, and no attempt is lost.

    `give` names the students who get a sender's files, by the sender's number in the download.
    `encoding` is that of `times_file`. A dry run stores nothing, and does not count attempts.
    """
    lesson, zone = course.lesson(assignment), settings.load(course).zone
    if path.is_dir() and path.resolve().is_relative_to(course.state / "submitted"):
        raise CourseError(f"{path} is where hand-ins are collected to. It is ready to grade.")
    entries = times.entries(times_file, zone, say, encoding) if times_file else []
    with course.lock(), gradebook.connect(course) as book, download.opened(path, zone) as files:
        kept = records.load(course)
        known = Directory(kept.everyone(book))
        planned = plan.make(course, lesson, path, files, known, entries, give or {}, say)
        result = Collected(left_out=planned.left_out, notes=planned.notes)
        ids = {student.id for student in known.students}
        result.newcomers = [s for name, s in sorted(planned.students.items()) if name not in ids]
        for delivery in sorted(planned.deliveries, key=lambda delivery: delivery.student):
            student = planned.students[delivery.student]
            result.files += [(student, file.path) for file in delivery.files.values()]
        if dry_run:
            moves = planned.returns | planned.moves
            result.notes += [f"The work of {a} would move to {b}." for a, b in moves.items()]
            return result
        result.notes += _store_students(course, lesson, book, kept, known, planned)
        for delivery in planned.deliveries:
            entry = planned.entries.get(delivery.student)
            _deliver(course, lesson, delivery, entry, zone, file_times, result)
        owners = {delivery.student for delivery in planned.deliveries}
        result.untimed = sum(not folder.time(course.folder("submitted", s, lesson)) for s in owners)
        result.notes += refile.misfiled(course, lesson, owners)
    return result


def _store_students(
    course: Course,
    lesson: Lesson,
    book: api.Gradebook,
    kept: records.Records,
    known: Directory,
    planned: Plan,
) -> list[str]:
    """Store newcomers and what has been learned. Returns a note on each move of work."""
    notes, standing = [], kept.standing.setdefault(lesson.assignment, {})
    for student in planned.students.values():
        kept.remember(student)
    for name, entry in planned.entries.items():
        if entry.number:
            due = entry.extension and entry.extension.isoformat()
            standing[name] = {"due": due, "draft": entry.is_draft}
    kept.standing[lesson.assignment] = {k: v for k, v in standing.items() if any(v.values())}
    kept.save(course)
    for student in {*planned.students.values()} - {*known.students}:
        student.store(book)
    for old, new in planned.returns.items():
        if not refile.move(course, book, old, new, only=lesson):
            notes.append(f"The work of {new} was filed under {old}. It has moved, with its marks.")
    try:
        for old, new in planned.moves.items():
            stayed = refile.move(course, book, old, new)
            both = f", but for {' and '.join(stayed)}, which both have" if stayed else ""
            notes.append(f"The work and marks of {old} have moved to {new}{both}.")
            kept.hand_over(old, new, stayed)
    finally:
        kept.save(course)
    return notes


def _deliver(
    course: Course,
    lesson: Lesson,
    delivery: Delivery,
    entry: Entry | None,
    zone: ZoneInfo,
    file_times: bool,
    result: Collected,
) -> None:
    sender, student = delivery.sender, delivery.student
    draft, refused = attempts.unpack(course, sender, delivery.files, is_shared=delivery.is_shared)
    result.left_out += [f"{student}: {reason}" for reason in refused]
    if sender.layout != FOLDERS:  # elsewhere, only a student could have uploaded such a file
        (draft / folder.TIMESTAMP).unlink(missing_ok=True)
    time = entry.time if entry else None
    if sender.time:
        time = settings.in_utc(sender.time, zone)
    if time is None and file_times and folder.time(draft) is None:
        time = max(file.modified for file in delivery.files.values())
    if time:
        attempts.set_time(draft, time)
    is_new = attempts.keep(course, student, lesson, draft, retime=sender.time is None)
    (result.new if is_new else result.unchanged).append(student)
