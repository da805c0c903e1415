"""Reading the answer bank, `tests/answers/<assignment>/<exercise>.py`, and lists of answers.

A function or variable named `right_*`, `near_*`, `wrong_*`, `empty_*` or `global_*` is an answer.
All else in the file goes with every answer. In a docstring, `Share: 0.8` is the share of the
points that it deserves, and `Told: words` is what the message must contain (`Told: nothing` if no
mistake may be named). `EQUIVALENT` maps each surviving mutant of the model answer to the reason
why it is no mistake.

An answer that is a value, but needs a docstring or several lines, is a function under `@value`. It
ends in its only `return`, and is tried as its bare lines, as a student would type them.
"""

import ast
import re
from dataclasses import dataclass, field
from pathlib import Path

from epicourse.errors import CourseError
from epicourse.teaching.course import Lesson

_ANSWER = re.compile(r"(right|near|wrong|empty|global)_\w+")
_HEADING = re.compile(r"(\S+) +(\w+) +(right|near|wrong|empty) +(1(?:\.0*)?|0(?:\.\d*)?): *(.*)")
_IMPORTS = "import math, numpy as np, pandas as pd\nfrom scipy import optimize, special, stats\n"


@dataclass(frozen=True)
class Answer:
    label: str
    source: str  # as a student would have it in the answer cell
    told: str = ""
    share: float | None = None  # of the exercise's points, that a fair marker would give
    others: dict[str, str] = field(default_factory=dict)  # the same student's other answers

    @property
    def kind(self) -> str:
        return self.label.partition("_")[0]


@dataclass
class Entries:
    """The bank's entries for one exercise."""

    answers: list[Answer] = field(default_factory=list)
    equivalent: dict[str, str] = field(default_factory=dict)

    def of_kind(self, kind: str) -> list[Answer]:
        return [answer for answer in self.answers if answer.kind == kind]


def path(lesson: Lesson, exercise: str) -> Path:
    return lesson.bank / f"{exercise}.py"


def read(lesson: Lesson, exercise: str) -> Entries:
    """The entries for an exercise: none, if it has no file."""
    file, entries = path(lesson, exercise), Entries()
    if not file.exists():
        return entries
    text = file.read_text(encoding="utf-8-sig")
    try:
        statements = ast.parse(text).body
    except SyntaxError as error:
        raise CourseError(f"{file}, line {error.lineno}: {error.msg}") from None
    shared, found = [], {}
    for node in statements:
        label = _label(node)
        if label in found:
            raise CourseError(f"{file}: {label} is defined twice.")
        if _ANSWER.fullmatch(label):
            found[label] = node
        elif label == "EQUIVALENT" and isinstance(node, ast.Assign):
            entries.equivalent = ast.literal_eval(node.value)
        elif not isinstance(node, ast.Expr):
            shared.append(ast.unparse(node))
    for label, node in found.items():
        told, share = "", None
        if isinstance(node, ast.FunctionDef) and (docstring := ast.get_docstring(node)):
            if match := re.search(r"Told: (.+)", docstring):
                told = match[1].strip()
            if match := re.search(r"Share: (\d(\.\d+)?)", docstring):
                share = float(match[1])
            node.body = node.body[1:] or [ast.Pass()]
        source = re.sub(rf"\b{label}\b", exercise, _as_typed(node))
        entries.answers.append(Answer(label, "\n".join([*shared, source]), told, share))
    return entries


def _as_typed(node: ast.stmt) -> str:
    decorators = [ast.unparse(each) for each in getattr(node, "decorator_list", ())]
    if not isinstance(node, ast.FunctionDef) or decorators != ["value"]:
        return ast.unparse(node)
    *working, last = node.body
    if not isinstance(last, ast.Return) or last.value is None:
        raise CourseError(f"{node.name} is under @value, so it should end by returning one.")
    return "\n".join([*map(ast.unparse, working), f"{node.name} = {ast.unparse(last.value)}"])


def _label(node: ast.stmt) -> str:
    if isinstance(node, ast.FunctionDef):
        return node.name
    if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
        return node.targets[0].id
    return ""


def read_list(file: Path) -> list[tuple[str, str, Answer]]:
    """(lesson, exercise, answer) for each entry of a text file of answers.

    A line `== LESSON EXERCISE right|near|wrong SHARE: label` opens an entry, and a line
    `-- also NAME` opens the same student's answer to another exercise.
    """
    found = []
    for entry in re.split(r"^== ", file.read_text(encoding="utf-8-sig"), flags=re.MULTILINE)[1:]:
        heading, _, body = entry.partition("\n")
        if not (match := _HEADING.fullmatch(heading.strip())):
            raise CourseError(
                f"{file}: '== {heading}' should read '== LESSON EXERCISE KIND SHARE: label', "
                "where KIND is right, near, wrong or empty, and SHARE is from 0 to 1."
            )
        lesson, exercise, kind, share, label = match.groups()
        kind = "empty" if kind == "wrong" and not float(share) else kind
        source, *more = re.split(r"^-- also (\w+) *$", body, flags=re.MULTILINE)
        others = dict(zip(more[::2], more[1::2]))
        answer = Answer(f"{kind}_{label}", _IMPORTS + source, share=float(share), others=others)
        found.append((lesson, exercise, answer))
    return found
