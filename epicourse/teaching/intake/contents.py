"""The files of a hand-in, with those inside a student's own zip among them."""

import contextlib
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from zoneinfo import ZoneInfo

from epicourse.errors import CourseError
from epicourse.handin.notebook import reading
from epicourse.handin.notebook.reading import Unreadable
from epicourse.teaching.intake import download

#: What a browser, Jupyter or Canvas adds to the name of a second copy.
COPY = re.compile(r"(?:-Copy|-| ?\()(\d+)\)?$")


@dataclass(frozen=True)
class File:
    path: PurePosixPath  # in the hand-in; a zip counts as a folder
    size: int
    opener: Callable[[], bytes]
    is_zipped: bool = False

    def read(self) -> bytes:
        if self.size > reading.MAX_BYTES:
            raise Unreadable(f"{self.path.name} is over {reading.MAX_BYTES // 10**6} MB.")
        try:
            return self.opener()
        except download.DAMAGED as error:
            why = getattr(error, "strerror", None) or "it is damaged, or needs a password"
            raise Unreadable(f"{self.path.name} cannot be opened: {why}.") from None


@dataclass
class Contents:
    files: list[File] = field(default_factory=list)  # oldest first
    problems: list[str] = field(default_factory=list)

    def find(self, name: str, notebook: PurePosixPath) -> File | None:
        """The file that a notebook means by this name. An upload loses folders, and renames."""
        wanted = PurePosixPath(name.replace("\\", "/"))
        alike = [
            file
            for file in self.files
            if wanted.name in (file.path.name, COPY.sub("", file.path.stem) + file.path.suffix)
            if wanted.suffix != ".py"
            or file.path.parent.parts[::-1][: len(wanted.parts) - 1] == wanted.parent.parts[::-1]
        ]
        beside = [file for file in alike if file.path.parent == (notebook.parent / wanted).parent]
        exact = [
            f for f in beside or alike if f.path.name == wanted.name and wanted.suffix != ".py"
        ]
        return next(reversed(exact or beside or alike), None)


@contextlib.contextmanager
def opened(folder: Path, paths: list[Path]) -> Iterator[Contents]:
    """Nothing is unpacked to disk, and a zip inside a zip stays shut."""
    found = Contents()
    with contextlib.ExitStack() as stack:
        for path in paths:
            name = PurePosixPath(path.relative_to(folder).as_posix())
            if not _is_archive(path):
                found.files.append(File(name, path.stat().st_size, path.read_bytes))
                continue
            try:
                inside = stack.enter_context(download.opened(path, ZoneInfo("UTC")))
            except CourseError as error:
                why = str(error).replace(str(path), "it").partition(", so nothing")[0]
                found.problems.append(f"{path.name} was not opened: {why.rstrip('.')}.")
                continue
            found.problems += [f"{path.name} holds no files."] * (not inside)
            for file in sorted(inside, key=lambda file: file.modified):
                found.files.append(File(name / file.path, file.size, file.read, is_zipped=True))
        yield found


def _is_archive(path: Path) -> bool:
    """By its name, or by holding a notebook: an Office document is a zip too."""
    if path.suffix.lower() == ".zip":
        return True
    with contextlib.suppress(*download.DAMAGED, ValueError), zipfile.ZipFile(path) as archive:
        return any(name.endswith(".ipynb") for name in archive.namelist())
    return False
