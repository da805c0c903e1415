"""After a run: the real cause of a failure whose message shows only its effect."""

import ast
import builtins
import platform
import re
from dataclasses import dataclass, field
from importlib.metadata import version

from nbformat import NotebookNode

from epicourse.handin.notebook import cells, dependencies
from epicourse.handin.notebook.reading import CONFLICT
from epicourse.handin.notebook.variables import names, statements
from epicourse.handin.repairing import code_answers
from epicourse.handin.running.execute import error_of, marks_of, message_of

_ABSENT = re.compile(r"No module named '([\w.]{1,60})'")
_CRASHES = {"Crashed", "Mended", "TestError"}
#: Errors that code may meet only because the libraries or Python are not the student's.
_VERSIONS = re.compile(
    r"module '(numpy|scipy|pandas|math|itertools|random|statistics)[\w.]*' has no attribute"
    r"|cannot import name|only 0-dimensional|was removed|f-string"
)
_LATE_MAGIC = re.compile(r"\A\s*(?:#.*\n\s*)+(%%\w+)")


@dataclass
class Causes:
    notes: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)


def own_sources(notebook: NotebookNode) -> list[str]:
    """All the code that a student wrote."""
    return [c.source for c in notebook.cells if cells.is_students(c) and c.cell_type == "code"]


def own_code(notebook: NotebookNode) -> list[NotebookNode]:
    """The cells that a student wrote, of those that were run."""
    return [c for c in notebook.cells if c.get("execution_count") and cells.is_students(c)]


def explain(notebook: NotebookNode) -> Causes:
    """Say what went wrong. A test that took an answer for a blank is put right as well."""
    code, found = notebook.cells, Causes()
    wanted: dict[str, list[str]] = {}  # the answers that use each missing package
    all_tests = list(filter(cells.is_test, code))
    for answer in (c for c in code if cells.is_answer(c) and c.cell_type == "code"):
        name = cells.name(answer)
        tests = cells.tests_of(name, all_tests)
        if not (failure := "\n".join(filter(None, map(_failure, tests)))):
            continue
        used = dependencies.behind(code, [answer])
        errors = "\n".join([failure, *map(message_of, used if "is not defined" in failure else [])])
        for package in _absent(errors):
            wanted.setdefault(package, []).append(name)
        if cause := code_answers.leftover(answer.source, name):
            for error in (e for e in map(error_of, tests) if e and e.ename == "NotAnswered"):
                error.update(ename="CheckFailed", evalue=cause, traceback=[cause])
        elif any(map(_has_crashed, tests)):
            cause = _overwritten(answer, used, code) or _hidden_by_magic(answer)
            if not _absent(errors):
                found.flags += _other_machine(name, tests, errors)
        if cause:
            found.notes.append(f"{name}: {cause}")
    for package, answers in wanted.items():
        found.flags.append(
            f"{', '.join(answers)} could not run without {package}, which is neither installed "
            "for grading nor handed in."
        )
    own = own_code(notebook)
    shown = [o.get("text") or o.get("evalue", "") for cell in own for o in cell.outputs]
    if unused := [package for package in _absent("\n".join(shown)) if package not in wanted]:
        listed = ", ".join(unused[:10])
        found.notes.append(f"Not available in grading, and no mark depended on it: {listed}.")
    for cell in own:
        if error_of(cell) and CONFLICT.search(cell.source.encode(errors="replace")):
            found.notes.append(
                f"There are git's conflict markers (<<<<<<<) in {_describe(cell, code)}, so it "
                "cannot run. Keep one version, and delete the markers."
            )
        if magic := _LATE_MAGIC.match(cell.source):
            found.notes.append(
                f"In {_describe(cell, code)}, {magic[1]} was ignored: it must be the first line, "
                "above any comment, or the cell fails in Jupyter."
            )
    return found


def _failure(test: NotebookNode) -> str:
    """All that a test said against an answer."""
    marks = marks_of(test)
    return message_of(test) or "\n".join(marks.messages if marks else [])


def _has_crashed(test: NotebookNode) -> bool:
    error, marks = error_of(test), marks_of(test)
    if error:
        return error.ename in _CRASHES or error.ename.endswith("Error")
    if marks is None or marks.earned == marks.points:
        return False
    return marks.is_mended or any(criterion.failure in _CRASHES for criterion in marks.criteria)


def _other_machine(name: str, tests: list[NotebookNode], errors: str) -> list[str]:
    """A flag, if an answer that crashes here may well have run for the student."""
    libraries = [f"{library} {version(library)}" for library in ("NumPy", "SciPy", "pandas")]
    here = f"Python {platform.python_version()}, {', '.join(libraries)}"
    if any(cells.has_tag(test, cells.PASSED) and _crashes_at_once(test) for test in tests):
        return [f"{name} crashes in grading ({here}), though its saved check says that it passed."]
    if _VERSIONS.search(errors):
        return [f"{name} crashes in grading ({here}), and might run with other versions."]
    return []


def _crashes_at_once(test: NotebookNode) -> bool:
    """In the first criterion, which the visible check has too."""
    marks = marks_of(test)
    return not marks or marks.is_mended or any(c.failure in _CRASHES for c in marks.criteria[:1])


def _hidden_by_magic(answer: NotebookNode) -> str:
    magic = re.match(r"\s*(%%(?!time|capture)\w+)", answer.source)
    return f"its cell begins with {magic[1]}, so Python does not run it as usual." if magic else ""


def _absent(text: str) -> list[str]:
    found = (name for name in _ABSENT.findall(text) if not name.startswith("epicourse"))
    return list(dict.fromkeys(found))


def _overwritten(answer: NotebookNode, used: list[NotebookNode], code: list[NotebookNode]) -> str:
    """The student's line that gave a new meaning to the answer's name, or to one that it uses."""
    name, start = cells.name(answer), code.index(answer)
    end = code.index(cells.tests_of(name, code)[0])
    setup = [names(cell.source).imports for cell in code if cells.has_tag(cell, cells.SETUP)]
    usual = {n: what for imports in setup for n, what in imports.items()}
    at_risk = {n for cell in used for n in names(cell.source).uses} & {*usual, *vars(builtins)}
    for k in reversed(range(end)):
        cell = code[k]
        if not (cells.is_students(cell) and cell.get("execution_count")):
            continue
        for statement in reversed(statements(cell.source)):
            bound = names(text := ast.unparse(statement))
            lost = bound.replaces & at_risk
            at_risk -= lost  # only the last line to set a name counts
            lost -= {n for n, what in bound.imports.items() if usual.get(n, what) == what}
            if isinstance(statement, ast.Assign) and k >= start:
                lost |= {name} & bound.replaces & (bound.uses_now if k == start else {name})
            if lost and not isinstance(statement, ast.FunctionDef):
                where = _describe(cell, code, quote=statement.lineno > 1)
                return (
                    f"`{text.splitlines()[0][:70]}`, in {where}, replaces "
                    f"`{min(lost)}`. Give that variable another name, and restart the kernel."
                )
    return ""


def _describe(cell: NotebookNode, code: list[NotebookNode], *, quote: bool = True) -> str:
    if cells.is_answer(cell):
        return f"the cell of {cells.name(cell)}"
    at = code.index(cell)
    above, below = (
        [cells.name(c) for c in part if cells.is_answer(c)] for part in (code[:at], code[at:])
    )
    near = f" below {above[-1]}" if above else f" above {below[0]}" if below else ""
    start = cell.source.strip().splitlines()[0][:40]
    return f"your cell{near} that begins `{start}`" if quote else f"your cell{near}"
