"""Code that Python 3.12 accepts and 3.11 does not: an f-string with its own quotes inside it."""

import functools
import re

from epicourse.checks.mending.edits import syntax_error

_F_STRING = re.compile(r"""\b[rR]?[fF][rR]?(["'])(?:\{[^{}\n]*\}|(?!\1).)*\1""")


@functools.lru_cache(maxsize=512)  # most cells are the same in every hand-in
def for_this_python(source: str) -> str:
    """The same code with other quotes inside its f-strings, if only that lets it be parsed."""
    changed = _F_STRING.sub(_with_other_quotes, source) if len(source) < 100_000 else source
    if changed == source:
        return source
    before, after = syntax_error(_without_magics(source)), syntax_error(_without_magics(changed))
    return changed if before and not after else source


def _with_other_quotes(text: re.Match[str]) -> str:
    own, other = text[1], "'" if text[1] == '"' else '"'
    return re.sub(r"\{[^{}]*\}", lambda field: field[0].replace(own, other), text[0])


def _without_magics(source: str) -> str:
    return re.sub(r"(?m)^(\s*)[%!].*", r"\1pass", source)
