"""The part of the package that students get: for their bundle, and for the grading kernel."""

import functools
import hashlib
from pathlib import Path

import epicourse

PACKAGE = Path(epicourse.__file__).parent
#: Listed by what goes in, so that a new module stays with the instructor until it is named here.
_PARTS = (
    "__init__.py",
    "__main__.py",
    "checks",
    "cli/__init__.py",
    "cli/student.py",
    "colours.py",
    "data",
    "errors.py",
    "explore",
    "handin",
    "handin/notebook/first_release.json",
    "lesson",
    "lesson_checks",
    "moves.py",
    "plots",
    "practice",
    "theory",
    "validate.py",
)


def files() -> dict[str, Path]:
    """Each file of the student half, by its path from the folder that holds the package."""
    parts = [PACKAGE / part for part in _PARTS]
    found = [file for part in parts for file in (part.rglob("*.py") if part.is_dir() else [part])]
    return {file.relative_to(PACKAGE.parent).as_posix(): file for file in sorted(found)}


@functools.cache
def digest() -> str:
    """Changes whenever the code that tests run on does."""
    return hashlib.sha256(b"".join(file.read_bytes() for file in files().values())).hexdigest()
