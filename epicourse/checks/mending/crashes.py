"""Mends for code that raises an exception: for each kind of error, the changes that it suggests."""

import ast
import re
from collections.abc import Iterator
from typing import Any

from epicourse.checks.mending import names, returns
from epicourse.checks.mending.clues import Clue
from epicourse.checks.mending.edits import (
    in_code,
    nodes,
    replace,
    text_of,
    with_first_statement,
    wrap,
)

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
    yield from _out_of_its_class(clue)
    if clue.error.startswith("NameError"):
        yield from names.undefined(clue, namespace)
    for pattern, mend in _BY_MESSAGE:
        if re.search(pattern, clue.error):
            yield from mend(clue)


def _texts_respelt(clue: Clue) -> Iterator[str]:
    """Such as "Reed-Frost", where the function is given "reed-frost"."""
    given = {names.letters(text): text for text in clue.texts if names.letters(text)}
    for node in nodes(clue.source, ast.Constant):
        text = given.get(names.letters(node.value)) if isinstance(node.value, str) else None
        if text and text != node.value:
            yield replace(clue.source, node, f'"{text}"')


def _out_of_its_class(clue: Clue) -> Iterator[str]:
    """A method, cut out of a class that held the generator."""
    if re.search(r"def \w+\(self,", clue.source) and "class " not in clue.source:
        plain = re.sub(r"\bself(\.|, *)", "", clue.source)
        yield plain
        yield re.sub(r"(?m)^(def .*)\):", r"\1, rng):", plain)


def _powers(clue: Clue) -> Iterator[str]:
    yield in_code(clue.source, r"\^", "**")


def _called_by_mistake(clue: Clue) -> Iterator[str]:
    """`p(1 - p)` for a product, or `x(k)` for an entry."""
    for call in nodes(clue.source, ast.Call, clue.line):
        inside = ", ".join(text_of(clue.source, argument) for argument in call.args)
        opening = text_of(clue.source, call).rpartition(f"({inside}")[0]
        if not inside:  # x.size()
            yield replace(clue.source, call, text_of(clue.source, call.func))
        elif opening:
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
            lacking = re.findall(r"'(\w+)'", missing[1])
            yield wrap(source, call.args[-1], ", ".join(["{}", *lacking]))
        if len(given) > 2 and given[0] == "1":
            yield replace(source, call.args[0], given[1], call.args[1])
        if len(given) > 1:
            yield replace(source, call.args[0], f"({', '.join(given)})", call.args[-1])
        if len(given) == 1 and missing:
            yield wrap(source, call.args[0], "*{}")
        keywords = {keyword.arg: keyword for keyword in call.keywords}
        if "rate" in keywords:
            rate = text_of(source, keywords["rate"].value)
            yield replace(source, keywords["rate"], f"1 / ({rate})")
        values = given + [text_of(source, keyword.value) for keyword in call.keywords]
        if keywords or "positional" in clue.error:
            for kept in (values, values[1:], values[:-1]):
                yield replace(source, call, f"{text_of(source, call.func)}({', '.join(kept)})")


def _whole_numbers(clue: Clue) -> Iterator[str]:
    source = clue.source
    for call in nodes(source, ast.Call):
        if re.fullmatch(r"np\.(zeros|empty|ones)", ast.unparse(call.func)) and not call.keywords:
            yield replace(source, call, text_of(source, call)[:-1] + ", dtype=int)")
    for call in nodes(source, ast.Call, clue.line):
        yield from (wrap(source, first, "np.int64({})") for first in call.args[:1])


def _ranges(clue: Clue) -> Iterator[str]:
    for loop in nodes(clue.source, ast.For | ast.comprehension):
        if loop.iter.lineno == clue.line:
            yield wrap(clue.source, loop.iter, "range({})")
    yield in_code(clue.source, r"range\(len\((\w+)\)\)", r"range(\1)")


def _range_of_a_list(clue: Clue) -> Iterator[str]:
    for call in nodes(clue.source, ast.Call, clue.line):
        if ast.unparse(call.func) == "range" and call.args:
            yield wrap(clue.source, call.args[-1], "len({})")
            yield replace(clue.source, call, text_of(clue.source, call.args[-1]))


def _unpacking(clue: Clue) -> Iterator[str]:
    for loop in nodes(clue.source, ast.For | ast.comprehension):
        if loop.iter.lineno == clue.line:
            inside = text_of(clue.source, loop.iter)
            inside = inside.strip("()") if isinstance(loop.iter, ast.Tuple) else inside
            yield replace(clue.source, loop.iter, f"zip({inside})")
            yield replace(clue.source, loop.iter, f"enumerate({inside})")
    for statement in nodes(clue.source, ast.Assign, clue.line):
        yield wrap(clue.source, statement.value, "np.transpose({})")
        yield wrap(clue.source, statement.targets[0], "{}, *_")


def _whole_arrays(clue: Clue) -> Iterator[str]:
    """`and`, `not`, `max` and the module `math` take one number at a time."""
    source = clue.source
    yield in_code(in_code(source, r"\bmath\.comb\b", "special.comb"), r"\bmath\.(?=[el]|sq)", "np.")
    yield in_code(source, r"\bmath\.factorial\b", "special.factorial")
    yield in_code(source, r"(?<![\w.])(min|max)\((?=[^()]*,)", r"np.\1imum(")
    yield in_code(source, r"(?<![\w.])int\(", "np.int64(")
    yield _entry_by_entry(source, clue.line)
    for statement in nodes(source, ast.If | ast.While):
        if statement.lineno == clue.line:
            yield from (wrap(source, statement.test, f"np.{f}({{}})") for f in ("any", "all"))


def _entry_by_entry(source: str, line: int) -> str:
    """With each `and`, `or`, `not` and `if ... else` on this line as NumPy writes it."""
    for node in nodes(source, ast.BoolOp | ast.UnaryOp | ast.IfExp, line):
        if isinstance(node, ast.BoolOp):
            sign = " & " if isinstance(node.op, ast.And) else " | "
            new = sign.join(f"({text_of(source, value)})" for value in node.values)
        elif isinstance(node, ast.IfExp):
            parts = ", ".join(text_of(source, n) for n in (node.test, node.body, node.orelse))
            new = f"np.where({parts})"
        elif isinstance(node.op, ast.Not):
            new = f"~({text_of(source, node.operand)})"
        else:
            continue
        return _entry_by_entry(replace(source, node, new), line)
    return source


def _bitwise(clue: Clue) -> Iterator[str]:
    """`a > 0 & b > 0`, in which & goes first."""
    yield in_code(in_code(clue.source, r" & ", " and "), r" \| ", " or ")


def _past_the_end(clue: Clue) -> Iterator[str]:
    """A list grows by `append`, and not by setting its next entry."""
    for name in re.findall(r"(?m)^\s*(\w+) = \[", clue.source):
        for index in (r"[^\]]*", r"[^\]]*\+ ?1"):
            yield in_code(clue.source, rf"(?m)^(\s*{name})\[{index}\] = (.*)", r"\1.append(\2)")


def _tuples_as_lists(clue: Clue) -> Iterator[str]:
    for node in nodes(clue.source, ast.BinOp, clue.line):
        yield from (wrap(clue.source, side, "list({})") for side in (node.left, node.right))
    for function in nodes(clue.source, ast.FunctionDef, clue.line):
        for name in [n.id for n in nodes(clue.source, ast.Name, clue.line)][:3]:
            yield with_first_statement(clue.source, function, f"{name} = list({name})")
    for statement in nodes(clue.source, ast.Assign):
        if isinstance(statement.value, ast.Tuple):
            yield wrap(clue.source, statement.value, "list({})")


def _one_step_too_many(clue: Clue) -> Iterator[str]:
    for call in nodes(clue.source, ast.Call):
        if ast.unparse(call.func) == "range" and call.args and call.lineno <= clue.line + 2:
            yield wrap(clue.source, call.args[:2][-1], "{} - 1")
    yield in_code(clue.source, r"range\(1, *(.+?) ?\+ ?1\)", r"range(\1)")
    yield in_code(clue.source, r"\[len\(\w+\)(?=[\],])", "[-1")
    yield in_code(clue.source, r"(while .*)<=", r"\1<")
    for node in nodes(clue.source, ast.Subscript, clue.line):  # counted from 1, as in R
        for index in getattr(node.slice, "elts", [node.slice]):
            if not isinstance(index, ast.Slice):
                yield wrap(clue.source, index, "{} - 1")


def _optimisers_report(clue: Clue) -> Iterator[str]:
    for call in nodes(clue.source, ast.Call):
        if re.search(r"\bminimize(_scalar)?$", ast.unparse(call.func)):
            yield wrap(clue.source, call, "{}.x")
    for node in nodes(clue.source, ast.Name, clue.line):
        yield wrap(clue.source, node, "{}.x")


def _lists_as_arrays(clue: Clue) -> Iterator[str]:
    for node in nodes(clue.source, ast.BinOp | ast.Subscript | ast.Compare, clue.line):
        for part in ast.iter_child_nodes(node):
            if isinstance(part, ast.Name | ast.Call):
                yield wrap(clue.source, part, "np.array({})")


def _methods_not_called(clue: Clue) -> Iterator[str]:
    methods = "sum|mean|min|max|prod|copy|std|argmax|argmin"
    yield in_code(clue.source, rf"(?<!np)(\.(?:{methods})|rng\.random)\b(?! *[(.])", r"\1()")


def _nothing_came_back(clue: Clue) -> Iterator[str]:
    yield in_code(clue.source, r"\b(\w+) *= *(\1\.(?:append|extend|sort)\()", r"\2")
    yield from returns.mends(clue.source)


_BY_MESSAGE = [
    (r"^UnboundLocalError", names.never_set),
    (r"bitwise_xor|for \^", _powers),
    (r"bitwise_(and|or)|for [&|]", _bitwise),
    (r"OptimizeResult", _optimisers_report),
    (r"NoneType", _nothing_came_back),
    (r"not (callable|subscriptable)|scalar variable|^AttributeError", names.two_meanings),
    (r"^AttributeError", names.missing_attribute),
    (r"object is not callable", _called_by_mistake),
    (r"(function|method|ufunc|type|Dispatcher)'.* is not subscriptable", _indexed_by_mistake),
    (r"method\b", _methods_not_called),
    (r"'(numpy\.)?int(64)?' (object is not iterable|has no len)", _ranges),
    (r"'(list|tuple)' object cannot be interpreted|only integer scalar arrays", _range_of_a_list),
    (r"to unpack|cannot unpack", _unpacking),
    (r"truth value of|only (integer scalar|0-dim|length-1|size-1)", _whole_arrays),
    (r"interpreted as an integer|Cannot cast .*int|must be integers|only integers", _whole_numbers),
    (r"'tuple' object|concatenate (tuple|list)", _tuples_as_lists),
    (r"'list'|'tuple'|list indices|multiply sequence|concatenate list", _lists_as_arrays),
    (r"list assignment index", _past_the_end),
    (r"^IndexError.*out of (range|bounds)", _one_step_too_many),
    (r"^TypeError|p < 0, p > 1", _arguments),
]
