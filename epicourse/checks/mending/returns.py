"""Mends for an answer that gives nothing back, still holds its placeholder, or has another name."""

import ast
import difflib
import re
from collections.abc import Iterator

from epicourse.checks.mending import edits, names
from epicourse.checks.mending.clues import Clue
from epicourse.checks.mending.edits import in_code, nodes, replace, text_of, with_lines, without


def mends(source: str) -> Iterator[str]:
    """A `return` for each function that has none, the last in the cell first."""
    for function in sorted(nodes(source, ast.FunctionDef), key=lambda f: -f.end_lineno):
        own = list(_own_statements(function))
        returns_a_value = any(isinstance(s, ast.Return) and s.value for s in own)
        if has_content(function) and not returns_a_value:
            yield from _returning(source, function, own)


def not_undone(source: str, name: str) -> Iterator[str]:
    """Without a later line that gives the answer's name another meaning, such as the blank."""
    defining = [s for s in ast.parse(source).body if name in _defined_by(s)]
    if len(defining) > 1:
        yield without(source, defining[-1])


def without_placeholder(source: str) -> Iterator[str]:
    for function in filter(has_content, nodes(source, ast.FunctionDef)):
        for statement in filter(edits.is_placeholder, _own_statements(function)):
            yield without(source, statement)


def renamed(source: str, name: str, least_likeness: float) -> Iterator[str]:
    """With another function or variable of this cell under the exercise's name."""
    statements = ast.parse(source).body
    stubs = [s for s in statements if name in _defined_by(s)]
    for stub in reversed(stubs):
        if isinstance(stub, ast.FunctionDef):
            if has_content(stub):
                return
        elif "..." not in ast.unparse(stub):
            return
        source = without(source, stub)
    likeness = {
        other: difflib.SequenceMatcher(None, other.lower(), name.lower()).ratio()
        for statement in statements
        for other in _defined_by(statement) - {name}
        if not isinstance(statement, ast.FunctionDef) or has_content(statement)
    }
    for other in sorted(likeness, key=likeness.__getitem__, reverse=True):
        is_function = re.search(rf"\bdef +{other}\b", source)
        if likeness[other] >= (least_likeness if is_function else 0.6):
            yield in_code(source, rf"(?<![\w.]){other}\b", name)


def with_arguments(source: str, name: str, clue: Clue) -> Iterator[str]:
    """With a first line that takes the arguments which the test gives."""
    for function in nodes(source, ast.FunctionDef):
        given = [text_of(source, parameter) for parameter in function.args.args]
        if function.name != name or not given or function.args.defaults:
            continue
        first, last = function.args.args[0], function.args.args[-1]
        if "rng" not in given:
            yield replace(source, last, f"{given[-1]}, rng")
        if len(given) > 1 and "missing 1 required" in clue.error:
            unused = [parameter for parameter in given if parameter in names.unused(source)]
            for spare in unused[:2]:
                yield replace(source, first, ", ".join(p for p in given if p != spare), last)


def has_content(function: ast.FunctionDef) -> bool:
    """Whether there is more to it than a docstring, `pass`, a placeholder or a bare `return`."""
    return not all(
        isinstance(statement, ast.Pass)
        or edits.is_placeholder(statement)
        or (isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant))
        or ast.unparse(statement) in ("return", "return None", "return ...")
        for statement in function.body
    )


def _returning(source: str, function: ast.FunctionDef, own: list[ast.stmt]) -> Iterator[str]:
    last, indent = function.body[-1], " " * function.body[0].col_offset
    if prints := [statement for statement in own if _printed(source, statement)]:
        yield replace(source, prints[-1], f"return {_printed(source, prints[-1])}")
        if len(prints) > 1:  # one in each branch
            yield in_code(source, r"\bprint\(", "return (")
    if isinstance(last, ast.Expr) and not ast.unparse(last).startswith("print("):
        yield replace(source, last, f"return {text_of(source, last)}")
    end = function.end_lineno or 0
    first = last.lineno if isinstance(last, ast.Return | ast.Pass) else end + 1
    for value in dict.fromkeys(_likely_results(function, own)):
        yield with_lines(source, first, end, f"{indent}return {value}")


def _likely_results(function: ast.FunctionDef, own: list[ast.stmt]) -> Iterator[str]:
    """What was made last: a function, a list that was filled, or one variable or several."""
    for inner in (s for s in own if isinstance(s, ast.FunctionDef)):
        yield inner.name
        if len(inner.args.args) == len(function.args.args):
            yield f"{inner.name}({', '.join(p.arg for p in function.args.args)})"
    filled = re.findall(r"\b(\w+)(?:\.append\(|\[.*\] [-+*]?= )", ast.unparse(function))
    assigned = [name for statement in own for name in _assigned(statement)]
    ends_in_loop = isinstance(function.body[-1], ast.For | ast.While)
    latest = list(dict.fromkeys(reversed([*assigned, *filled] if ends_in_loop else assigned)))
    yield from [*latest[:1], *filled[-1:], *latest[1:3]]
    for count in (2, 3):
        if len(latest) >= count:
            yield ", ".join(reversed(latest[:count]))


def _printed(source: str, statement: ast.stmt) -> str:
    """The values that a `print` shows, without its words."""
    call = getattr(statement, "value", None)
    if not isinstance(call, ast.Call) or ast.unparse(call.func) != "print":
        return ""
    values = []
    for argument in call.args:
        if isinstance(argument, ast.JoinedStr):
            fields = [part for part in argument.values if isinstance(part, ast.FormattedValue)]
            values += [ast.unparse(field.value) for field in fields]
        elif not isinstance(getattr(argument, "value", None), str):
            values.append(text_of(source, argument))
    return ", ".join(values)


def _own_statements(node: ast.AST) -> Iterator[ast.stmt]:
    """At any depth, but not those inside an inner function."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.stmt):
            yield child
            if not isinstance(child, ast.FunctionDef):
                yield from _own_statements(child)


def _assigned(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.AugAssign):
        return re.findall(r"^\w+$", ast.unparse(statement.target))
    targets = statement.targets if isinstance(statement, ast.Assign) else []
    parts = [part for target in targets for part in getattr(target, "elts", [target])]
    return [part.id for part in parts if isinstance(part, ast.Name)]


def _defined_by(statement: ast.stmt) -> set[str]:
    return {statement.name} if isinstance(statement, ast.FunctionDef) else set(_assigned(statement))
