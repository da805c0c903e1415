"""Mechanical mistakes: a model answer with one operator, constant, index or name changed."""

import ast
from collections.abc import Iterator
from typing import Any

_OPERATORS: dict[type, list[type]] = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div, ast.Add],
    ast.Div: [ast.Mult, ast.FloorDiv],
    ast.Pow: [ast.Mult],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.USub: [ast.UAdd],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
}
_PAIRS = [("argmax", "argmin"), ("max", "min"), ("sum", "mean"), ("log", "log1p"), ("exp", "expm1")]
_FUNCTIONS = {a: b for pair in _PAIRS for a, b in (pair, pair[::-1])}


def mutants(source: str) -> dict[str, str]:
    """Maps each changed line to the whole answer with that line in it."""
    tree = ast.parse(source)
    original = ast.unparse(tree).splitlines()
    found = {}
    for function in (node for node in tree.body if isinstance(node, ast.FunctionDef)):
        for node in list(ast.walk(function)):
            for attribute, value in _changes(node):
                kept = getattr(node, attribute)
                setattr(node, attribute, value)
                mutant = ast.unparse(tree)
                setattr(node, attribute, kept)
                changed = [new for new, old in zip(mutant.splitlines(), original) if new != old]
                if changed:
                    label = changed[0].strip()
                    while label in found:
                        label += " (again)"
                    found[label] = mutant
    return found


def _changes(node: ast.AST) -> Iterator[tuple[str, Any]]:
    if isinstance(node, ast.BinOp | ast.BoolOp | ast.UnaryOp | ast.AugAssign):
        for operator in _OPERATORS.get(type(node.op), []):
            yield "op", operator()
    elif isinstance(node, ast.Compare):
        for k, old in enumerate(node.ops):
            for operator in _OPERATORS.get(type(old), []):
                yield "ops", [*node.ops[:k], operator(), *node.ops[k + 1 :]]
    elif isinstance(node, ast.Constant) and type(node.value) in (int, float):
        number: Any = node.value
        near = (number + 1, number - 1) if number == int(number) else (number * 2, number / 2)
        for value in near:
            yield "value", value
    elif isinstance(node, ast.Attribute) and node.attr in _FUNCTIONS:
        yield "attr", _FUNCTIONS[node.attr]
    elif isinstance(node, ast.Call) and len(node.args) >= 2:
        yield "args", [node.args[1], node.args[0], *node.args[2:]]
