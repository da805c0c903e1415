"""The files of a hand-in, with those inside a student's own zip among them."""

import contextlib
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from zoneinfo import ZoneInfo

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
        if wanted.suffix == ".py":  # Python minds the case, and a package's folders
            alike = [file for file in self.files if _is_module(file.path, wanted)]
        else:
            alike = [f for f in self.files if _folded(wanted.name) in map(_folded, _names(f.path))]
        home = _folded(str((notebook.parent / wanted).parent))
        best = [file for file in alike if _folded(str(file.path.parent)) == home] or alike
        if wanted.suffix != ".py":
            same = [file for file in best if _folded(file.path.name) == _folded(wanted.name)]
            best = [file for file in same if file.path.name == wanted.name] or same or best
        return best[-1] if best else None


def _names(path: PurePosixPath) -> tuple[str, str]:
    """A file's name, and what it was before it was numbered as a copy."""
    return path.name, COPY.sub("", path.stem) + path.suffix


def _is_module(path: PurePosixPath, wanted: PurePosixPath) -> bool:
    folders = wanted.parent.parts[::-1]
    return wanted.name in _names(path) and path.parent.parts[::-1][: len(folders)] == folders


def _folded(name: str) -> str:
    """Windows and macOS ignore the case of a name, and macOS stores an accent apart."""
    return unicodedata.normalize("NFD", name).casefold()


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
            except download.Refused as refusal:
                found.problems.append(f"{path.name} was not opened: {refusal.cause}.")
                continue
            if not inside:
                found.problems.append(f"{path.name} holds no files.")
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
