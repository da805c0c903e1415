"""Mends for code that raises an exception: for each kind of error, the changes that it suggests."""

import ast
import builtins
import difflib
import functools
import importlib
import re
from collections.abc import Iterable, Iterator
from types import ModuleType
from typing import Any

import numpy as np

from epicourse.checks.mending import returns
from epicourse.checks.mending.clues import Clue
from epicourse.checks.mending.edits import in_code, nodes, rename, replace, text_of, wrap

#: The names that beginners use without importing them, and the line that imports each.
_IMPORTS = {
    "np": "import numpy as np",
    "pd": "import pandas as pd",
    "plt": "import matplotlib.pyplot as plt",
    "sp": "import scipy as sp",
    "st": "import scipy.stats as st",
    **{name: f"from scipy import {name}" for name in ("optimize", "special", "stats")},
    **{name: f"import {name}" for name in ("heapq", "itertools", "math", "numpy", "pandas")},
    **{name: f"import {name}" for name in ("functools", "random", "scipy", "statistics")},
}
_LIBRARIES = ["numpy", "scipy.special", "scipy.stats", "scipy.optimize", "math", "itertools"]
_OTHER_WORDS = {
    "ln": "np.log",
    "length": "len",
    "null": "None",
    "push": "append",
    "add": "append",
    "rand": "random",
    "randint": "integers",
    "choose": "comb",
}
#: What NumPy 2.1 has and 2.4 lacks.
_RETIRED = {"trapz": "trapezoid", "in1d": "isin", "row_stack": "vstack"}
_ONE_NUMBER_ARRAY = r"only 0-dimensional arrays|setting an array element with a sequence"


def for_versions(clue: Clue) -> Iterator[str]:
    """Changes to code that an older NumPy runs as it is. They cost nothing."""
    source = clue.source
    if clue.name in _RETIRED and "numpy" in clue.error:
        yield in_code(source, rf"\.{clue.name}\b", f".{_RETIRED[clue.name]}")
    if re.search(_ONE_NUMBER_ARRAY, clue.error):
        for call in nodes(source, ast.Call, clue.line):
            if re.fullmatch(r"int|float|math\.\w+", ast.unparse(call.func)) and call.args:
                yield wrap(source, call.args[0], "np.squeeze({})")
        for statement in nodes(source, ast.Assign | ast.AugAssign, clue.line):
            yield wrap(source, statement.value, "np.squeeze({})")


def mends(clue: Clue, namespace: dict[str, Any]) -> Iterator[str]:
    yield from _texts_respelt(clue)
    if clue.error.startswith(("NameError", "UnboundLocalError")):
        yield from _names(clue, namespace)
    if clue.error.startswith("AttributeError"):
        yield from _attributes(clue)
    for pattern, mend in _BY_MESSAGE:
        if re.search(pattern, clue.error):
            yield from mend(clue)


def _texts_respelt(clue: Clue) -> Iterator[str]:
    """Such as "Reed-Frost", where the function is given "reed-frost"."""
    given = {_letters(text): text for text in clue.texts if _letters(text)}
    for node in nodes(clue.source, ast.Constant):
        text = given.get(_letters(node.value)) if isinstance(node.value, str) else None
        if text and text != node.value:
            yield replace(clue.source, node, f'"{text}"')


def _names(clue: Clue, namespace: dict[str, Any]) -> Iterator[str]:
    source, name = clue.source, clue.name or "".join(re.findall(r"'(\w+)'", clue.error)[:1])
    if name in _IMPORTS:
        yield f"{_IMPORTS[name]}\n{source}"
    for statement in nodes(source, ast.Expr, clue.line):
        if re.match(rf"{name} *<-", text_of(source, statement)):
            yield in_code(source, r"(?m)^(\s*[\w\[\], ]+?) *<- *", r"\1 = ")
    for statement in nodes(source, ast.Assign, clue.line):
        if len(name) == 1 and not clue.variables and ast.unparse(statement.value) == name:
            yield wrap(source, statement.value, '"{}"')  # the letter of a choice
            return
    if name in _OTHER_WORDS:
        yield rename(source, name, _OTHER_WORDS[name])
    if "rng" in clue.variables and hasattr(np.random.Generator, name):
        yield rename(source, name, f"rng.{name}")
    yield from _from_libraries(source, name)
    shared = [key for key, value in namespace.items() if isinstance(value, ModuleType)]
    shared += [key for key, value in namespace.items() if callable(value) or not clue.variables]
    for known in (clue.variables, [*shared, *vars(builtins)]):
        for alike in _alike(name, known):
            yield rename(source, name, alike)
            yield in_code(source, rf"(?<![\w.]){name}\b", alike)  # where it is also assigned


def _from_libraries(source: str, name: str) -> Iterator[str]:
    for library in _LIBRARIES:
        if len(name) > 1 and hasattr(importlib.import_module(library), name):
            is_numpy = library == "numpy"
            imported = f"from {library} import {name}\n{source}"
            yield rename(source, name, f"np.{name}") if is_numpy else imported


def _attributes(clue: Clue) -> Iterator[str]:
    source, name = clue.source, clue.name
    public = [known for known in clue.attributes if not known.startswith("_")]
    usual = [word for word in [_OTHER_WORDS.get(name, "").removeprefix("np.")] if word in public]
    for node in nodes(source, ast.Attribute, clue.line):
        if node.attr == name:
            whole, owner = re.escape(text_of(source, node)), text_of(source, node.value)
            yield from (in_code(source, rf"{whole}\b", f"{owner}.{new}") for new in usual)
            yield in_code(source, rf"{whole}\b", f"{owner.removesuffix('.random')}.{name}")
            yield in_code(source, rf"{whole}\b", name)  # it is then looked for in the libraries
            for alike in _alike(name, public):
                yield in_code(source, rf"{whole}\b", f"{owner}.{alike}")
            yield wrap(source, node.value, "np.array({})")


def _powers(clue: Clue) -> Iterator[str]:
    yield in_code(clue.source, r"\^", "**")


def _called_by_mistake(clue: Clue) -> Iterator[str]:
    """`p(1 - p)` for a product, or `x(k)` for an entry."""
    for call in nodes(clue.source, ast.Call, clue.line):
        inside = ", ".join(text_of(clue.source, argument) for argument in call.args)
        opening = text_of(clue.source, call).rpartition(f"({inside}")[0]
        if inside and opening:
            pattern = "{}[{}]" if re.search("array|list|tuple", clue.error) else "{} * ({})"
            yield replace(clue.source, call, pattern.format(opening, inside))


def _indexed_by_mistake(clue: Clue) -> Iterator[str]:
    for node in nodes(clue.source, ast.Subscript, clue.line):
        function, inside = text_of(clue.source, node.value), text_of(clue.source, node.slice)
        yield replace(clue.source, node, f"{function}({inside})")


def _arguments(clue: Clue) -> Iterator[str]:
    """Several arguments for one list, an argument left out, or R's habits in a call."""
    source = clue.source
    missing = re.search(r"missing \d required positional arguments?: (.*)", clue.error)
    for call in nodes(source, ast.Call, clue.line):
        given = [text_of(source, argument) for argument in call.args]
        if missing and given:
            names = re.findall(r"'(\w+)'", missing[1])
            yield wrap(source, call.args[-1], ", ".join(["{}", *names]))
        if len(given) > 2 and given[0] == "1":
            yield replace(source, call.args[0], given[1], call.args[1])
        if len(given) > 1:
            yield replace(source, call.args[0], f"({', '.join(given)})", call.args[-1])
        for keyword in call.keywords:
            if f"'{keyword.arg}'" in clue.error:
                yield replace(source, keyword, text_of(source, keyword.value))


def _whole_numbers(clue: Clue) -> Iterator[str]:
    source = clue.source
    for call in nodes(source, ast.Call):
        if re.fullmatch(r"np\.(zeros|empty|ones)", ast.unparse(call.func)) and not call.keywords:
            yield replace(source, call, text_of(source, call)[:-1] + ", dtype=int)")
    for call in nodes(source, ast.Call, clue.line):
        yield from (wrap(source, first, "np.int64({})") for first in call.args[:1])


def _ranges(clue: Clue) -> Iterator[str]:
    for loop in nodes(clue.source, ast.For, clue.line):
        yield wrap(clue.source, loop.iter, "range({})")


def _one_step_too_many(clue: Clue) -> Iterator[str]:
    for call in nodes(clue.source, ast.Call):
        if ast.unparse(call.func) == "range" and call.args and call.lineno <= clue.line + 2:
            yield wrap(clue.source, call.args[:2][-1], "{} - 1")


def _optimisers_report(clue: Clue) -> Iterator[str]:
    for call in nodes(clue.source, ast.Call):
        if re.search(r"\bminimize(_scalar)?$", ast.unparse(call.func)):
            yield wrap(clue.source, call, "{}.x")


def _lists_as_arrays(clue: Clue) -> Iterator[str]:
    for node in nodes(clue.source, ast.BinOp | ast.Subscript | ast.Compare, clue.line):
        for part in ast.iter_child_nodes(node):
            if isinstance(part, ast.Name | ast.Call):
                yield wrap(clue.source, part, "np.array({})")


def _methods_not_called(clue: Clue) -> Iterator[str]:
    called = {
        (call.func.end_lineno, call.func.end_col_offset) for call in nodes(clue.source, ast.Call)
    }
    for node in nodes(clue.source, ast.Attribute):
        is_method = node.attr in ("sum", "mean", "min", "max", "prod", "copy", "random")
        if is_method and (node.end_lineno, node.end_col_offset) not in called:
            yield wrap(clue.source, node, "{}()")


def _nothing_came_back(clue: Clue) -> Iterator[str]:
    yield in_code(clue.source, r"\b(\w+) *= *(\1\.(?:append|extend|sort)\()", r"\2")
    yield from returns.mends(clue.source)


def _alike(name: str, known: Iterable[str]) -> list[str]:
    by_letters = {_letters(other): other for other in known if other != name and other[0] != "_"}
    found = difflib.get_close_matches(_letters(name), by_letters, n=2, cutoff=0.6)
    return [by_letters[letters] for letters in found]


@functools.cache
def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


_BY_MESSAGE = [
    (r"bitwise_xor|for \^", _powers),
    (r"OptimizeResult", _optimisers_report),
    (r"NoneType", _nothing_came_back),
    (r"object is not callable", _called_by_mistake),
    (r"(function|method|ufunc|type|Dispatcher)'.* is not subscriptable", _indexed_by_mistake),
    (r"method'", _methods_not_called),
    (r"'(numpy\.)?int(64)?' object is not iterable", _ranges),
    (r"interpreted as an integer|Cannot cast .*int|must be integers|only integers", _whole_numbers),
    (r"'list'|list indices|multiply sequence|concatenate list", _lists_as_arrays),
    (r"^IndexError.*out of (range|bounds)", _one_step_too_many),
    (r"^TypeError|p < 0, p > 1", _arguments),
]
