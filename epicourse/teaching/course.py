"""A course folder and its lessons."""

import copy
import functools
import hashlib
import os
import re
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import filelock
import nbformat
from nbformat import NotebookNode

from epicourse.errors import CourseError
from epicourse.handin.notebook import cells

#: Tells the lecturer something, as `print` does.
Say = Callable[[str], object]

COURSE_ID = "epicourse"
#: In `course/` while an upgrade is unfinished. It holds the name of the backup.
UPGRADING = ".upgrading"
_LITTER = {".DS_Store", ".localized", ".directory", "Thumbs.db", "desktop.ini"}
_LITTER |= {".ipynb_checkpoints", "__pycache__"}


@dataclass(frozen=True)
class Lesson:
    """One assignment, `source/NN-name/name.ipynb`."""

    root: Path
    assignment: str

    @property
    def number(self) -> str:
        return self.assignment.partition("-")[0]

    @property
    def notebook(self) -> str:
        """The notebook's name, without `.ipynb`."""
        return self.assignment.partition("-")[2]

    def path(self, folder: str) -> Path:
        """The notebook's place in `source`, `release` or `solutions`."""
        return self.root / folder / self.assignment / f"{self.notebook}.ipynb"

    @functools.cached_property
    def _master(self) -> NotebookNode:
        path = self.path("source")
        try:
            return nbformat.read(path, as_version=4)
        except FileNotFoundError:
            raise CourseError(
                f"{path} is missing. A lesson's master is source/NN-name/name.ipynb."
            ) from None
        except (ValueError, nbformat.ValidationError) as error:
            raise CourseError(f"{path} is not a readable notebook: {error}") from None

    def master(self) -> NotebookNode:
        """A copy of the master, free to change."""
        return copy.deepcopy(self._master)

    @property
    def bank(self) -> Path:
        """The folder of answers that the audit tries."""
        return self.root / "tests" / "answers" / self.assignment

    def data(self, folder: str = "source") -> dict[str, bytes]:
        """The files in the notebook's `data/` folder, by paths such as `data/cases.csv`."""
        home = self.path(folder).parent
        files = [path.relative_to(home) for path in (home / "data").rglob("*") if path.is_file()]
        wanted = [p for p in files if not any(n[0] == "." or is_litter(n) for n in p.parts)]
        return {path.as_posix(): (home / path).read_bytes() for path in sorted(wanted)}

    @property
    def data_digest(self) -> str:
        """Changes with the data. It is "" for a lesson that has none."""
        digests = [hashlib.sha256(n.encode() + c).digest() for n, c in self.data().items()]
        return hashlib.sha256(b"".join(digests)).hexdigest() if digests else ""

    def model_answers(self) -> dict[str, str]:
        return {cells.name(c): c.source for c in self._master.cells if cells.is_answer(c)}


@dataclass(frozen=True)
class Course:
    """The folder that holds `source/` and `course/`."""

    root: Path

    @classmethod
    def find(cls, start: Path | None = None) -> "Course":
        """The course in this folder or the nearest one above it."""
        start = (start or Path.cwd()).resolve()
        for folder in (start, *start.parents):
            if (folder / "course" / "nbgrader_config.py").is_file():
                course = cls(folder)
                course.check_path(for_nbgrader=False)
                return course
        raise CourseError(
            f"No course in {start} or above it. Go to one, or make one with `epicourse init DIR`."
        )

    def check_path(self, *, for_nbgrader: bool = True) -> None:
        """Refuse a path that would be misread.

        The gradebook is opened by a URL, in which `?` and `%20` have a meaning. nbgrader's own
        commands and formgrader also take the path for a pattern, in which `[2027]` has one.
        """
        path = self.root.resolve().as_posix()
        found = re.search(r"\?|%[0-9A-Fa-f]{2}", path)
        if found is None and for_nbgrader:
            found = re.search(r"\[[^/]+\]", path)
        if found is None:
            return
        message = (
            f"nbgrader cannot work in {self.root}, because of the {found[0]!r} in that path. "
            "Rename the folder that has it, or use another."
        )
        stray = Path(path.partition("?")[0])
        if stray.is_file():
            message += f" Marks given there may be in {stray}, which is a gradebook.db."
        raise CourseError(message)

    def require_upgraded(self) -> None:
        """Refuse to give out marks or lessons while some are of one version and some of another."""
        if backup := self.unfinished_upgrade():
            raise CourseError(
                "An upgrade was cut short. Run `epicourse upgrade` to finish it, or go back by "
                f"unzipping {backup} over the course's folder."
            )

    def unfinished_upgrade(self) -> Path | None:
        """The backup that was made before an upgrade which has not ended."""
        note = self.state / UPGRADING
        name = note.read_text(encoding="utf-8").strip() if note.exists() else ""
        return self.state / "backups" / name if name else None

    @property
    def state(self) -> Path:
        """nbgrader's root, with the gradebook and the hand-ins."""
        return self.root / "course"

    def folder(self, step: str, student: str, lesson: Lesson) -> Path:
        """A student's folder in `submitted`, `autograded`, `feedback` or `attempts`."""
        return self.state / step / student / lesson.assignment

    def lessons(self, assignment: str | None = None) -> list[Lesson]:
        """Every lesson, or the one with this name. A leading number such as `01` will do."""
        found = sorted(p.name for p in (self.root / "source").glob("[!.]*") if p.is_dir())
        if assignment is not None:
            wanted = assignment.rstrip("/")
            matches = [n for n in found if wanted in (n, n.partition("-")[0])]
            if len(matches) != 1:
                raise CourseError(f"No assignment {assignment!r}. There are: {', '.join(found)}.")
            found = matches
        return [Lesson(self.root, name) for name in found]

    def lesson(self, assignment: str) -> Lesson:
        return self.lessons(assignment)[0]

    def handed_in(self, lesson: Lesson) -> list[str]:
        """The students who have a folder for this lesson in `submitted/`."""
        students = sorted(path.name for path in (self.state / "submitted").glob("[!.]*"))
        return [name for name in students if self.folder("submitted", name, lesson).is_dir()]

    @contextmanager
    def lock(self) -> Iterator[None]:
        """Be the one writer to the course. The system lets go of the lock if we are killed."""
        lock = filelock.FileLock(self.state / ".lock")
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            raise CourseError(
                "Another epicourse command is at work on this course. Try again when it has ended."
            ) from None
        try:
            yield
        finally:
            lock.release()


def material() -> Course:
    """The course that comes with the package: inside the wheel, or the checkout around it."""
    packaged = Path(__file__).parent / "material"
    return Course(packaged if packaged.is_dir() else Path(__file__).resolve().parents[2])


def is_litter(name: str) -> bool:
    """Whether a system or an editor leaves a file or folder of this name, unasked."""
    return name in _LITTER or name.startswith(("._", ".draft-", "~$"))


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    for name, content in files.items():
        write_whole(folder / name, content)


def write_whole(path: Path, content: str | bytes) -> None:
    """Write a file so that, whenever we are killed, it is either the old one or the new."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".draft-{secrets.token_hex(4)}")
    try:
        draft.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def write_notebook(path: Path, notebook: NotebookNode) -> None:
    write_whole(path, nbformat.writes(notebook) + "\n")
