"""What stops a build: anything in `source/` that could leak an answer or mark unfairly."""

import difflib
import re
from collections import Counter
from collections.abc import Iterator

from nbformat import NotebookNode

from epicourse.errors import CourseError
from epicourse.handin.notebook import cells
from epicourse.handin.notebook.dependencies import needed
from epicourse.handin.notebook.variables import names
from epicourse.teaching.building import schemes
from epicourse.teaching.course import Lesson

REGIONS = ("SOLUTION", "HIDDEN TESTS")
_MARKER = re.compile(r"\s*### (BEGIN|END) (SOLUTION|HIDDEN TESTS)\s*")
_LOOKALIKES = [
    f"{edge}{region}".replace(" ", "") for edge in ("BEGIN", "END") for region in REGIONS
]
_MARKER_WORDS = re.compile(
    r"(BEGIN|END) (SOLUTION|HIDDEN|MARK SCHEME)"
    r"|(?i:^\W*(begin|start|end|stop)\W+(of\W+)?(solutions?|hidden(\W*tests?)?)\W*$)"
)
_INSTRUCTOR_HALF = re.compile(
    r"epicourse\.(reference|teaching)|from epicourse import .*\b(reference|teaching)\b"
)


def check(lesson: Lesson) -> None:
    """Raise one error that lists everything wrong with a lesson's source."""
    master = lesson.master()
    problems = [*_stray_files(lesson), *_structure(master)]
    for number, cell in enumerate(master.cells, 1):
        place = f"cell {number} ({cells.name(cell) or cell.get('id')})"
        problems += [f"{place}: {problem}" for problem in (*_markers(cell), *_content(cell))]
    if not problems:
        problems += _leaks(master)
    if problems:
        raise CourseError(
            f"{lesson.assignment} cannot be released:\n" + "\n".join(f"- {p}" for p in problems)
        )


def split(source: str) -> tuple[list[str], list[str]]:
    """A cell's lines outside and inside its marked regions."""
    parts: tuple[list[str], list[str]] = [], []
    inside = False
    for line in source.splitlines():
        if marker := _MARKER.fullmatch(line):
            inside = marker[1] == "BEGIN"
        else:
            parts[inside].append(line)
    return parts


def without_markers(source: str) -> str:
    return "\n".join(line for line in source.splitlines() if not _MARKER.fullmatch(line))


def _stray_files(lesson: Lesson) -> Iterator[str]:
    master = lesson.path("source")
    loose = [path for path in (lesson.root / "source").iterdir() if not path.is_dir()]
    for path in sorted([*master.parent.iterdir(), *loose]):
        if path != master and path.name not in (".ipynb_checkpoints", ".DS_Store", "__pycache__"):
            yield f"stray file {path.relative_to(lesson.root)}: source/ holds only the masters"


def _looks_like_marker(line: str) -> bool:
    letters = re.sub("[^A-Z]", "", line.upper())
    is_comment = line.lstrip().startswith("#")
    near = is_comment and difflib.get_close_matches(letters, _LOOKALIKES, cutoff=0.85)
    return bool(near or _MARKER_WORDS.search(line))


def _markers(cell: NotebookNode) -> Iterator[str]:
    allowed = "SOLUTION" if cells.is_filled_in(cell) else "HIDDEN TESTS" * cells.is_test(cell)
    is_open = False
    for line in cell.source.splitlines():
        if marker := _MARKER.fullmatch(line):
            if marker[2] != allowed:
                role = "an answer" if marker[2] == "SOLUTION" else "a test"
                yield f"{line.strip()!r} is in a cell that is not marked as {role}"
            elif is_open == (marker[1] == "BEGIN"):
                yield f"{line.strip()!r} has no partner"
            is_open = marker[1] == "BEGIN"
        elif _looks_like_marker(line):
            yield f"{line.strip()!r} looks like a mistyped marker"
    if is_open and allowed:
        yield f"'### BEGIN {allowed}' is never ended"


def _content(cell: NotebookNode) -> Iterator[str]:
    if cells.is_answer(cell) and cell.get("attachments"):
        yield "an answer's attachments would be released"
    if cell.metadata.get("nbgrader", {}).get("task"):
        yield "task cells are not supported: use a manually graded answer"
    if cells.has_tag(cell, cells.OPTIONAL) and cells.name(cell):
        yield f"an nbgrader cell cannot be tagged {cells.OPTIONAL}"
    if cells.has_tag(cell, cells.SOLUTION_ONLY):
        if cells.name(cell):
            yield f"an nbgrader cell cannot be tagged {cells.SOLUTION_ONLY}"
    elif "**Mark scheme" in cell.source and not cells.is_written(cell):
        yield "it holds a mark scheme but is not marked as a manually graded answer"
    elif cell.cell_type == "code":
        if _INSTRUCTOR_HALF.search(cell.source):
            yield f"only cells tagged {cells.SOLUTION_ONLY} may import the instructor half"
        if cells.is_answer(cell) and "### BEGIN SOLUTION" not in cell.source:
            yield "the answer has no '### BEGIN SOLUTION' region"
    if schemes.is_scheme(cell):
        yield from schemes.problems(cell, "\n".join(split(cell.source)[0]))
    if cells.is_test(cell) and cells.has_tag(cell, "skip-execution"):
        yield "a test tagged skip-execution would earn its points unrun"


def _structure(master: NotebookNode) -> Iterator[str]:
    # nbgrader is slow to import, and the audit's workers use only `split`.
    from nbgrader.nbgraderformat import MetadataValidator, ValidationError

    try:
        MetadataValidator().validate_nb(master)
    except ValidationError as error:
        yield f"bad nbgrader metadata: {error.message}"
    if master.nbformat_minor < 5:
        yield "cells have no ids: save the notebook with a current JupyterLab"
    coded = {cells.name(c) for c in master.cells if cells.is_answer(c) and not cells.is_written(c)}
    tests = [cells.name(c) for c in master.cells if cells.is_test(c)]
    for test in tests:
        if not test.startswith("test_") or cells.exercise_of(test) not in coded:
            yield f"test {test} is not named test_<answer> or test_<answer>__<part>"
    for name in sorted(coded - set(map(cells.exercise_of, tests))):
        yield f"answer {name} has no test"


def _leaks(master: NotebookNode) -> Iterator[str]:
    """Secrets that stand a second time in a released cell, or that a kept figure would show."""
    released = [c for c in master.cells if not cells.has_tag(c, cells.SOLUTION_ONLY)]
    answers = {cells.name(c) for c in released if cells.is_answer(c)}
    public = _squeezed([line for cell in released for line in split(cell.source)[0]])
    written = Counter(_squeezed([c.source]) for c in released if cells.is_written(c))
    for k, cell in enumerate(released):
        secret = _squeezed(split(cell.source)[1])
        if secret and len(secret) > 60 and secret in public:
            yield f"the hidden part of {cells.name(cell)} is repeated in a released cell"
        if not cells.name(cell) and written[_squeezed([cell.source])]:
            yield f"cell {cell.id} repeats a model answer"
        if cell.cell_type == "code" and not cells.is_answer(cell):
            for name in sorted(names(cell.source).defines & answers):
                yield f"cell {cell.id} defines {name}, which is an exercise"
        if cells.has_tag(cell, cells.KEEP_FIGURE) and any(
            cells.is_filled_in(released[j]) for j in needed(released, [k])
        ):
            yield f"cell {cell.id} is tagged {cells.KEEP_FIGURE} but depends on an answer"


def _squeezed(lines: list[str]) -> str:
    return "".join("".join(lines).split())
