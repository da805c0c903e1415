"""What each cell of a lesson has held, in any release: how a student's lines are told from ours.

Only the length and a checksum of each line are kept.
"""

import functools
import json
import re
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from nbformat import NotebookNode

from epicourse.handin.notebook import cells

FORMAT = 1
TEXT, CODE, TEST, ANSWER, WRITTEN = "text", "code", "test", "answer", "written"
_FIRST = Path(__file__).with_name("first_release.json")  # of the package's own earlier releases


class Version(NamedTuple):
    """One cell, as one release had it."""

    id: str
    name: str
    kind: str
    asks: str  # the written answer that came next, if any
    lines: str  # as `fingerprint` gives them


@functools.lru_cache(maxsize=2048)
def fingerprint(source: str) -> str:
    return " ".join(_mark(line.strip()) for line in source.split("\n") if line.strip())


def of(lesson: Sequence[NotebookNode]) -> list[Version]:
    asks = [cells.name(cell) if cells.is_written(cell) else "" for cell in lesson[1:]] + [""]
    return [
        Version(cell.id, cells.name(cell), _kind(cell), asked, fingerprint(cell.source))
        for cell, asked in zip(lesson, asks)
    ]


def earlier(release: NotebookNode) -> list[Version]:
    """The versions in the first release of this lesson, and those noted by `remember`."""
    found = [Version(*row) for row in release.metadata.get("earlier", ())]
    answers = {cells.name(cell) for cell in release.cells if cells.is_answer(cell)}
    for first in _first():
        names = {version.name for version in first if version.kind in (ANSWER, WRITTEN)}
        if 2 * len(names & answers) > len(names):
            found += first
    return found


def remember(release: NotebookNode, versions: Iterable[Version]) -> NotebookNode:
    """Let a copy of the release, which is never saved, carry its earlier versions."""
    release.metadata["earlier"] = [list(version) for version in versions]
    return release


def typed(source: str, versions: Iterable[Version]) -> str:
    """The lines that no version had, and whatever was typed on after the end of one that did."""
    known = {mark for version in versions for mark in version.lines.split()}
    lengths = sorted({length(mark) for mark in known}, reverse=True)
    found = []
    for line in source.split("\n"):
        text = line.strip()
        ours = (n for n in lengths if n == len(text) or 20 <= n < len(text))
        end = next((n for n in ours if _mark(text[:n]) in known), 0)
        if not end or text[end:]:
            found.append(text[end:].lstrip() if end else line)
    return "\n".join(found).strip()


def overlap(source: str, version: Version) -> float:
    """The share of a version's text that is still in this source."""
    marks, present = version.lines.split(), set(fingerprint(source).split())
    if version.kind == TEXT and marks:  # its last line may have been typed on from
        end = length(marks[-1])
        present |= {_mark(line.strip()[:end]) for line in source.split("\n")}
    return sum(length(m) for m in marks if m in present) / (sum(map(length, marks)) or 1)


def letters(text: str) -> str:
    """What is left of a text however it is wrapped, or put in bold."""
    return re.sub(r"[\W_]", "", text)


def length(mark: str) -> int:
    return int(mark[8:], 16)


def _mark(line: str) -> str:
    return f"{zlib.crc32(line.encode(errors='replace')):08x}{len(line):x}"


def _kind(cell: NotebookNode) -> str:
    if cells.is_answer(cell):
        return WRITTEN if cells.is_written(cell) else ANSWER
    return TEST if cells.is_test(cell) else CODE if cell.cell_type == "code" else TEXT


@functools.cache
def _first() -> list[list[Version]]:
    lessons = json.loads(_FIRST.read_bytes())
    return [[Version(*row) for row in rows] for rows in lessons.values()]
