"""What the build does to a test cell that is a `checks.scheme`."""

import ast
import builtins
import functools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from nbformat import NotebookNode

import epicourse.models
from epicourse.checks import carried
from epicourse.handin.notebook import cells, criteria
from epicourse.handin.notebook.variables import names
from epicourse.handin.repairing.imported_files import imported

FOLD_LINES = 12  # a longer check is folded in the release
_MODELS = Path(epicourse.models.__file__).parent


def is_scheme(cell: NotebookNode) -> bool:
    return cells.is_test(cell) and bool(re.search(r"^@checks\.scheme\b", cell.source, re.MULTILINE))


def marking_source(
    cell: NotebookNode,
    models: dict[str, str],
    *,
    show: bool = True,
    master: Sequence[NotebookNode] = (),
) -> str:
    """The test, made to give marks. It ends in the number earned, as nbgrader expects.

    `models` are the model answers that stand in for the earlier exercises. With `show`, the
    test also sends its criteria to the grader.
    """
    stated = _stated_for(cell, master)
    modules = _model_modules(f"{stated}\n{cell.source}")
    # A test that needs no more keeps the text whose checksum earlier releases stored with marks.
    options: dict[str, object] = {} if show else {"show": False}
    if stated or modules:
        answers = [cells.name(other) for other in master if cells.is_answer(other)]
        options |= {"answers": answers, "stated": stated, "modules": modules}
    listed = "".join(f", {key}={value!r}" for key, value in options.items())
    start = f"checks.marking({cells.points(cell):g}, {models!r}{listed})"
    hidden = "### BEGIN HIDDEN TESTS\n{}\n### END HIDDEN TESTS".format
    return "\n".join([hidden(start), cell.source.rstrip(), hidden(f"{cells.name(cell)}.earned")])


def _stated_for(test: NotebookNode, master: Sequence[NotebookNode]) -> str:
    """The solution-only cells that define a name which this test could find nowhere else."""
    code = [cell for cell in master if cell.cell_type == "code"]
    secret = [cell.source for cell in code if cells.has_tag(cell, cells.SOLUTION_ONLY)]
    released = [cell.source for cell in code if cell.source not in secret]
    found_elsewhere = set(vars(builtins)).union(*(names(source).defines for source in released))
    wanted, stated = set(names(test.source).uses), list[str]()
    for source in reversed(secret):
        if names(source).defines & (wanted - found_elsewhere):
            wanted |= names(source).uses
            stated.insert(0, source)
    return "\n".join(stated)


@functools.lru_cache(maxsize=256)
def _model_modules(source: str) -> dict[str, str]:
    """The modules of `epicourse.models` that this code imports, each after those that it does."""
    found: dict[str, str] = {}
    for name in sorted(imported(source)):
        package, _, stem = name.rpartition(".")
        if package == carried.PACKAGE and (file := _MODELS / f"{stem}.py").is_file():
            text = file.read_text(encoding="utf-8")
            found |= _model_modules(text) | {name: text}
    return found


def fold(cell: NotebookNode) -> None:
    """Fold a long check, in the ways that JupyterLab and Colab understand."""
    name = re.search(r"^def (test_\w+)", cell.source, re.MULTILINE)
    if name and "@checks.scheme" in cell.source and len(cell.source.splitlines()) > FOLD_LINES:
        title = f"# @title Run this cell to check {cells.exercise_of(name[1])}"
        cell.source = f"{title}\n{cell.source}"
        cell.metadata.update(jupyter={"source_hidden": True}, cellView="form")


def problems(cell: NotebookNode, visible: str) -> Iterator[str]:
    """What is wrong with a scheme, given the part of it that is released."""
    try:
        tree = ast.parse(cell.source)
        ast.parse(visible)
    except SyntaxError as error:
        yield f"the test, or what is left of it without its hidden regions, has: {error.msg}"
        return
    functions = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
    if cells.name(cell) not in functions:
        yield f"the test's function should be named {cells.name(cell)}"
    if re.search(r"^@checks\.scheme(?!\()", cell.source, re.MULTILINE):
        yield "write @checks.scheme(), with brackets"
    if carried.PACKAGE in visible:
        yield f"students do not have {carried.PACKAGE}, so import it in the hidden region"
    points = [points for _, points in criteria.declared(cell.source)]
    numbers = [number for number in points if isinstance(number, int | float)]
    if numbers != points:
        yield "the points of each criterion should be a plain number"
        return
    total = sum(numbers)
    if abs(total - cells.points(cell)) > 1e-6:
        yield f"its criteria add up to {total:g} points, but the cell has {cells.points(cell):g}"
