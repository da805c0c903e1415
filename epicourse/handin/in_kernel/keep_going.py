"""Runs inside the kernel: a line that fails only because this is another machine costs only itself.

A package that is missing fails where it is used, not where it is imported, and a cell goes on past
a statement that fails. The cell still shows its first error. Tests are run as they are.
"""

import ast
import sys
from typing import Any, NoReturn

from epicourse.handin import TEST_ENDING

_HERE = f'__import__("importlib").import_module("{__name__}")'
_errors: list[Any] = []
_missing: dict[str, None] = {}


class Missing:
    """Stands for what could not be imported."""

    def __init__(self, error: ImportError) -> None:
        self._error = error

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        self()

    def __call__(self, *_: object, **__: object) -> NoReturn:
        raise type(self._error)(str(self._error))


def missing(name: str, namespace: dict[str, Any]) -> Any:
    """What a failed import leaves its name as: what it was, if it was anything."""
    error: Any = sys.exception()
    _missing[str(error)] = None
    return namespace.get(name, Missing(error))


def failed() -> None:
    if isinstance(sys.exception(), MemoryError):
        raise
    _errors.append(sys.exc_info())


def install(shell: Any) -> None:
    transformer = _Cells()

    def before(info: Any) -> None:
        transformer.is_on = not info.raw_cell.endswith(TEST_ENDING)
        _errors.clear()

    def after(result: Any) -> None:
        for message in _missing:
            print(f"An import failed: {message}", file=sys.stderr)
        _missing.clear()
        if _errors and not isinstance(getattr(result, "error_in_exec", None), MemoryError):
            shell.showtraceback(_errors[0], tb_offset=0)
            shell.meta.setdefault("cells_with_errors", []).append(result.info.raw_cell.strip())
        _errors.clear()

    shell.ast_transformers.append(transformer)
    shell.events.register("pre_run_cell", before)
    shell.events.register("post_run_cell", after)


class Imports(ast.NodeTransformer):
    """Gives each name that is imported a `try` of its own, unless it is in one already."""

    def visit_Try(self, node: ast.Try) -> ast.Try:
        return node

    def visit_Import(self, node: ast.Import | ast.ImportFrom) -> list[ast.stmt]:
        module = getattr(node, "module", None)
        if module == "__future__":
            return [node]
        found: list[ast.stmt] = []
        for alias in node.names:
            one = type(node)(**{**dict(ast.iter_fields(node)), "names": [alias]})
            name = alias.asname or alias.name.partition(".")[0]
            found.append(ast.copy_location(one, node))
            if name != "*" and not (module or alias.name).startswith("epicourse"):
                instead = f"{name} = {_HERE}.missing({name!r}, globals())"
                found[-1] = _tried(one, "ImportError", instead)
        return found

    visit_ImportFrom = visit_Import


class _Cells:
    is_on = False

    def visit(self, tree: ast.Module) -> ast.Module:
        if self.is_on and isinstance(tree, ast.Module):
            body = [s for s in Imports().visit(tree).body if not _is_for_display(s)]
            tree.body = [*map(_survivable, body[:-1]), *body[-1:]]  # the last shows its value
        return tree


def _is_for_display(statement: ast.stmt) -> bool:
    """`lesson.needs` only changes how a failure is shown to a learner."""
    call = getattr(statement, "value", None)
    return isinstance(call, ast.Call) and ast.unparse(call.func) == "lesson.needs"


def _survivable(statement: ast.stmt) -> ast.stmt:
    if getattr(statement, "module", None) == "__future__":
        return statement
    return _tried(statement, "Exception", f"{_HERE}.failed()")


def _tried(statement: ast.stmt, error: str, instead: str) -> ast.stmt:
    found: Any = ast.parse(f"try: pass\nexcept {error}: {instead}").body[0]
    for node in ast.walk(found):
        ast.copy_location(node, statement)
    found.body = [statement]
    return found
