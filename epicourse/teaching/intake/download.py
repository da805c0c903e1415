"""The files in a zip or a folder, checked before anything is read from it."""

import functools
import os
import re
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from epicourse.errors import CourseError
from epicourse.teaching.settings import in_utc

MAX_BYTES = 2_000_000_000  # unpacked
MAX_FILES = 50_000
DAMAGED = OSError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error  # from `File.read`
_LITTER = re.compile(r"\..*|__MACOSX|__pycache__|Thumbs\.db|desktop\.ini")


class Refused(CourseError):
    """A download that is not opened at all. `cause` says why, without what follows from it."""

    def __init__(self, message: str, cause: str) -> None:
        super().__init__(message)
        self.cause = cause


@dataclass(frozen=True)
class File:
    parts: tuple[str, ...]
    size: int
    modified: datetime
    read: Callable[[], bytes]
    prefix: str = ""  # the platform's part of the name, once that has been read

    @property
    def path(self) -> str:
        return "/".join(self.parts)


@contextmanager
def opened(path: Path, zone: ZoneInfo) -> Iterator[list[File]]:
    if path.is_dir():
        yield _within_limits(path, _in_folder(path))
        return
    try:
        archive = zipfile.ZipFile(path)
    except FileNotFoundError:
        raise Refused(f"{path} does not exist.", "it does not exist") from None
    except (zipfile.BadZipFile, OSError, NotImplementedError):
        fault = "is neither a folder nor a whole zip archive"
        raise Refused(f"{path} {fault}.", f"it {fault}") from None
    with archive:
        yield _within_limits(path, _in_zip(archive, zone))


def _within_limits(path: Path, files: Iterator[File]) -> list[File]:
    found, total = [], 0
    for count, file in enumerate(files, 1):
        total += file.size
        if total > MAX_BYTES or count > MAX_FILES:
            fault = f"holds over {MAX_BYTES // 10**9} GB or {MAX_FILES:,} files"
            advice = "nothing was collected. If it is genuine, download it in parts."
            raise Refused(f"{path.name} {fault}, so {advice}", f"it {fault}")
        if not any(map(_LITTER.fullmatch, file.parts)):
            found.append(file)
    return sorted(found, key=lambda file: file.parts)


def _leaves(name: str) -> Refused:
    cause = f"{name!r} is a link or leads out of the folder"
    return Refused(f"{cause}, so nothing was collected.", cause)


def _in_zip(archive: zipfile.ZipFile, zone: ZoneInfo) -> Iterator[File]:
    for entry in archive.infolist():
        name = _name(entry).replace("\\", "/")
        parts = tuple(part for part in name.split("/") if part not in ("", "."))
        if (
            ".." in parts
            or re.match("/|[A-Za-z]:/", name)
            or stat.S_ISLNK(entry.external_attr >> 16)
        ):
            raise _leaves(name)
        if parts and not name.endswith("/"):
            try:
                modified = in_utc(datetime(*entry.date_time), zone)
            except ValueError:
                modified = datetime.now(UTC)
            yield File(parts, entry.file_size, modified, functools.partial(archive.read, entry))


def _name(entry: zipfile.ZipInfo) -> str:
    """Many archivers write UTF-8 names without setting the flag that says so."""
    if entry.flag_bits & 0x800:
        return entry.filename
    try:
        return entry.filename.encode("cp437").decode()
    except UnicodeError:
        return entry.filename


def _in_folder(root: Path) -> Iterator[File]:
    for folder, subfolders, names in os.walk(root):
        subfolders[:] = [name for name in subfolders if not _LITTER.fullmatch(name)]
        for path in (Path(folder, name) for name in subfolders + names):
            relative = path.relative_to(root)
            if path.is_symlink():
                raise _leaves(str(relative))
            if path.is_file():
                about = path.stat()
                modified = datetime.fromtimestamp(about.st_mtime, UTC)
                yield File(relative.parts, about.st_size, modified, path.read_bytes)
