"""Which of the solution notebook's outputs a page may show."""

import re
from enum import Enum, auto

from nbformat import NotebookNode

from epicourse.handin.notebook import cells
from epicourse.handin.notebook.dependencies import needed


class Output(Enum):
    PUBLIC = auto()  # anyone who runs the blank notebook sees it
    FROM_ANSWERS = auto()  # made by the model answers
    SETTLES_A_QUESTION = auto()  # perhaps: it follows a question, or a written answer cites it


def classify(master: NotebookNode) -> dict[str, Output]:
    """The kind of each code cell's output, by the cell's id. In doubt, it is not public."""
    found, asked = {}, False
    for k, cell in enumerate(master.cells):
        if cell.cell_type != "code":
            opens_section = re.search(r"^## ", cell.source, re.MULTILINE)
            asked = cells.is_written(cell) or (asked and not opens_section)
        elif asked or cells.has_tag(cell, cells.FOR_MARKER):
            found[cell.id] = Output.SETTLES_A_QUESTION
        elif any(_is_secret(master.cells[j]) for j in needed(master.cells, [k])):
            found[cell.id] = Output.FROM_ANSWERS
        else:
            found[cell.id] = Output.PUBLIC
        asked = asked or is_question(cell)
    return found


def is_question(cell: NotebookNode) -> bool:
    """Whether the answer here is a number, a choice or words, which an output could give away."""
    return cells.is_answer(cell) and not re.search(r"^def ", cell.source, re.MULTILINE)


def _is_secret(cell: NotebookNode) -> bool:
    return (
        cells.is_filled_in(cell) or cells.is_test(cell) or cells.has_tag(cell, cells.SOLUTION_ONLY)
    )
