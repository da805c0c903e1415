"""Work that an earlier collection filed under someone else."""

import contextlib
from collections.abc import Collection, Mapping
from pathlib import Path

from nbgrader import api

from epicourse.teaching.course import Course, Lesson
from epicourse.teaching.intake import download, folder, matching, records, senders
from epicourse.teaching.intake.download import File
from epicourse.teaching.intake.senders import Sender
from epicourse.teaching.intake.students import CANVAS, Directory, Student, issuer


class StandIns:
    """Students whom a download added, for want of knowing who the sender was."""

    def __init__(
        self, course: Course, lesson: Lesson, known: Directory, owners: Collection[str]
    ) -> None:
        self._assignment = lesson.assignment
        self._spare = Directory(s for s in known.students if not s.is_listed and s.id not in owners)
        self._by_file = {  # Canvas keeps a file's id when it reveals who is who
            senders.canvas_file_id(prefix): student
            for student in filter(records.is_anonymous, self._spare.students)
            for prefix in prefixes(course.folder("submitted", student.id, lesson)).values()
        }

    def of(self, sender: Sender, files: Mapping[str, File]) -> Student | None:
        source = issuer(sender.layout, self._assignment)
        found = self._spare.find(**{source: sender.key}) + self._spare.find(id=sender.folder)
        made = self._spare.find(id=matching.newcomer(sender).id)
        found += [s for s in made if s.accounts.get(source, sender.key) == sender.key]
        if sender.layout == CANVAS:
            ids = [senders.canvas_file_id(file.prefix) for file in files.values()]
            found += [self._by_file[number] for number in ids if number in self._by_file]
        return found[0] if found else None


def prefixes(handin: Path) -> dict[str, str]:
    """For each file of a hand-in, the platform's part of its name, if the receipt has that."""
    found = folder.receipt(handin).get("prefixes")
    pairs = found.items() if isinstance(found, dict) else ()
    return {
        name: prefix
        for name, prefix in pairs
        if isinstance(prefix, str) and prefix and not {*prefix} & {*"/\\"} and prefix[0] != "."
    }


def wrong_holder(
    course: Course, lesson: Lesson, known: Directory, sender: Sender, files: Mapping[str, File]
) -> Student | None:
    """A student who has these very files and no others, because an id of theirs is the sender's
    number. A receipt with no key is from a version that matched numbers so."""
    for student in known.find(lms=sender.key) + known.find(id=sender.key):
        handin = course.folder("submitted", student.id, lesson)
        receipt = folder.receipt(handin)
        if receipt.get("layout") != sender.layout or "key" in receipt or not student.is_listed:
            continue
        held = {path.relative_to(handin).as_posix(): path for path in folder.files(handin)}
        is_alone = len([*course.folder("attempts", student.id, lesson).glob("[0-9]*")]) < 2
        if is_alone and held.keys() == files.keys():
            with contextlib.suppress(*download.DAMAGED):
                if all(
                    path.stat().st_size == files[name].size
                    and path.read_bytes() == files[name].read()
                    for name, path in held.items()
                ):
                    return student
    return None


def move(
    course: Course, book: api.Gradebook, old: str, new: str, only: Lesson | None = None
) -> list[str]:
    """Give one student's hand-ins, marks and comments to another. Safe to run again if cut short.

    Returns the lessons that both have handed in, which stay. If every lesson moves, `old` goes.
    """
    stayed = []
    for lesson in [only] if only else course.lessons():
        rows = {
            name: submission
            for name in (old, new)
            for submission in book.student_submissions(name)
            if submission.name == lesson.assignment
        }
        paths = list(zip(_paths(course, old, lesson), _paths(course, new, lesson)))
        if {old, new} <= rows.keys() or any(a.exists() and b.exists() for a, b in paths):
            stayed.append(lesson.assignment)
            continue
        for source, target in paths:
            if source.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                source.rename(target)
                with contextlib.suppress(OSError):
                    source.parent.rmdir()
        if old in rows:
            rows[old].student = book.find_student(new)
            book.db.commit()
    if not (only or stayed or book.student_submissions(old)):
        book.remove_student(old)
    return stayed


def misfiled(course: Course, lesson: Lesson, owners: Collection[str]) -> list[str]:
    """A warning for each student outside this download who holds the files of someone in it.

    Only a receipt with no sender's key is suspect: such a match may have been by a number alone.
    """
    handins = {name: course.folder("submitted", name, lesson) for name in course.handed_in(lesson)}
    suspects = {
        folder.digest(path): name
        for name, path in handins.items()
        if name not in owners and (receipt := folder.receipt(path)) and "key" not in receipt
    }
    if not suspects:
        return []
    return [
        f"{other} has the very files that {name} handed in, perhaps filed there by mistake. "
        f"Look at that before you send {other} a mark for this lesson."
        for name in sorted(handins.keys() & owners)
        if (other := suspects.get(folder.digest(handins[name])))
    ]


def _paths(course: Course, student: str, lesson: Lesson) -> list[Path]:
    steps = ["submitted", "attempts", "autograded", "feedback"]
    outcome = course.state / "outcomes" / student / f"{lesson.assignment}.json"
    return [course.folder(step, student, lesson) for step in steps] + [outcome]
