"""Reading a notebook that anything may have happened to."""

import ast
import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from epicourse.errors import CourseError
from epicourse.handin.notebook.newer_python import for_this_python
from epicourse.handin.notebook.variables import statements

MAX_BYTES = 100_000_000
CONFLICT = re.compile(rb"^<{7} \S", re.MULTILINE)  # as git leaves it
_SIGNATURES = {b"%PDF": "a PDF", b"PK\x03\x04": "a zip archive or an Office document"}
_SUFFIXES = {".py": "a Python script", ".html": "a web page", ".htm": "a web page"}
#: On the cells that the standalone and practice editions add, whatever becomes of their metadata.
_EDITION_MARK = re.compile(r"^(#|<!--) epicourse: (carried|practice)\b", re.MULTILINE)
_EDITIONS_CODE = re.compile(r"\b(base64|epicourse|[pP]ractice)\b")


class Unreadable(CourseError):
    """A hand-in holds no notebook that can be graded."""


@dataclass(frozen=True)
class Cell:
    """All that is taken from a student's cell. No mark depends on its outputs."""

    is_code: bool
    source: str
    id: str = ""
    name: str = ""  # nbgrader's id
    is_answer: bool = False
    outputs: tuple[dict[str, Any], ...] = ()
    is_optional: bool = False
    attachments: dict[str, str] = field(default_factory=dict, hash=False)  # each in base64


def read(path: Path) -> list[Cell]:
    """The cells of a notebook file, or `Unreadable` with the cause."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise Unreadable(f"{path.name} is over {MAX_BYTES // 10**6} MB.")
        content = path.read_bytes()
    except OSError as error:
        raise Unreadable(f"{path.name} cannot be opened: {error.strerror}.") from None
    return parse(content, path)


def parse(content: bytes, path: Path) -> list[Cell]:
    """As `read`, given the file's content."""
    try:
        found = _decode(content)
    except (ValueError, RecursionError):
        raise Unreadable(f"{path.name} {_diagnose(path, content)}.") from None
    if not isinstance(found, dict) or not isinstance(found.get("cells"), list):
        raise Unreadable(f"{path.name} is JSON, but not a notebook of format 4.")
    cells = []
    for raw in found["cells"]:
        if isinstance(raw, dict):
            cell = _cell(raw)
            cells += _typed_in(cell) if _is_an_editions(cell, raw) else [cell]
    return cells


def _typed_in(cell: Cell) -> list[Cell]:
    """The imports and definitions that a student has added to an edition's own cell."""
    found = [ast.unparse(s) for s in statements(cell.source) if not isinstance(s, ast.Expr)]
    own = [text for text in found if not _EDITIONS_CODE.search(text)]
    return [Cell(True, "\n".join(own))] if cell.is_code and own else []


def _is_an_editions(cell: Cell, raw: dict[str, Any]) -> bool:
    """Whether an edition added this cell. It is no part of the work, and is never run."""
    tags = _mapping(raw.get("metadata")).get("tags")
    is_tagged = cell.id == "carried-package" or (isinstance(tags, list) and "carried" in tags)
    return not cell.name and (is_tagged or bool(_EDITION_MARK.search(cell.source)))


def _decode(content: bytes) -> Any:
    try:
        return json.loads(content)  # takes UTF-8, -16 and -32, with or without a byte-order mark
    except UnicodeDecodeError:
        return json.loads(content.decode("cp1252", errors="replace"))


def _diagnose(path: Path, content: bytes) -> str:
    if not content.strip():
        return "is empty"
    kinds = [kind for start, kind in _SIGNATURES.items() if content.startswith(start)]
    if kind := next(iter(kinds), _SUFFIXES.get(path.suffix.lower())):
        return f"is {kind}, not a notebook (.ipynb)"
    if CONFLICT.search(content):
        return "has git's conflict markers (<<<<<<<) in it: the merge was never finished"
    if content[:20].lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"{"):
        return "is truncated or damaged: it starts as a notebook but is not valid JSON"
    return "is not a notebook"


def _cell(raw: dict[str, Any]) -> Cell:
    outputs = raw["outputs"] if isinstance(raw.get("outputs"), list) else []
    metadata = _mapping(raw.get("metadata"))
    marks = _mapping(metadata.get("nbgrader"))
    tags, attached = metadata.get("tags"), _mapping(raw.get("attachments"))
    is_code, source = raw.get("cell_type") == "code", _text(raw.get("source"))
    return Cell(
        is_code=is_code,
        source=for_this_python(source) if is_code else source,
        id=str(raw.get("id") or metadata.get("id") or ""),  # Colab keeps ids in the metadata
        name=str(marks.get("grade_id") or ""),
        is_answer=bool(marks.get("solution")),
        outputs=tuple(_output(_mapping(output)) for output in outputs[:50]),
        is_optional=isinstance(tags, list) and "optional" in tags,
        attachments={name: _attachment(_mapping(forms)) for name, forms in attached.items()},
    )


def _attachment(forms: dict[str, Any]) -> str:
    return _text(forms[min(forms, key=lambda kind: "svg" in kind)]) if forms else ""


def _output(raw: dict[str, Any]) -> dict[str, Any]:
    """A saved output as its picture or else its text; nothing, if it is an error."""
    data = _mapping(raw.get("data"))
    if "image/png" in data:
        return {"image/png": _text(data["image/png"])}
    text = _text(data.get("text/plain") or raw.get("text"))
    return {"text/plain": text[:2000]} if text else {}


def _text(value: Any) -> str:
    text = "".join(map(str, value)) if isinstance(value, list) else str(value or "")
    return text.encode(errors="replace").decode().replace("\r\n", "\n")


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
