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
from epicourse.handin.repairing import data_files, imported_files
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
                if file.path.suffix.lower() == ".ipynb":
                    damaged.append(f"{error} It was passed over.")
                continue
            repaired = repair(template, release, given, functools.partial(_read, found, file))
            if repaired.is_this_lesson:
                usable.append((file, repaired))
            else:
                reasons.append(f"{file.path.name} is not this lesson's notebook.")
        if not usable:
            raise Unreadable(" ".join(reasons[:5] + refused) or "No file came.")
        with_work = [(f, r) for f, r in usable if r.answered]
        file, repaired = (with_work or usable)[-1]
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
        _take_files(found, file, repaired, release)
        _name_unused(found, file, repaired, [f for f, _ in usable] + named)
    return repaired


def _read(found: Contents, notebook: File, name: str) -> bytes | None:
    file = found.find(name, notebook.path)
    try:
        return file.read() if file else None
    except Unreadable:
        return None


def _take_files(found: Contents, notebook: File, repaired: Repaired, release: NotebookNode) -> None:
    """Take the modules that the notebook imports, and the data that it opens."""
    lookup = functools.partial(_read, found, notebook)
    sources = causes.own_sources(repaired.notebook) if len(found.files) > 1 else []
    repaired.modules, left_out = imported_files.gather(sources, lookup)
    home = notebook.path.parent
    beside = [
        str(file.path.relative_to(home)) if home in file.path.parents else file.path.name
        for file in found.files
    ]
    sources += repaired.modules.values()
    repaired.data = data_files.gather(release, sources, beside, lookup)
    repaired.notes += [*left_out, *repaired.data.left_out.values()]
    if repaired.modules:
        repaired.notes.append(f"Imported from the hand-in: {', '.join(repaired.modules)}.")
    if repaired.data.own:
        repaired.notes.append(f"Data from the hand-in: {', '.join(repaired.data.own)}.")


def _name_unused(found: Contents, notebook: File, repaired: Repaired, named: list[File]) -> None:
    """Name the files that nothing uses, and that no other note speaks of."""
    data = repaired.data
    paths = [*repaired.modules, *repaired.pictures, *data.own, *data.left_out]
    paths += [path for path in data.lesson if _read(found, notebook, path) == data.lesson[path]]
    used = [found.find(path, notebook.path) for path in paths]
    written = filter(cells.is_written, repaired.notebook.cells)
    may_answer = any(cell.source == cells.TEXT_STUB for cell in written)
    unused = [
        file.path.name
        for file in found.files
        if file not in used + named
        if not any(f"{file.path.name} was not imported" in note for note in repaired.notes)
        if may_answer or file.path.stem != notebook.path.stem  # the notebook, exported
    ]
    if unused:
        more = f" and {len(unused) - 5} more" if len(unused) > 5 else ""
        words = f"Handed in too, but not used in grading: {', '.join(unused[:5])}{more}."
        (repaired.flags if may_answer else repaired.notes).append(words)


def _age(path: Path) -> tuple[float, int, str]:
    copy = contents.COPY.search(path.stem)
    return path.stat().st_mtime, int(copy[1]) if copy else 0, path.name
