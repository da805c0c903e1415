"""Mends for a loop that never ends, and for lines that can hardly have been meant as they are."""

import ast
import re
from collections.abc import Iterator

from epicourse.checks.mending import names
from epicourse.checks.mending.edits import in_code, nodes, replace, text_of, with_lines


def endless(source: str) -> Iterator[str]:
    """What a `while` tests must change inside it."""
    lines = source.split("\n")
    for loop in nodes(source, ast.While):
        inside = [node for statement in loop.body for node in ast.walk(statement)]
        stored = [n.id for n in inside if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
        tested = [n.id for n in ast.walk(loop.test) if isinstance(n, ast.Name)]
        stuck = [name for name in tested if name not in stored and name not in ("len", "abs", "np")]
        indent, end = " " * loop.body[0].col_offset, loop.end_lineno
        below = [k for k in range(end, len(lines)) if lines[k].strip()][:1]
        for k in below:  # the update has slipped out of the loop
            if re.match(rf"\s*({'|'.join(tested)})\b.*=|\s*\w+\.append", lines[k]):
                yield with_lines(source, k + 1, k + 1, indent + lines[k].lstrip())
        for name in stuck[:2]:
            newer = [new for new in stored if name in new.split("_") or "new" in new]
            values = dict.fromkeys([*newer, *names.alike(name, stored), *stored[::-1]])
            updates = [f"{name} = {value}" for value in values][:3]
            is_counter = re.search(rf"\b{name} ?(<|!=)", ast.unparse(loop.test))
            for update in [f"{name} += 1"] if is_counter else updates:
                yield with_lines(source, end + 1, end, indent + update)


def unmeant(source: str) -> Iterator[str]:
    """A `return` that ends a loop at once, `^` for a power, a result thrown away, and such."""
    for loop in nodes(source, ast.For | ast.While):
        last = loop.body[-1]
        if isinstance(last, ast.Return) and len(loop.body) > 1:
            moved = " " * loop.col_offset + text_of(source, last)
            yield with_lines(source, last.lineno, last.end_lineno or 0, moved)
    yield in_code(source, r"\^", "**")
    yield in_code(source, r"(?m)^(\s*[\w\[\]]+) *=([-+]) ", r"\1 \2= ")
    yield re.sub(r"""== *(["'])[\w -]+\1""", lambda compared: compared[0].lower(), source)
    for statement in nodes(source, ast.Expr):
        text = text_of(source, statement)
        if grown := re.match(r"np\.(?:append|[hv]stack|concatenate)\([(\[]?(\w+),", text):
            yield replace(source, statement, f"{grown[1]} = {text}")
        elif re.match(r"[\w\[\]]+ *==", text):
            yield replace(source, statement, text.replace("==", "=", 1))
        elif re.match(r"\w+ *<-", text):
            yield replace(source, statement, text.replace("<-", "=", 1))
        elif changed := re.match(r"(\w+) *[-+*] ", text):
            yield replace(source, statement, f"{changed[1]} = {text}")
