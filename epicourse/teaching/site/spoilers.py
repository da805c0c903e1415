"""Which of the solution notebook's outputs a page may show."""

import re
from enum import Enum, auto

from nbformat import NotebookNode

from epicourse.handin.notebook import cells
from epicourse.handin.notebook.dependencies import needed

SPOILER = "spoiler"  # the tag of a cell whose output gives a marked answer away
EXAMPLE_FIGURE = "example-figure"  # the tag of a figure that differs for each student's id


class Output(Enum):
    PUBLIC = auto()  # anyone who runs the blank notebook sees it
    EXAMPLE = auto()  # anyone sees the like of it, once they have typed an id
    FROM_ANSWERS = auto()  # made by the model answers
    SETTLES_A_QUESTION = auto()  # perhaps: it follows a question, or a written answer cites it


def classify(master: NotebookNode) -> dict[str, Output]:
    """The kind of each code cell's output, by the cell's id. In doubt, it is not public."""
    found, asked = {}, False
    free = _free_choices(master)
    for k, cell in enumerate(master.cells):
        behind = [master.cells[j] for j in needed(master.cells, [k])]
        if cell.cell_type != "code":
            opens_section = re.search(r"^## ", cell.source, re.MULTILINE)
            asked = cells.is_written(cell) or (asked and not opens_section)
        elif asked or _is_tagged(cell):
            found[cell.id] = Output.SETTLES_A_QUESTION
        elif any(_is_secret(other) and other.id not in free for other in behind):
            found[cell.id] = Output.FROM_ANSWERS
        elif any(other.id in free for other in behind):
            found[cell.id] = Output.EXAMPLE
        else:
            found[cell.id] = Output.PUBLIC
        asked = asked or (is_question(cell) and cell.id not in free)
    return found


def harmless_figures(master: NotebookNode) -> set[str]:
    """The ids of the cells whose figures settle no marked question, whoever's code draws them.

    A choice may be settled by the figure that it asks about, just above, or by any experiment in
    the rest of its section. A number or a written answer is read off a figure only where that
    follows it at once, or its author says so. An example, from another id's data, settles nothing.
    """
    found, after_choice, after_question = set(), False, False
    passages: list[set[str]] = [set(), set()]  # the code cells between one heading and the next
    for k, cell in enumerate(master.cells):
        if cell.cell_type == "code":
            passages[-1].add(cell.id)
            uses_question = any(is_question(master.cells[j]) for j in needed(master.cells, [k]))
            is_experiment = after_choice and not cells.has_tag(cell, cells.OPTIONAL)
            may_settle = is_experiment or after_question or uses_question
            if not _is_tagged(cell) and (cells.has_tag(cell, EXAMPLE_FIGURE) or not may_settle):
                found.add(cell.id)
            if cells.is_test(cell) and re.search(r"checks\.(option|choice)\(", cell.source):
                after_choice = True
                found -= passages[-2]
        else:
            for heading in re.findall(r"^(#+) ", cell.source, re.MULTILINE):
                passages.append(set())
                after_question = False
                after_choice = after_choice and heading != "##"
        after_question = after_question or is_question(cell)
    return found


def is_question(cell: NotebookNode) -> bool:
    """Whether the answer here is a number, a choice or words, which an output could give away."""
    given = cell.source.partition("### BEGIN SOLUTION")[0]  # a solution may define helpers
    return cells.is_answer(cell) and not re.search(r"^def ", given, re.MULTILINE)


def _free_choices(master: NotebookNode) -> set[str]:
    """The ids of the answers that have no right value, such as a student's id."""
    found = set()
    for cell in filter(is_question, master.cells):
        tests = cells.tests_of(cells.name(cell), master.cells)
        if tests and not any(map(cells.points, tests)):
            found.add(cell.id)
    return found


def _is_tagged(cell: NotebookNode) -> bool:
    return cells.has_tag(cell, cells.FOR_MARKER) or cells.has_tag(cell, SPOILER)


def _is_secret(cell: NotebookNode) -> bool:
    return (
        cells.is_filled_in(cell) or cells.is_test(cell) or cells.has_tag(cell, cells.SOLUTION_ONLY)
    )
