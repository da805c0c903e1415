"""Mends for a name that is misspelt, not imported, never set, or used for two things."""

import ast
import builtins
import difflib
import importlib
import re
from collections.abc import Iterable, Iterator
from types import ModuleType
from typing import Any

import numpy as np

from epicourse.checks.mending.clues import Clue
from epicourse.checks.mending.edits import (
    in_code,
    nodes,
    rename,
    replace,
    replace_all,
    text_of,
    with_first_statement,
    wrap,
)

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
_LIBRARIES = ["scipy.special", "scipy.stats", "scipy.optimize", "math", "itertools", "collections"]
#: Other languages' words, and Python's for each.
_WORDS = {
    "e": "np.e",
    "Inf": "np.inf",
    "NaN": "np.nan",
    "NULL": "None",
    "null": "None",
    "ln": "np.log",
    "length": "len",
    "nrow": "len",
    "numeric": "np.zeros",
    "ifelse": "np.where",
    "pmin": "np.minimum",
    "pmax": "np.maximum",
    "choose": "special.comb",
    "lbeta": "special.betaln",
    "lgamma": "special.gammaln",
    "plogis": "special.expit",
    "qlogis": "special.logit",
    "qnorm": "stats.norm.ppf",
    "qchisq": "stats.chi2.ppf",
    "dbinom": "stats.binom.pmf",
    "dbeta": "stats.beta.pdf",
    "push": "append",
    "add": "append",
    "rand": "random",
    "randint": "integers",
    "randn": "standard_normal",
    "expon": "exponential",
}
#: Calls whose arguments move as well. {all} is all of them, and {rest} all but the first.
_CALLS = {
    "c": "np.hstack([{all}])",
    "rbind": "np.vstack([{all}])",
    "cbind": "np.column_stack([{all}])",
    "rep": "np.full({rest}, {first})",
    "rbinom": "rng.binomial({rest}{size})",
    "rbeta": "rng.beta({rest}{size})",
    "rnorm": "rng.normal({rest}{size})",
    "rexp": "rng.exponential(1 / ({rest}){size})",
    "runif": "rng.uniform(0, 1{size})",
    "rmultinom": "rng.multinomial({rest})",
    "bernoulli": "rng.binomial(1, {all})",
}


def undefined(clue: Clue, namespace: dict[str, Any]) -> Iterator[str]:
    source, name = clue.source, clue.name
    if name in _IMPORTS:
        yield f"{_IMPORTS[name]}\n{source}"
    yield in_code(source, rf"(?m)^(\s*{name}) *<- *", r"\1 = ")
    for statement in nodes(source, ast.Assign, clue.line):
        if len(name) == 1 and not clue.variables and ast.unparse(statement.value) == name:
            yield wrap(source, statement.value, '"{}"')  # the letter of a choice
            return
    yield from _translated(source, name, name)
    if hasattr(np.random.Generator, name) and f"{name}(" in source:
        yield rename(source, name, f"rng.{name}")
    own = _own_names(source)
    if name == "q" and "p" in own:  # as in every book on the subject
        yield rename(source, name, "(1 - p)")
    yield from (rename(source, name, other) for other in alike(name, own, 0.75))
    if len(name) > 1:
        if hasattr(np, name):
            yield rename(source, name, f"np.{name}")
        for library in _LIBRARIES:
            if hasattr(importlib.import_module(library), name):
                yield f"from {library} import {name}\n{source}"
    yield from _made_a_function(clue)
    shared = [
        key
        for key, value in namespace.items()
        if callable(value) or isinstance(value, ModuleType) or not clue.variables
    ]
    others = [*alike(name, own), *alike(name, [*shared, *vars(builtins)]), *unused(source)]
    yield from (rename(source, name, other) for other in others)


def never_set(clue: Clue) -> Iterator[str]:
    """A variable of the function that is read before it has a value."""
    source, name = clue.source, re.findall(r"'(\w+)'", clue.error)[0]
    yield from two_meanings(clue)
    function = max(nodes(source, ast.FunctionDef, clue.line), key=lambda f: f.lineno)  # innermost
    arguments = [argument.arg for argument in function.args.args]
    for other in alike(name, _own_names(source), 0.75):
        yield in_code(source, rf"(?<![\w.]){name}\b", other)
    stems = [argument for argument in arguments if argument in name.split("_")]
    is_a_product = re.search(rf"\b{name} (\*=|= {name} ?\*)", source)
    starts = ["1", "0"] if is_a_product else ["0", "0.5", "[]"]
    for start in [*stems, *alike(name, arguments), *starts]:
        yield with_first_statement(source, function, f"{name} = {start}")


def two_meanings(clue: Clue) -> Iterator[str]:
    """One name for a number and also for a function, a module or an array."""
    source = clue.source
    variables = list(nodes(source, ast.Name))
    owners = [call.func for call in nodes(source, ast.Call)]
    owners += [node.value for node in nodes(source, ast.Subscript | ast.Attribute)]
    assigned = {node.id for node in variables if isinstance(node.ctx, ast.Store)}
    here = [node for node in nodes(source, ast.Name, clue.line) if node in owners]
    for name in dict.fromkeys(node.id for node in here):
        if hasattr(np.random.Generator, name):
            calls = [node for node in owners if getattr(node, "id", "") == name]
            yield replace_all(source, calls, f"rng.{name}")
        if name in assigned:
            numbers = [node for node in variables if node.id == name and node not in owners]
            yield replace_all(source, numbers, f"{name}_")


def missing_attribute(clue: Clue) -> Iterator[str]:
    source, name = clue.source, clue.name
    public = [known for known in clue.attributes if not known.startswith("_")]
    for node in (n for n in nodes(source, ast.Attribute, clue.line) if n.attr == name):
        whole, owner = text_of(source, node), text_of(source, node.value)
        yield from _translated(source, whole, name)
        news = [f"{owner}.{_WORDS[name]}"] if _WORDS.get(name) in public else []
        news += [f"{owner.removesuffix('.random')}.{name}"]
        news += [f"{owner}.{other}" for other in alike(name, public, 0.75)]
        news += [name, f"np.array({owner}).{name}", f"list({owner}).{name}"]
        news += [f"{owner}.{other}" for other in alike(name, public)]
        news += [f"len({owner})"] if name in ("length", "len") else []
        yield from (in_code(source, rf"{re.escape(whole)}\b", new) for new in news)
        for statement in nodes(source, ast.Assign | ast.Expr, clue.line):
            if name == "append" and getattr(statement.value, "args", None):
                row = text_of(source, statement.value.args[0])
                for grown in ("pd.concat([{}, pd.DataFrame([{}])])", "np.vstack([{}, {}])"):
                    yield replace(source, statement, f"{owner} = {grown.format(owner, row)}")
                yield replace(source, statement, f"{owner} = np.append({owner}, {row})")


def for_arguments(source: str, namespace: dict[str, Any]) -> Iterator[str]:
    """With each argument that is ignored in place of a notebook variable that is used."""
    own = _own_names(source)
    used = dict.fromkeys(node.id for node in nodes(source, ast.Name) if node.id not in own)
    values = {name: namespace[name] for name in used if name in namespace}
    outside = [name for name, value in values.items() if not isinstance(value, ModuleType)]
    for argument in unused(source):
        named_after = [name for name in outside if argument in name.split("_")]
        for name in named_after or outside[:3]:
            yield rename(source, name, argument)


def unused(source: str) -> list[str]:
    read = {node.id for node in nodes(source, ast.Name) if isinstance(node.ctx, ast.Load)}
    return [node.arg for node in nodes(source, ast.arg) if node.arg not in {*read, "rng"}]


def alike(name: str, known: Iterable[str], least: float = 0.6) -> list[str]:
    by_letters = {letters(other): other for other in known if other != name and other[0] != "_"}
    found = difflib.get_close_matches(letters(name), by_letters, n=2, cutoff=least)
    return [by_letters[each] for each in found]


def letters(text: str) -> str:
    """What is left of a word without its capitals and punctuation, and with 0 and 1 as letters."""
    return re.sub(r"[\W_]", "", text).casefold().replace("0", "o").replace("1", "l")


def _own_names(source: str) -> list[str]:
    stored = [node.id for node in nodes(source, ast.Name) if isinstance(node.ctx, ast.Store)]
    defined = [node.name for node in nodes(source, ast.FunctionDef)]
    return [*(node.arg for node in nodes(source, ast.arg)), *stored, *defined]


def _translated(source: str, written: str, name: str) -> Iterator[str]:
    if name in _WORDS:
        yield in_code(source, rf"(?<![\w.]){re.escape(written)}\b", _WORDS[name])
    while name in _CALLS:
        calls = [call for call in nodes(source, ast.Call) if text_of(source, call.func) == written]
        if not (calls and calls[0].args):
            yield source
            return
        arguments = calls[0].args + [keyword.value for keyword in calls[0].keywords]
        given = [text_of(source, argument) for argument in arguments]
        parts = {"all": ", ".join(given), "first": given[0], "rest": ", ".join(given[1:])}
        size = "" if given[0] == "1" else f", size={given[0]}"
        source = replace(source, calls[0], _CALLS[name].format(**parts, size=size))


def _made_a_function(clue: Clue) -> Iterator[str]:
    """`minimize(f(p))`, where p was to be the unknown."""
    for call in nodes(clue.source, ast.Call, clue.line):
        if call.args and re.search("minimize|brentq|root|fsolve", ast.unparse(call.func)):
            yield wrap(clue.source, call.args[0], f"lambda {clue.name}: {{}}")
