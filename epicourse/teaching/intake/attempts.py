"""Keeping every attempt, in `course/attempts/`, and a copy of one in `submitted/`."""

import json
import os
import shlex
import shutil
from datetime import datetime
from pathlib import Path

from epicourse.errors import CourseError
from epicourse.handin.notebook import reading
from epicourse.teaching.course import Course, Lesson, write_whole
from epicourse.teaching.intake import folder, refile, senders
from epicourse.teaching.intake.download import DAMAGED, File
from epicourse.teaching.intake.senders import Sender
from epicourse.teaching.intake.students import CANVAS

_CHOSEN = ".chosen"  # beside the attempts: the name of the one that the lecturer has chosen


def unpack(
    course: Course, sender: Sender, files: dict[str, File], *, is_shared: bool = False
) -> tuple[Path, list[str]]:
    """Write an attempt into a draft folder. Returns it, and why any file was left out."""
    draft, refused = course.state / ".draft-attempt", []
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir()
    start = min(file.modified for file in files.values()).timestamp()
    for rank, (name, file) in enumerate(files.items()):
        try:
            if file.size > reading.MAX_BYTES:
                raise OSError(f"it is over {reading.MAX_BYTES // 10**6} MB")
            write_whole(draft / name, file.read())
        except DAMAGED as error:
            refused.append(f"{name} was left out: {error}.")
            continue
        # Grading takes the latest file. Canvas dates all alike, but numbers them as they come.
        moment = start + rank if sender.layout == CANVAS else file.modified.timestamp()
        os.utime(draft / name, (moment, moment))
    receipt = {
        "format": 1,
        "layout": sender.layout,
        "marked_late": sender.marked_late,
        "file_time": max(file.modified for file in files.values()).isoformat(),
        "refused": refused,
        # What the platform needs to take feedback back.
        "key": sender.key,
        "prefixes": {name: file.prefix for name, file in files.items()},
        "shared": is_shared,
    }
    write_whole(draft / folder.RECEIPT, json.dumps(receipt))
    return draft, refused


def set_time(attempt: Path, time: datetime) -> None:
    write_whole(attempt / folder.TIMESTAMP, time.strftime("%Y-%m-%d %H:%M:%S.%f UTC"))


def keep(course: Course, student: str, lesson: Lesson, draft: Path, *, retime: bool) -> bool:
    """File a draft and bring `submitted/` up to date. Returns whether the attempt is new.

    With `retime`, the draft's time corrects that of an attempt with the same files.
    """
    archive = course.folder("attempts", student, lesson)
    _file_current(course, student, lesson)
    time = folder.time(draft)
    twin = _twin(archive, draft, any_time=retime or time is None)
    if twin is None and (untimed := _twin(archive, draft, any_time=True)):
        twin = None if folder.time(untimed) else untimed
    if twin is None:
        _file(archive, draft)
        (archive / _CHOSEN).unlink(missing_ok=True)  # the choice was made without this one
    else:
        if time:
            set_time(twin, time)
        if _rank(draft) >= _rank(twin):
            write_whole(twin / folder.RECEIPT, (draft / folder.RECEIPT).read_bytes())
        shutil.rmtree(draft)
    counts = chosen(course, student, lesson) or kept(course, student, lesson)[-1]
    _use(course, student, lesson, counts)
    return twin is None


def kept(course: Course, student: str, lesson: Lesson) -> list[Path]:
    """A student's attempts, oldest first. Each folder's name is the attempt's number."""
    found = _kept(course.folder("attempts", student, lesson))
    if all(map(folder.time, found)):
        found.sort(key=lambda attempt: folder.time(attempt) or datetime.min)
    elif all(_rank(attempt)[1] for attempt in found):
        found.sort(key=_rank)
    return found


def in_use(course: Course, student: str, lesson: Lesson) -> Path | None:
    """The attempt of which `submitted/` holds a copy."""
    archive = course.folder("attempts", student, lesson)
    return _twin(archive, course.folder("submitted", student, lesson), any_time=False)


def chosen(course: Course, student: str, lesson: Lesson) -> Path | None:
    archive = course.folder("attempts", student, lesson)
    if not (archive / _CHOSEN).exists():
        return None
    name = (archive / _CHOSEN).read_text(errors="replace")
    return next((attempt for attempt in _kept(archive) if attempt.name == name), None)


def choose(course: Course, student: str, lesson: Lesson, number: int) -> None:
    """Have this attempt marked, until a new one is collected."""
    archive = course.folder("attempts", student, lesson)
    with course.lock():
        _file_current(course, student, lesson)
        attempt = archive / f"{number:03}"
        if attempt not in _kept(archive):
            numbers = ", ".join(str(int(each.name)) for each in _kept(archive))
            raise CourseError(f"{student} has no attempt {number}. There are: {numbers or 'none'}.")
        _use(course, student, lesson, attempt)
        write_whole(archive / _CHOSEN, attempt.name)


def command(student: str, lesson: Lesson, number: int) -> str:
    """What to type to choose an attempt."""
    words = ["epicourse", "attempt", lesson.assignment, student, "--use", str(number)]
    return f"`{shlex.join(words)}`"


def _file_current(course: Course, student: str, lesson: Lesson) -> None:
    """Keep what is in `submitted/`, if it was put there by other means or has been edited."""
    current = course.folder("submitted", student, lesson)
    if current.is_dir() and in_use(course, student, lesson) is None:
        archive = course.folder("attempts", student, lesson)
        _file(archive, _copy(course, current))


def _use(course: Course, student: str, lesson: Lesson, attempt: Path) -> None:
    current = course.folder("submitted", student, lesson)
    new, old = _copy(course, attempt), course.state / ".draft-replaced"
    current.parent.mkdir(parents=True, exist_ok=True)
    shutil.rmtree(old, ignore_errors=True)
    if current.exists():
        current.rename(old)
    new.rename(current)
    shutil.rmtree(old, ignore_errors=True)


def _rank(attempt: Path) -> tuple[bool, int]:
    """Whether the receipt has a platform's names, and the id of its latest file on Canvas."""
    prefixes = refile.prefixes(attempt).values()
    ids = map(senders.canvas_file_id, prefixes)
    is_canvas = folder.receipt(attempt).get("layout") == CANVAS
    return bool(prefixes), max(ids, default=0) if is_canvas else 0


def _copy(course: Course, source: Path) -> Path:
    target = course.state / ".draft-copy"
    shutil.rmtree(target, ignore_errors=True)
    return shutil.copytree(source, target, symlinks=True)


def _kept(archive: Path) -> list[Path]:
    return sorted(archive.glob("[0-9][0-9][0-9]"))


def _file(archive: Path, attempt: Path) -> None:
    archive.mkdir(parents=True, exist_ok=True)
    number = max((int(each.name) for each in _kept(archive)), default=0) + 1
    attempt.rename(archive / f"{number:03}")


def _twin(archive: Path, attempt: Path, *, any_time: bool) -> Path | None:
    digest, time = folder.digest(attempt), folder.time(attempt)
    for each in reversed(_kept(archive)):
        if (any_time or folder.time(each) == time) and folder.digest(each) == digest:
            return each
    return None
