"""Mends for a cell that does not parse."""

import itertools
import re
from collections.abc import Iterator

from epicourse.checks.mending import habits
from epicourse.checks.mending.edits import syntax_error, with_lines

_MOST_STEPS = 12


def mends(source: str) -> Iterator[str]:
    """Changed cells that parse."""
    yield from itertools.islice(_parsing(source, _MOST_STEPS), 4)


def _parsing(source: str, steps: int) -> Iterator[str]:
    """Each step must mend the cell, or leave its first error further down."""
    error = syntax_error(source)
    if error is None or not steps:
        return
    line = min(error.lineno or 1, source.count("\n") + 1)
    further = []
    for new in dict.fromkeys(_candidates(source, line)):
        left = syntax_error(new)
        if left is None:
            yield new
        elif _lines_after(left, new) < _lines_after(error, source):
            further.append(new)
    if steps == _MOST_STEPS and (tidied := habits.in_python(source)) != source:
        yield from _parsing(tidied, steps - 1)
    if further:
        yield from _parsing(further[0], steps - 1)


def _lines_after(error: SyntaxError, source: str) -> int:
    return source.count("\n") - (error.lineno or 0)


def _candidates(source: str, line: int) -> Iterator[str]:
    lines = source.split("\n")
    yield habits.in_python(source)
    yield source.expandtabs(8)
    above = [k for k in range(1, line) if _is_code(lines[k - 1])][-1:]
    for k in [line, *above]:
        yield from (with_lines(source, k, k, new) for new in _line_mends(lines[k - 1]))
    for shift in (1, 2, 3, 4):  # the smallest change first
        for k in [line, *above]:
            yield with_lines(source, k, k, " " * shift + lines[k - 1])
            yield with_lines(source, k, k, lines[k - 1].removeprefix(" " * shift))
    yield from _blocks_moved(source, line)
    is_a_note = re.fullmatch(r"[\w ,.'!?]+ \w+ [\w ,.'!?]+", lines[line - 1])
    if is_a_note or not re.match(r"\s|def |return\b", lines[line - 1]):  # or outside the answer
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
    yield from (code + quote + rest for quote in ('"""', '"', '")'))
    yield code + "," + rest
    yield re.sub(r"\belif *:", "else:", code) + rest
    yield re.sub(r"^(\s*)(\S.*[-+*/].*?) = (\w+)$", r"\1\3 = \2", code) + rest  # x + 1 = y
    yield re.sub(r"\b\w+ ?=(?!=) ?(?=[^=]*\))", "", code) + rest  # keyword before a plain argument
    yield re.sub(r"\breturn \w+ = ", "return ", code) + rest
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
