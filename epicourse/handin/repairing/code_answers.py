"""Finding the cell that answers an exercise, and reading what is left of its placeholder."""

import ast

from nbformat import NotebookNode

from epicourse.checks.mending.edits import is_placeholder
from epicourse.handin.notebook import cells
from epicourse.handin.notebook.releases import ANSWER
from epicourse.handin.notebook.variables import names, statements
from epicourse.handin.repairing.origins import Traced


def find(
    place: int, lesson: list[NotebookNode], given: list[Traced], flags: list[str]
) -> int | None:
    """The finished definition that the test would meet, or else the last one anywhere."""
    name = cells.name(lesson[place])
    own = [k for k, traced in enumerate(given) if traced.place == place]
    defining = [
        k
        for k, traced in enumerate(given)
        if name in names(traced.code).defines and (k in own or not traced.is_untouched)
    ]
    if len(defining) < 2 and defining == own:
        return next(iter(own), None)
    is_function = isinstance(_binding(lesson[place].source, name), ast.FunctionDef)

    def is_meant_as_the_answer(k: int) -> bool:
        if k in own:
            return True
        if is_function and _is_a_result(given[k].code, name):
            return False
        is_for_another_exercise = given[k].kind == ANSWER
        has_used_own_cell = bool(own) and not given[own[-1]].is_untouched
        return not (is_for_another_exercise and has_used_own_cell)

    finished = [k for k in defining if not is_unfinished(given[k].code, name)]
    real = [k for k in finished if is_meant_as_the_answer(k)]
    begun = [k for k in own if not given[k].is_untouched]
    candidates = real or begun or finished or own or defining
    if not candidates:
        return None
    test = tested_at(place, lesson, given, (own or candidates)[0])
    above_the_test = [k for k in candidates if k < test]
    position = max(above_the_test or candidates)
    below = [k for k in real if k > position and not given[k].cell.is_optional]
    others = [given[k].code for k in below if given[k].code != given[position].code]
    if any(_starts_afresh(source, name) for source in others):
        flags.append(f"{name} is defined again below its check; the one above it counts.")
    return position


def tested_at(place: int, lesson: list[NotebookNode], given: list[Traced], start: int) -> int:
    """Where in the hand-in, after `start`, an answer's test is; failing that, its end."""
    tests = {cells.name(test) for test in cells.tests_of(cells.name(lesson[place]), lesson)}
    found = (k for k, t in enumerate(given) if t.versions and t.versions[0].name in tests)
    return next((k for k in found if k > start), len(given))


def is_unfinished(source: str, name: str) -> bool:
    """Whether this code leaves `name` as a placeholder."""
    return _placeholder(_binding(source, name)) is not None


def leftover(source: str, name: str) -> str:
    """What to delete, if a placeholder is all that stands in the way of an answer."""
    before, last = _bindings(source, name)[:-1], _binding(source, name)
    stub = _placeholder(last)
    if last is None or stub is None:
        return ""
    if isinstance(last, ast.FunctionDef) and stub is not last.body[-1]:
        return f"Delete line {stub.lineno}, `raise NotImplementedError`: your code is below it."
    if all(map(_placeholder, before)):
        return ""
    if stub is last:
        return f"Delete line {stub.lineno}, `{name} = ...`: it undoes your answer above it."
    return f"Delete lines {last.lineno} to {last.end_lineno}: they undo your answer above them."


def _bindings(source: str, name: str) -> list[ast.stmt]:
    return [s for s in statements(source) if name in names(ast.unparse(s)).defines]


def _binding(source: str, name: str) -> ast.stmt | None:
    return next(reversed(_bindings(source, name)), None)


def _placeholder(binding: ast.stmt | None) -> ast.stmt | None:
    if isinstance(binding, ast.Assign) and getattr(binding.value, "value", None) is Ellipsis:
        return binding
    if isinstance(binding, ast.FunctionDef):
        for statement in binding.body:
            if is_placeholder(statement):
                return statement
            if any(isinstance(node, ast.Return) for node in ast.walk(statement)):
                break
    return None


def _starts_afresh(source: str, name: str) -> bool:
    """False for code that only builds on an answer, as by adding a column to a table."""
    found = names(source)
    return name in found.replaces and name not in found.uses_now


def _is_a_result(source: str, name: str) -> bool:
    """Whether a function's name is only given to a value, as in `f = f(3)`."""
    return all(
        isinstance(s, ast.Assign | ast.AugAssign | ast.For)
        and not isinstance(getattr(s, "value", None), ast.Lambda | ast.Name)
        for s in _bindings(source, name)
    )
