"""The criteria that a test's source declares, and whether reported marks could be theirs."""

import ast
import functools
from collections import Counter

from epicourse.checks import marks
from epicourse.checks.marks import Marks

_KINDS = {
    "checks.idea": marks.IDEA,
    "checks.generality": marks.GENERALITY,
    "checks.form": marks.FORM,
    "checks.uses_rng": marks.RNG,
}


@functools.lru_cache(maxsize=128)
def declared(source: str) -> list[tuple[str, object]]:
    """The kind and points of each criterion. The points are None unless they are a constant."""
    found = []
    for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
        if isinstance(call.func, ast.Attribute) and ast.unparse(call.func) in _KINDS:
            given = call.args[1:] + [k.value for k in call.keywords if k.arg == "points"]
            points = getattr(given[0], "value", None) if given else 1
            found.append((_KINDS[ast.unparse(call.func)], points))
    return found


def could_give(source: str, reported: Marks) -> bool:
    """Whether these are the test's own criteria, and they account for every point earned."""
    reached = [c for c in reported.criteria if c.name != marks.THE_REST]
    are_its_own = Counter((c.kind, c.points) for c in reached) <= Counter(declared(source))
    are_in_range = all(0 <= c.earned <= c.points for c in reached)
    accounted_for = sum(c.earned for c in reached) + 0.011  # for rounding
    return are_its_own and are_in_range and 0 <= reported.earned <= accounted_for
