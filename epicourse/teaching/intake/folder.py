"""One student's folder in `submitted/`: its files, its time, and which notebook counts."""

import functools
import hashlib
import json
import re
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from dateutil import parser
from nbformat import NotebookNode
from nbgrader.utils import parse_utc

from epicourse.handin.notebook import cells, reading
from epicourse.handin.notebook.reading import Unreadable
from epicourse.handin.repairing import imported_files
from epicourse.handin.repairing.repair import Repaired, repair
from epicourse.handin.running import causes
from epicourse.teaching.intake import contents
from epicourse.teaching.intake.contents import Contents, File

TIMESTAMP = "timestamp.txt"  # nbgrader's own files
SECRET = "submission_secret.txt"
RECEIPT = ".receipt.json"  # what `collect` knows besides
MAX_NOTEBOOKS = 50  # in one hand-in; the latest are read


def files(folder: Path) -> list[Path]:
    """What the student handed in, oldest first. Links are not followed."""
    found = [
        path
        for path in folder.rglob("*")
        if path.is_file()
        and not path.is_symlink()
        and path not in (folder / TIMESTAMP, folder / SECRET)
        and not any(part.startswith((".", "__MACOSX")) for part in path.relative_to(folder).parts)
    ]
    return sorted(found, key=_age)


def digest(folder: Path) -> str:
    """Changes with the files' names, contents or order."""
    total = hashlib.sha256()
    for path in files(folder):
        total.update(path.relative_to(folder).as_posix().encode(errors="replace"))
        try:
            with path.open("rb") as file:
                total.update(hashlib.file_digest(file, "sha256").digest())
        except OSError:
            total.update(b"cannot be opened")
    return total.hexdigest()


def time(folder: Path) -> datetime | None:
    """When it was handed in, if that is known. As in nbgrader, no zone means UTC."""
    try:
        text = (folder / TIMESTAMP).read_text("utf-8-sig").strip()
        if re.search(r":\d\d\S* [+-]\d\d:?\d\d$", text):  # nbgrader would read -0400 as 400 seconds
            return parser.parse(text).astimezone(UTC)
        return parse_utc(text).replace(tzinfo=UTC)
    except (OSError, ValueError, OverflowError):
        return None


def receipt(folder: Path) -> dict[str, Any]:
    try:
        found = json.loads((folder / RECEIPT).read_bytes())
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) else {}


def choose(folder: Path, name: str, template: NotebookNode, release: NotebookNode) -> Repaired:
    """The latest notebook of this lesson with work in it, whatever it is called, repaired."""
    refused = receipt(folder).get("refused", [])
    with contents.opened(folder, files(folder)) as found:
        usable: list[tuple[File, Repaired]] = []
        reasons, damaged = list(found.problems), list(found.problems)
        tried = [f for f in found.files if not f.is_zipped or f.path.suffix.lower() == ".ipynb"]
        tried = sorted(tried, key=lambda f: f.path.suffix.lower() == ".ipynb")[-MAX_NOTEBOOKS:]
        for file in [f for f in found.files if f in tried] or found.files[:5]:
            try:
                given = reading.parse(file.read(), Path(file.path))
            except Unreadable as error:
                reasons.append(str(error))
                damaged += [f"{error} It was passed over."] * (file.path.suffix.lower() == ".ipynb")
                continue
            repaired = repair(template, release, given, functools.partial(_read, found, file))
            if repaired.is_this_lesson:
                usable.append((file, repaired))
            else:
                reasons.append(f"{file.path.name} is not this lesson's notebook.")
        if not usable:
            raise Unreadable(" ".join(reasons[:5] + refused) or "No file came.")
        file, repaired = ([(f, r) for f, r in usable if r.answered] or usable)[-1]
        if len(usable) > 1:
            listed = ", ".join(str(other.path) for other, _ in usable)
            repaired.flags.append(
                f"Of {listed}, the latest with work in it was graded: {file.path}."
            )
        elif file.is_zipped:
            repaired.notes.append(f"The notebook was taken from a zip: {file.path}.")
        elif str(file.path) != f"{name}.ipynb":
            repaired.notes.append(f"{file.path} was recognised by its content as {name}.ipynb.")
        repaired.flags += damaged + refused
        named = [f for f in tried if any(f"{f.path.name} " in words for words in damaged)]
        _other_files(found, file, repaired, [f for f, _ in usable] + named)
    return repaired


def _read(found: Contents, notebook: File, name: str) -> bytes | None:
    file = found.find(name, notebook.path)
    try:
        return file.read() if file else None
    except Unreadable:
        return None


def _other_files(found: Contents, notebook: File, repaired: Repaired, named: list[File]) -> None:
    """Take the modules that the notebook imports, and name the files that nothing uses."""
    if len(found.files) == 1:
        return
    lookup = functools.partial(_read, found, notebook)
    repaired.modules, left_out = imported_files.gather(
        causes.own_sources(repaired.notebook), lookup
    )
    repaired.notes += left_out
    if repaired.modules:
        repaired.notes.append(f"Imported from the hand-in: {', '.join(repaired.modules)}.")
    used = [found.find(name, notebook.path) for name in [*repaired.modules, *repaired.pictures]]
    written = filter(cells.is_written, repaired.notebook.cells)
    may_answer = any(cell.source == cells.TEXT_STUB for cell in written)
    unused = [
        file.path.name
        for file in found.files
        if file not in used + named and not any(file.path.name in words for words in left_out)
        if may_answer or file.path.stem != notebook.path.stem  # the notebook, exported
    ]
    if unused:
        listed = ", ".join(unused[:5]) + f" and {len(unused) - 5} more" * (len(unused) > 5)
        words = f"Handed in too, but not used in grading: {listed}."
        (repaired.flags if may_answer else repaired.notes).append(words)


def _age(path: Path) -> tuple[float, int, str]:
    copy = contents.COPY.search(path.stem)
    return path.stat().st_mtime, int(copy[1]) if copy else 0, path.name
