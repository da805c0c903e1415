"""Which answers a person should look at, since their automatic mark may be far too low."""

import ast

from epicourse.checks.marks import Marks
from epicourse.checks.mending.returns import has_content

_TEST_FAILED = "a test failed on it, which is for the test's author to mend"
_FAILURES = {
    "Stopped": "it was stopped, as it ran for too long",
    "Crashed": "it crashes",
    "NothingReturned": "it returns nothing",
    "Unfinished": "its placeholder is still there",
}
_NO_CRASH = ("AssertionError", "NotImplementedError", "TestError")
_ALMOST_NOTHING, _LOW, _MOST = 0.3, 0.6, 0.7  # shares of the points


def why(source: str, share: float, marks: Marks | None, error: str = "") -> str:
    """The reason, or "" if there is none. `error` is the kind that ended a test with no marks."""
    criteria = marks.criteria if marks else []
    if error.endswith("Error") and error not in _NO_CRASH:  # in a test of plain assertions
        error = "Crashed"
    kinds = {error, *(criterion.failure for criterion in criteria)}
    if "TestError" in kinds:
        return f"It earned {share:.0%}, but {_TEST_FAILED}."
    if share >= _MOST or not _is_an_attempt(source):
        return ""
    for kind, words in _FAILURES.items():
        if kind in kinds:
            return f"It earned {share:.0%}, and {words}."
    if marks and marks.is_mended:
        return f"It earned {share:.0%}, after a mend that may not be what was meant."
    if marks and share < _ALMOST_NOTHING:
        return f"It earned {share:.0%}, though it is a real attempt."
    if marks and share < _LOW and not any(criterion.mistake for criterion in criteria):
        return f"It earned {share:.0%}, and no known mistake explains that."
    return ""


def _is_an_attempt(source: str) -> bool:
    """Not a blank, nor a function that only returns a constant."""
    try:
        statements = ast.parse(source).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return True
    for statement in statements:
        if isinstance(statement, ast.FunctionDef):
            reads = any(isinstance(n, ast.Name) for s in statement.body for n in ast.walk(s))
            if has_content(statement) and reads:
                return True
        elif isinstance(statement, ast.Assign) and ast.unparse(statement.value) != "...":
            return True
    return False
