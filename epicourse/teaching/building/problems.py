"""What is wrong with a master, and where an author will find it."""

import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass

from nbformat import NotebookNode

from epicourse.handin.notebook import cells
from epicourse.teaching.course import Lesson


@dataclass(frozen=True)
class Problem:
    words: str
    cell: int | None = None  # its position in the master, from 0
    line: int | None = None  # in that cell, from 1


def report(lesson: Lesson, problems: Iterable[Problem]) -> str:
    """The problems in the notebook's order, each under the heading above its cell."""
    master = lesson.master().cells
    lines, last_heading = [f"{lesson.assignment} cannot be built:"], ""
    for problem in sorted(problems, key=lambda p: (p.cell is not None, p.cell, p.line or 0)):
        text = problem.words
        if problem.cell is not None:
            text = f"{place(master, problem.cell, problem.line)}: {text}"
            heading = _heading(master[: problem.cell + 1])
            if heading != last_heading:
                lines.append(f'  Under "{heading}"')
            last_heading = heading
        lines.append("  - " + text.replace("\n", "\n    "))
    return "\n".join(lines)


def place(master: list[NotebookNode], position: int, line: int | None) -> str:
    cell = master[position]
    start = textwrap.shorten(cell.source.strip().partition("\n")[0], 40, placeholder=" ...")
    label = cells.name(cell) or f"`{start}`"
    return f"cell {position + 1} ({label})" + (f", line {line}" if line else "")


def headings(cell: NotebookNode) -> list[tuple[int, int, str]]:
    """The line, depth and text of each heading in a cell."""
    if cell.cell_type != "markdown" or cells.is_answer(cell):
        return []
    found, is_fenced = [], False
    for number, line in enumerate(cell.source.splitlines(), 1):
        if line.startswith("```"):
            is_fenced = not is_fenced
        elif not is_fenced and (match := re.match(r"(#+) +(.*)", line)):
            found.append((number, len(match[1]), match[2].strip()))
    return found


def _heading(above: list[NotebookNode]) -> str:
    found = [text for cell in above for _, _, text in headings(cell)]
    return found[-1] if found else ""
