"""Mends for a cell that does not parse."""

import re
from collections.abc import Iterator

from epicourse.checks.mending.edits import in_code, syntax_error, with_lines

#: What a word processor or a web page puts in place of plain characters.
_TYPESET = str.maketrans("“”‘’−–×·÷\u00a0", "\"\"''--**/ ", "\u200b\ufeff")
#: Habits from other languages and from mathematics, as patterns and their replacements.
_HABITS = [
    (r"\belse\s+if\b|\belseif\b", "elif"),
    (r"=>|≥", ">="),
    (r"=<|≤", "<="),
    (r"<>|≠", "!="),
    (r"&&", "and"),
    (r"\|\|", "or"),
    (r"(?m)(\w)\+\+[ ;]*$", r"\1 += 1"),
    (r"(?m)(\w)--[ ;]*$", r"\1 -= 1"),
    (r"²", "**2"),
    (r"³", "**3"),
    (r"(?<![\w.])(\d+(?:\.\d+)?)(?![eE][-+]?\d)([^\W\d])", r"\1*\2"),
    (r"\)(?!(?:if|else|for|in|and|or)\b)(\w)", r")*\1"),
    (r"\b(?:Return|retrun|retun|reutrn|retrn|returns)\b", "return"),
    (r"\b(?:If)\b", "if"),
    (r"\b(?:For)\b", "for"),
    (r"\b(?:While|whlie|wihle)\b", "while"),
    (r"\b(?:Else|esle)\b", "else"),
    (r"\breturn\s*=", "return"),
    (r"\blambda\b(?![\w\s,=*]*:)", "lambda_"),
]


def mends(source: str) -> Iterator[str]:
    """Changed cells that parse, or whose first error is further down."""
    error = syntax_error(source)
    line = min(error.lineno or 1, source.count("\n") + 1) if error else 0
    candidates = list(dict.fromkeys(_candidates(source, line))) if error else []
    errors = [syntax_error(candidate) for candidate in candidates]
    yield from (new for new, left in zip(candidates, errors) if left is None)
    yield from (new for new, left in zip(candidates, errors) if left and (left.lineno or 0) > line)


def _candidates(source: str, line: int) -> Iterator[str]:
    lines = source.split("\n")
    yield source.translate(_TYPESET)
    yield from (source.expandtabs(width) for width in (4, 8))
    yield re.sub(r"(?m)^\s*```\w*\s*$", "", source)
    yield from (in_code(source, pattern, new) for pattern, new in _HABITS)
    above = [k for k in range(1, line) if _is_code(lines[k - 1])][-1:]
    for k in [line, *above]:
        yield from (with_lines(source, k, k, new) for new in _line_mends(lines[k - 1]))
    for shift in (1, 2, 3, 4):  # the smallest change first
        for k in [line, *above]:
            yield with_lines(source, k, k, " " * shift + lines[k - 1])
            yield with_lines(source, k, k, lines[k - 1].removeprefix(" " * shift))
    yield from _blocks_moved(source, line)
    if not re.match(r"\s|def |return\b", lines[line - 1]):  # a note or a trial, outside the answer
        yield with_lines(source, line, line)


def _line_mends(line: str) -> Iterator[str]:
    code, mark, comment = line.partition("#")
    code, rest = code.rstrip(), f"  {mark}{comment}" if mark else ""
    if re.match(r"\s*(def|if|elif|else|for|while|try|except|with)\b", code):
        yield f"{code.rstrip(';')}:{rest}"
        yield re.sub(r"(?<![=<>!])=(?!=)", "==", code) + rest
        yield re.sub(r"\belse\b", "elif", code) + rest
    for bracket in ")]":
        yield re.sub(r"(:?)$", rf"{bracket}\1", code, count=1) + rest
        head, found, tail = code.rpartition(bracket)
        if found:
            yield head + tail + rest
            yield head + ("]" if bracket == ")" else ")") + tail + rest
    yield code.rstrip(":") + rest
    yield re.sub(r"\bprint +(.+)", r"print(\1)", code) + rest
    yield re.sub(r"(= *[\d.]+) +[a-z ]+$", r"\1", code) + rest  # a number with its units


def _blocks_moved(source: str, line: int) -> Iterator[str]:
    """The lines from this one down, moved together; and a whole body that lacks its indent."""
    lines = source.split("\n")
    body = max((k + 1 for k in range(line) if lines[k].startswith("def ")), default=line)
    flush = [k + 1 for k in range(body, line) if _is_code(lines[k]) and lines[k][0] != " "]
    for first in [line, *flush[:1]]:
        rest = lines[first - 1 :]
        yield with_lines(source, first, len(lines), *(f"    {text}".rstrip() for text in rest))
        yield with_lines(source, first, len(lines), *(text.removeprefix("    ") for text in rest))


def _is_code(line: str) -> bool:
    return line.strip()[:1] not in ("", "#")
