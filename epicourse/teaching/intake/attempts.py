"""Keeping every attempt, in `course/attempts/`, and a copy of the latest in `submitted/`."""

import json
import os
import shutil
from datetime import datetime
from pathlib import Path

from epicourse.handin.notebook import reading
from epicourse.teaching.course import Course, Lesson, write_whole
from epicourse.teaching.intake import folder, refile, senders
from epicourse.teaching.intake.download import DAMAGED, File
from epicourse.teaching.intake.senders import Sender
from epicourse.teaching.intake.students import CANVAS


def unpack(
    course: Course, sender: Sender, files: dict[str, File], *, is_shared: bool = False
) -> tuple[Path, list[str]]:
    """Write an attempt into a draft folder. Returns it, and why any file was left out."""
    draft, refused = _draft(course), []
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
    current = course.folder("submitted", student, lesson)
    spare = draft.with_name(".draft-copy")
    if current.is_dir() and _twin(archive, current, any_time=False) is None:
        _file(archive, _copy(current, spare))  # put there by other means, or edited since
    time = folder.time(draft)
    twin = _twin(archive, draft, any_time=retime or time is None)
    if twin is None and (untimed := _twin(archive, draft, any_time=True)):
        twin = None if folder.time(untimed) else untimed
    if twin is None:
        _file(archive, draft)
    else:
        if time:
            set_time(twin, time)
        if _rank(draft) >= _rank(twin):
            write_whole(twin / folder.RECEIPT, (draft / folder.RECEIPT).read_bytes())
        shutil.rmtree(draft)
    kept = _kept(archive)
    if all(map(folder.time, kept)):
        kept.sort(key=lambda attempt: folder.time(attempt) or datetime.min)
    elif all(_rank(attempt)[1] for attempt in kept):
        kept.sort(key=_rank)
    _copy(kept[-1], spare)
    current.parent.mkdir(parents=True, exist_ok=True)
    if current.exists():
        current.rename(draft)
    spare.rename(current)
    shutil.rmtree(draft, ignore_errors=True)
    return twin is None


def _rank(attempt: Path) -> tuple[bool, int]:
    """Whether the receipt has a platform's names, and the id of its latest file on Canvas."""
    prefixes = refile.prefixes(attempt).values()
    ids = map(senders.canvas_file_id, prefixes)
    is_canvas = folder.receipt(attempt).get("layout") == CANVAS
    return bool(prefixes), max(ids, default=0) if is_canvas else 0


def _draft(course: Course) -> Path:
    draft = course.state / ".draft-attempt"
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir()
    return draft


def _copy(source: Path, target: Path) -> Path:
    shutil.rmtree(target, ignore_errors=True)
    return shutil.copytree(source, target, symlinks=True)


def _kept(archive: Path) -> list[Path]:
    return sorted(archive.glob("[0-9][0-9][0-9]"))


def _file(archive: Path, attempt: Path) -> None:
    archive.mkdir(parents=True, exist_ok=True)
    number = max((int(kept.name) for kept in _kept(archive)), default=0) + 1
    attempt.rename(archive / f"{number:03}")


def _twin(archive: Path, attempt: Path, *, any_time: bool) -> Path | None:
    digest, time = folder.digest(attempt), folder.time(attempt)
    for kept in reversed(_kept(archive)):
        if (any_time or folder.time(kept) == time) and folder.digest(kept) == digest:
            return kept
    return None
