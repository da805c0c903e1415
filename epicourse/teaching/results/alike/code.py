"""What is left of code when its names, layout and comments are taken away."""

import ast
import contextlib
import io
import re
import tokenize
import warnings
from dataclasses import dataclass


@dataclass(frozen=True)
class Shape:
    text: str = ""  # with no layout, comments, imports or printing
    nameless: str = ""  # and with its own names numbered in the order of their first use

    @property
    def size(self) -> int:
        """In names and numbers."""
        return len(re.findall(r"\w+", self.nameless))


def shape(source: str, exercise: str) -> Shape:
    """An empty one, if the code is not Python."""
    try:
        tree = _Bare().visit(what_is_used(source, exercise))
        text = ast.unparse(tree)
        _number_names(tree)
        return Shape(text, ast.unparse(tree))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return Shape()


def what_is_used(source: str, exercise: str) -> ast.Module:
    """The statements that make the exercise's name, and those that they need."""
    with warnings.catch_warnings(action="ignore"):
        tree = ast.parse(source)
    wanted, kept = {exercise}, []
    while more := [s for s in tree.body if s not in kept and _makes(s) & wanted]:
        kept += more
        wanted |= {n.id for s in more for n in ast.walk(s) if isinstance(n, ast.Name)}
    tree.body = [statement for statement in tree.body if statement in kept]
    return tree


def comments(source: str) -> list[str]:
    found = []
    with contextlib.suppress(SyntaxError, tokenize.TokenError, ValueError):
        for token in tokenize.generate_tokens(io.StringIO(source).readline):
            if token.type == tokenize.COMMENT:
                found.append(token.string)
    return found


def _makes(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {(alias.asname or alias.name).partition(".")[0] for alias in statement.names}
    parts = [n for n in ast.walk(statement) if isinstance(n, ast.Subscript | ast.Attribute)]
    return _assigned(statement) | {ast.unparse(part.value) for part in parts if _changes(part)}


def _changes(part: ast.Subscript | ast.Attribute) -> bool:
    """As in `rows[0] = row` and `rows.append(row)`."""
    grows = isinstance(part, ast.Attribute) and part.attr in ("append", "extend", "update")
    return grows or isinstance(part.ctx, ast.Store)


def _assigned(tree: ast.AST) -> set[str]:
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    return {node.id for node in names if isinstance(node.ctx, ast.Store)}


class _Bare(ast.NodeTransformer):
    """Takes out what can be added to code without changing what it returns."""

    def visit_Import(self, node: ast.stmt) -> None:
        return None

    visit_ImportFrom = visit_Pass = visit_Import

    def visit_Expr(self, node: ast.Expr) -> ast.Expr | None:
        is_print = isinstance(node.value, ast.Call) and ast.unparse(node.value.func) == "print"
        return None if is_print or isinstance(node.value, ast.Constant) else node


def _number_names(tree: ast.Module) -> None:
    own, numbers = _assigned(tree), dict[str, str]()

    def number(name: str) -> str:
        return numbers.setdefault(name, f"v{len(numbers)}")

    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            own.add(node.name)
            node.name, node.returns = number(node.name), None
        elif isinstance(node, ast.arg):
            own.add(node.arg)
            node.arg, node.annotation = number(node.arg), None
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and node.id in own:
            node.id = number(node.id)
