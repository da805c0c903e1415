"""Reading a cell's code, and changing it in one place so that the rest stays as it was written."""

import ast
import functools
import re
import warnings
from collections.abc import Iterator
from typing import Any


def syntax_error(source: str) -> SyntaxError | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            compile(source, "<answer>", "exec")
    except SyntaxError as error:
        return error
    except (ValueError, RecursionError, MemoryError) as error:
        return SyntaxError(str(error))
    return None


def nodes(source: str, kind: Any, line: int | None = None) -> Iterator[Any]:
    """The nodes of this kind: all of them, or those that reach over one line."""
    found: Any
    for found in ast.walk(_tree(source)):
        if isinstance(found, kind) and (line is None or found.lineno <= line <= found.end_lineno):
            yield found


def is_a_definition(statement: ast.stmt) -> bool:
    """Whether it takes no time: an import, a function, a class, or an assignment with no calls."""
    if isinstance(statement, ast.Assign):
        has_calls = any(isinstance(node, ast.Call) for node in ast.walk(statement))
        return isinstance(statement.value, ast.Lambda) or not has_calls
    return isinstance(statement, ast.Import | ast.ImportFrom | ast.FunctionDef | ast.ClassDef)


def is_placeholder(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Raise) and "NotImplementedError" in ast.unparse(statement)


def text_of(source: str, node: ast.AST) -> str:
    return ast.get_source_segment(source, node) or ""


def replace(source: str, first: Any, text: str, last: Any = None) -> str:
    """With `text` in place of one node, or of all from `first` to `last`."""
    lines, last = source.encode().split(b"\n"), last or first  # a node's columns count bytes
    head = [*lines[: first.lineno - 1], lines[first.lineno - 1][: first.col_offset]]
    tail = [lines[last.end_lineno - 1][last.end_col_offset :], *lines[last.end_lineno :]]
    return b"\n".join(head).decode() + text + b"\n".join(tail).decode()


def wrap(source: str, node: ast.AST, pattern: str) -> str:
    """With a node put inside a pattern such as "int({})"."""
    return replace(source, node, pattern.format(text_of(source, node)))


def with_lines(source: str, first: int, last: int, *lines: str) -> str:
    """With these in place of the lines from `first` to `last`, which count from 1."""
    old = source.split("\n")
    return "\n".join([*old[: first - 1], *lines, *old[last:]])


def with_first_statement(source: str, function: ast.FunctionDef, statement: str) -> str:
    """With this at the top of the function, below any docstring."""
    first = function.body[bool(ast.get_docstring(function))]
    return with_lines(source, first.lineno, first.lineno - 1, " " * first.col_offset + statement)


def without(source: str, statement: ast.stmt) -> str:
    return with_lines(source, statement.lineno, statement.end_lineno or statement.lineno)


def rename(source: str, old: str, new: str) -> str:
    """Wherever `old` is read as a variable."""
    found = [n for n in nodes(source, ast.Name) if n.id == old and isinstance(n.ctx, ast.Load)]
    return replace_all(source, found, new)


def replace_all(source: str, found: list[Any], new: str) -> str:
    for node in sorted(found, key=lambda n: (n.lineno, n.col_offset), reverse=True):
        source = replace(source, node, new)
    return source


def in_code(source: str, pattern: str, new: str) -> str:
    """A regular expression replaced everywhere but in comments and quoted text."""
    quoted = r'''("""[\s\S]*?"""|"[^"\n]*"|'[^'\n]*'|#.*)'''
    parts = re.split(quoted, source)
    parts[::2] = [re.sub(pattern, new, part) for part in parts[::2]]
    return "".join(parts)


@functools.lru_cache(maxsize=16)
def _tree(source: str) -> ast.Module:
    """One for each text, so that nodes from two searches can be compared."""
    with warnings.catch_warnings(action="ignore"):
        return ast.parse(source)
