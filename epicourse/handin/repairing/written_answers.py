"""Gathering a written answer from wherever, around its question, the student typed it."""

import ast
import re
from dataclasses import dataclass

from nbformat import NotebookNode

from epicourse.handin.notebook import cells, releases
from epicourse.handin.notebook.releases import TEXT, letters
from epicourse.handin.notebook.variables import statements
from epicourse.handin.repairing.origins import Traced


@dataclass
class Written:
    position: int  # of its own cell in the hand-in, or of the one that stands for it
    parts: dict[int, str]  # the words, by the cell that they were in
    spent: set[int]  # cells that hold nothing else


def find(
    place: int, lesson: list[NotebookNode], given: list[Traced], taken: set[int]
) -> Written | None:
    """All that was typed from the question down to the lesson's next cell."""
    name = cells.name(lesson[place])
    own = [k for k, traced in enumerate(given) if traced.place == place]
    asking = [k for k, t in enumerate(given) if any(v.asks == name for v in t.versions)]
    added, following = _below(asking + own, given, taken)
    question = [version for k in asking for version in given[k].versions if version.kind == TEXT]
    parts = {k: typed_in(given[k], lesson) for k in asking}
    parts |= {k: _words(given[k]) or given[k].cell.source for k in own}
    parts |= {k: releases.typed(_words(given[k]), question) for k in added}
    only_words = [k for k in added if not given[k].code or parts[k]]
    spent = {*asking, *own, *only_words}
    if not _distinct(parts):  # then whatever is near may be meant for the answer
        parts = {k: typed_in(given[k], lesson) for k in following}
        parts |= {k: f"```\n{given[k].code}\n```" for k in added if given[k].code.strip()}
        spent |= {k for k in following if parts[k]}
    parts = _distinct(parts)
    places = [*own[::-1], *parts, *sorted(added & spent)]
    return Written(places[0], parts, spent) if places else None


def _below(starts: list[int], given: list[Traced], taken: set[int]) -> tuple[set[int], set[int]]:
    """The cells added under each start; and the next after those, unless it asks a question."""
    added, following = set(), set()
    for start in starts:
        k = start + 1
        while k < len(given) and not given[k].versions and k not in taken:
            added.add(k)
            k += 1
        if k < len(given) and not any(version.asks for version in given[k].versions):
            following.add(k)
    return added, following


def typed_in(traced: Traced, lesson: list[NotebookNode]) -> str:
    """What a student typed into a cell of the lesson's prose."""
    if traced.kind != TEXT or traced.is_untouched:
        return ""
    ours = letters(lesson[traced.place].source) if traced.place is not None else ""
    lines = releases.typed(traced.cell.source, traced.versions).split("\n")
    # The lesson's own words, if they were only wrapped anew or put in bold, are no answer.
    kept = [line for line in lines if len(letters(line)) < 20 or letters(line) not in ours]
    return "\n".join(kept).strip()


def _words(traced: Traced) -> str:
    """A cell's text, unless it is code that does something."""
    if not traced.cell.is_code:
        return traced.cell.source
    found = statements(traced.code)
    if not all(map(_is_text, found)) or (not found and _is_broken_code(traced.code)):
        return ""
    return re.sub(r"(?m)^[ \t]*#+ ?", "", traced.code).strip()


def _is_text(statement: ast.stmt) -> bool:
    value = statement.value if isinstance(statement, ast.Expr) else None
    if isinstance(value, ast.Call) and ast.unparse(value.func) == "print" and value.args:
        return all(isinstance(argument, ast.Constant) for argument in value.args)
    return isinstance(value, ast.Constant)


def _is_broken_code(source: str) -> bool:
    return bool(re.match(r"\s*(def |import |from \S+ import |for .*:\n|\w+ *= )", source))


def _distinct(parts: dict[int, str]) -> dict[int, str]:
    """In order, without blanks, or copies of a cell that add nothing."""
    found: dict[int, str] = {}
    for k, text in sorted(parts.items()):
        if letters(text) != letters(cells.TEXT_STUB) and text.strip():
            found = {j: other for j, other in found.items() if not text.startswith(other.strip())}
            found[k] = text
    return found
