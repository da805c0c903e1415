"""Which global names a cell defines and uses."""

import ast
import functools
import symtable
import warnings
from dataclasses import dataclass, field

from IPython.core.inputtransformer2 import TransformerManager

from epicourse import moves
from epicourse.checks.mending.edits import is_a_definition

moves.keep_old_names(__name__)

STAR = "*"  # among the names that a cell defines, if it may define any
_ALTERING = ("append", "extend", "insert", "update", "sort")


@dataclass
class Names:
    defines: set[str] = field(default_factory=set)  # may be set or altered
    replaces: set[str] = field(default_factory=set)  # set outright, whatever they were before
    uses_now: set[str] = field(default_factory=set)  # read from earlier cells as this one runs
    uses_later: set[str] = field(default_factory=set)  # read inside functions, when called
    imports: dict[str, str] = field(default_factory=dict)  # the module or member behind each name

    @property
    def uses(self) -> set[str]:
        return self.uses_now | self.uses_later


@functools.lru_cache(maxsize=1024)
def names(source: str) -> Names:
    """The global names in a cell's code: none, if it does not parse."""
    found = Names()
    try:
        for statement in _parse(source).body:
            table = symtable.symtable(ast.unparse(statement), "<cell>", "exec")
            symbols = table.get_symbols()
            bound = {s.get_name() for s in symbols if s.is_assigned() or s.is_imported()}
            read = {s.get_name() for s in symbols if s.is_referenced()}
            if isinstance(statement, ast.For | ast.With):
                read -= bound
            elif isinstance(statement, ast.AugAssign):
                read |= bound
            inner = _read_inside(table)
            if isinstance(statement, ast.FunctionDef) and statement.name.startswith("test_"):
                read |= inner  # a test runs as it is defined
            else:
                found.uses_later |= inner
            found.uses_now |= read - found.replaces
            found.defines |= bound | _altered(statement)
            if isinstance(statement, ast.Import | ast.ImportFrom):
                for alias in statement.names:
                    what = f"{getattr(statement, 'module', None) or ''}.{alias.name}".lstrip(".")
                    found.imports[alias.asname or alias.name.partition(".")[0]] = what
            if _defines_anything(statement):
                found.defines.add(STAR)
            if not isinstance(statement, ast.If | ast.Try | ast.While):
                found.replaces |= bound
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return Names()
    found.uses_later -= found.replaces
    return found


@functools.lru_cache(maxsize=256)
def statements(source: str) -> list[ast.stmt]:
    """A cell's statements, which the caller must not change: none, if it does not parse."""
    try:
        found = _parse(source)
        ast.unparse(found)  # which is not possible, if it is nested too deeply
        return found.body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []


def without_tests(source: str) -> str:
    kept = [s for s in statements(source) if not getattr(s, "name", "").startswith("test_")]
    return "\n".join(map(ast.unparse, kept))


def definitions(source: str) -> str:
    """What of a cell takes no time."""
    kept = filter(is_a_definition, statements(without_tests(source)))
    return "\n".join(map(ast.unparse, kept))


def _defines_anything(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.Expr):
        return ast.unparse(statement).startswith("get_ipython().run_line_magic('run',")
    return isinstance(statement, ast.ImportFrom) and statement.names[0].name == STAR


def _parse(source: str) -> ast.Module:
    with warnings.catch_warnings(action="ignore"):
        try:
            return ast.parse(source)
        except SyntaxError:
            if source.lstrip().startswith("%%"):  # %%time and its kin run the lines below them
                source = "pass\n" + source.lstrip().partition("\n")[2]
            return ast.parse(TransformerManager().transform_cell(source))


def _read_inside(table: symtable.SymbolTable) -> set[str]:
    found = set()
    for child in table.get_children():
        found |= {s.get_name() for s in child.get_symbols() if s.is_global() and s.is_referenced()}
        found |= _read_inside(child)
    return found


def _altered(statement: ast.stmt) -> set[str]:
    """The `x` of `x[k] = ...`, `x.a = ...` or `x.append(...)`, outside function bodies."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return set()
    return {
        node.value.id
        for node in ast.walk(statement)
        if isinstance(node, ast.Subscript | ast.Attribute)
        and (isinstance(node.ctx, ast.Store) or getattr(node, "attr", "") in _ALTERING)
        and isinstance(node.value, ast.Name)
    }
