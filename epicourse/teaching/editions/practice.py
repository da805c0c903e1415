"""The practice edition: the release, with every test at hand and each solution folded below it."""

import ast
import json
import re
from collections.abc import Iterable
from dataclasses import asdict

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from epicourse.handin.notebook import cells
from epicourse.practice.shown import Exercise
from epicourse.teaching.building import lint, versions
from epicourse.teaching.course import Lesson
from epicourse.teaching.editions import packed_cells

TAG = "practice"  # on the cells that the release does not have
_OPENING = (
    "**This is the practice edition.** Nothing waits for marking: each check runs the hidden "
    "tests too, and tells you at once what you earned and why. That goes for predictions as well, "
    "so make up your mind before you run the check. Below it is a folded solution. "
    "The last cell shows your score so far. To begin, run the folded code just below."
)
TO_GO_ON = "To go on with this, set `use_solution=True` in the check above, and run it."
_CLOSING = (
    "## Your score so far\n\nThis cell marks the answers that you have run since Python started. "
    "To run them all, click on it and choose *Run > Run All Above Selected Cell* (in Colab, "
    "*Runtime > Run before*). A solution that you took earns nothing."
)
#: In a new kernel there is no code of ours to explain a NameError, so the cell itself does.
_CALL = """\
if "practice" in globals():
    practice.{}
else:  # Python has only just started
    print("Run the cells above: Run > Run All Above Selected Cell.")"""


def notebook(lesson: Lesson) -> NotebookNode:
    made = versions.for_students(lesson)
    masters = {cell.id: cell for cell in lesson.master().cells}
    grading = versions.for_grading(lesson, show_marks=False)  # `Practice` shows them its own way
    packed = packed_cells.pack(json.dumps([asdict(e) for e in _exercises(grading, masters)]))
    tests_cell = packed_cells.cell(
        "carried-practice",
        "Run this cell, so that your answers can be checked.",
        "from epicourse.practice.session import Practice\n"
        f'practice = Practice("{packed}", globals())\n'
        'print("The checks are ready.")',
    )
    shown = _with_checks_and_solutions(made.cells, masters)
    for cell in shown:
        if cell.cell_type == "code" and not cells.has_tag(cell, cells.SETUP):
            cells.add_tag(cell, "raises-exception")  # Run All goes on, and the score says where
    first = packed_cells.place(shown)
    made.cells = [
        *shown[:first],
        _own(new_markdown_cell(_OPENING, id="practice-opening")),
        _own(tests_cell),
        *shown[first:],
        _own(new_markdown_cell(_CLOSING, id="practice-closing")),
        _own(new_code_cell(_CALL.format("score()"), id="practice-score")),
    ]
    return made


def _with_checks_and_solutions(
    released: list[NotebookNode], masters: dict[str, NotebookNode]
) -> list[NotebookNode]:
    """The cells, with one check in place of each exercise's tests, and its solution below.

    A check that is worth no points stays as it was released.
    """
    shown: list[NotebookNode] = []
    below: dict[str, NotebookNode] = {}  # each solution, by the cell that it follows
    for cell, following in zip(released, released[1:] + released[-1:]):
        if cells.is_filled_in(cell):
            tests = cells.tests_of(cells.name(cell), released)
            if any(map(cells.points, tests)):
                below[tests[0].id] = _solution(masters[cell.id], [masters[t.id] for t in tests])
            elif not tests or "def " in cell.source:  # unlike an id, which has no right value
                place = following if "def test_" in following.source else cell
                below[place.id] = _solution(masters[cell.id], [])
        name = cells.exercise_of(cells.name(cell))
        tests = cells.tests_of(name, released)
        if cells.is_test(cell) and any(map(cells.points, tests)):
            if cell is not tests[0]:
                continue
            cell.source = _CALL.format(f'check("{name}", use_solution=False)')
            for key in ("cellView", "editable", "jupyter"):
                cell.metadata.pop(key, None)
        shown.append(cell)
        if cell.id in below:
            shown.append(below[cell.id])
        if cells.is_written(cell) and _has_own_figures(cells.name(cell), masters.values()):
            call = _CALL.format(f'figures("{cells.name(cell)}")')
            shown.append(_own(new_code_cell(call, id=f"figures-{cell.id}"[:64])))
    return shown


def _has_own_figures(written: str, masters: Iterable[NotebookNode]) -> bool:
    """Whether some test works out, from each student's data, what this answer should say."""
    call = re.compile(rf"for_marker\(\s*[\"']{re.escape(written)}[\"']")
    return any(call.search(cell.source) for cell in masters if cells.is_test(cell))


def _exercises(grading: NotebookNode, masters: dict[str, NotebookNode]) -> list[Exercise]:
    found, heading = [], ""
    for cell in grading.cells:
        if cells.is_answer(cell):
            name = cells.name(cell)
            tests = [
                (cells.name(test), cells.points(test), test.source)
                for test in cells.tests_of(name, grading.cells)
            ]
            points = cells.points(cell) + sum(points for _, points, _ in tests)
            solution = lint.without_markers(masters[cell.id].source) if tests else ""
            found.append(Exercise(name, heading or name, points, solution, tests))
            heading = ""
        elif cell.cell_type == "markdown":
            headings = re.findall(r"^#+ (.*) \([\d.]+ points?\)", cell.source, re.MULTILINE)
            heading = re.sub(r"[`$]", "", headings[-1]) if headings else heading
    return found


def _solution(master: NotebookNode, tests: list[NotebookNode]) -> NotebookNode:
    text = lint.without_markers(master.source).strip()
    if master.cell_type == "code":
        text = f"```python\n{text}\n```"
    parts = [text]
    if reasons := [line for test in tests for line in _other_choices(test.source)]:
        parts += ["The likely mistakes behind other letters:", "\n".join(reasons)]
    if not cells.is_written(master):
        parts.append(TO_GO_ON if tests else "To go on with this, copy it into your own cell.")
    summary = "Model answer" if cells.is_written(master) else "Worked solution"
    source = "\n\n".join([f"<details><summary>{summary}</summary>", *parts, "</details>"])
    cell = _own(new_markdown_cell(source, id=f"solution-{master.id}"[:64]))
    if cells.has_tag(master, cells.OPTIONAL):
        cells.add_tag(cell, cells.OPTIONAL)
    return cell


def _other_choices(test: str) -> list[str]:
    """What a multiple-choice test says of each wrong letter."""
    if "checks.choice(" not in test:
        return []
    pairs: list[tuple[ast.expr | None, ast.expr]] = []
    for node in ast.walk(ast.parse(test)):
        if isinstance(node, ast.Dict):
            pairs += zip(node.keys, node.values)
        elif isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Subscript):
            pairs.append((node.targets[0].slice, node.value))
        elif isinstance(node, ast.keyword) and len(node.arg or "") == 1:
            pairs.append((ast.Constant(node.arg), node.value))
    return sorted(
        f"- **({letter.value!s})** {reason.value!s}"
        for letter, reason in pairs
        if isinstance(letter, ast.Constant) and isinstance(reason, ast.Constant)
    )


def _own(cell: NotebookNode) -> NotebookNode:
    """Mark a cell so that, in a hand-in, it is not taken for the learner's work."""
    cells.add_tag(cell, TAG)
    if cell.cell_type == "markdown":
        cell.source += "\n\n<!-- epicourse: practice -->"
    elif packed_cells.MARK not in cell.source:
        cell.source += "\n# epicourse: practice edition"
    return cell
