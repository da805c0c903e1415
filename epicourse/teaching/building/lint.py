"""What stops a build: anything in `source/` that could leak an answer or mark unfairly."""

import ast
import difflib
import math
import re
from collections.abc import Iterator

from nbformat import NotebookNode

from epicourse.errors import CourseError
from epicourse.handin.notebook import cells
from epicourse.handin.notebook.dependencies import needed
from epicourse.handin.notebook.variables import names
from epicourse.teaching.building import schemes
from epicourse.teaching.building.problems import Problem, headings, report
from epicourse.teaching.course import Lesson, is_litter

MAX_DATA_BYTES = 10_000_000
REGIONS = ("SOLUTION", "HIDDEN TESTS")
_MARKER = re.compile(r"\s*### (BEGIN|END) (SOLUTION|HIDDEN TESTS)\s*")
_SPELLING = "They are ### BEGIN SOLUTION, ### BEGIN HIDDEN TESTS, and the same with END."
_LOOKALIKES = [
    f"{edge}{region}".replace(" ", "") for edge in ("BEGIN", "END") for region in REGIONS
]
_MARKER_WORDS = re.compile(
    r"(BEGIN|END) (SOLUTION|HIDDEN|MARK SCHEME)"
    r"|(?i:^\W*(begin|start|end|stop)\W+(of\W+)?(solutions?|hidden(\W*tests?)?)\W*$)"
)
_HEADING_POINTS = re.compile(r"\((\d+(?:\.\d+)?) (?:point|mark)s?\)")
_LESSON_POINTS = re.compile(r"(?:lesson|investigation) is worth (\d+(?:\.\d+)?) (?:point|mark)s")
_INSTRUCTOR_HALF = re.compile(
    r"epicourse\.(reference|teaching)|from epicourse import .*\b(reference|teaching)\b"
)


def check(lesson: Lesson) -> None:
    check_all([lesson])


def check_all(lessons: list[Lesson]) -> None:
    """Raise one error that lists everything wrong with these lessons' source."""
    reports = [report(lesson, found) for lesson in lessons if (found := problems(lesson))]
    if reports:
        raise CourseError("\n\n".join(reports))


def problems(lesson: Lesson) -> list[Problem]:
    """All that can be found without running the master."""
    master = lesson.master()
    found = [*map(Problem, _files(lesson)), *_metadata(master)]
    if not can_run(lesson):
        return found
    found += [*_pairs(master.cells), *_stated_points(master.cells)]
    for k, cell in enumerate(master.cells):
        mistakes = _markers(cell, k)
        found += mistakes + list(_content(cell, k))
        if not mistakes:  # or what is hidden cannot be told from what is released
            found += _regions(cell, k)
    return found + list(_leaks(master.cells))


def can_run(lesson: Lesson) -> bool:
    """Whether the master is sound enough for its cells to be read and run."""
    master = lesson.master()
    given = [cell.metadata.get("nbgrader", {}).get("points", 0) for cell in master.cells]
    return master.nbformat_minor >= 5 and all(isinstance(p, int | float) for p in given)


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


def _files(lesson: Lesson) -> Iterator[str]:
    master, data = lesson.path("source"), lesson.data()
    loose = [path for path in (lesson.root / "source").iterdir() if not path.is_dir()]
    for path in sorted([*master.parent.iterdir(), *loose]):
        is_data = path == master.with_name("data") and path.is_dir()
        if path != master and not is_data and not is_litter(path.name):
            yield (
                f"stray file {path.relative_to(lesson.root)}: move it out of source/, or into the "
                "lesson's data/ folder if students should have it"
            )
    for name in data:
        if name.endswith(".ipynb"):
            yield f"{name} is a notebook, which could give answers away: move it out of source/"
    size = sum(map(len, data.values()))
    if size > MAX_DATA_BYTES:
        yield (
            f"data/ holds {size / 10**6:.1f} MB. The limit is {MAX_DATA_BYTES // 10**6} MB, "
            "because a standalone notebook has to carry it"
        )


def _metadata(master: NotebookNode) -> Iterator[Problem]:
    # nbgrader is slow to import, and the audit's workers use only `split`.
    from nbgrader.nbgraderformat import MetadataValidator, ValidationError
    from nbgrader.nbgraderformat.common import SchemaMismatchError

    if master.nbformat_minor < 5:
        yield Problem("cells have no ids: save the notebook with a current JupyterLab")
    validator, seen = MetadataValidator(), set()
    for k, cell in enumerate(master.cells):
        try:
            validator.validate_cell(cell)
        except (ValidationError, SchemaMismatchError) as error:
            why = str(getattr(error, "message", error)).splitlines()[0].removesuffix(cell.source)
            yield Problem(f"set its type, id and points in the Create Assignment panel ({why})", k)
        if cells.name(cell) in seen:
            yield Problem("an earlier cell has the same id: give this one its own", k)
        elif cells.name(cell):
            seen.add(cells.name(cell))


def _pairs(master: list[NotebookNode]) -> Iterator[Problem]:
    """Each autograded answer has a test, and each test an answer."""
    coded = {cells.name(c) for c in master if cells.is_answer(c) and not cells.is_written(c)}
    for k, cell in enumerate(master):
        name = cells.name(cell)
        if cells.is_test(cell):
            if not name.startswith("test_") or cells.exercise_of(name) not in coded:
                words = "a test's id is test_NAME or test_NAME__PART, where NAME is an answer's id"
                yield Problem(f"{words} ({', '.join(sorted(coded)) or 'there is none'})", k)
        elif name in coded and not cells.tests_of(name, master):
            yield Problem(f"the answer has no test: add a test cell with the id test_{name}", k)


def _stated_points(master: list[NotebookNode]) -> Iterator[Problem]:
    """The points in a heading, and those that the lesson says it is worth, are the cells' own."""
    released = {k: c for k, c in enumerate(master) if not cells.has_tag(c, cells.SOLUTION_ONLY)}
    outline = [(k, *heading) for k, cell in released.items() for heading in headings(cell)]
    claims = []  # each as the cell, the line, the number, and the cells that it speaks of
    for at, (k, line, depth, text) in enumerate(outline):
        if stated := _HEADING_POINTS.search(text):
            ends = (j for j, _, other_depth, _ in outline[at + 1 :] if other_depth <= depth)
            claims.append((k, line, stated[1], master[k : next(ends, None)]))
    for k, cell in released.items():
        for line, text in enumerate(cell.source.splitlines(), 1):
            claims += [(k, line, number, master) for number in _LESSON_POINTS.findall(text)]
    for k, line, number, section in claims:
        total = sum(map(cells.points, section))
        if not math.isclose(float(number), total):
            whose = "the lesson's cells" if section is master else "the cells under this heading"
            yield Problem(f"it says {number} points, but {whose} add up to {total:g}", k, line)


def _looks_like_marker(line: str) -> bool:
    letters = re.sub("[^A-Z]", "", line.upper())
    is_comment = line.lstrip().startswith("#")
    near = is_comment and difflib.get_close_matches(letters, _LOOKALIKES, cutoff=0.85)
    return bool(near or _MARKER_WORDS.search(line))


def _markers(cell: NotebookNode, k: int) -> list[Problem]:
    """A cell's mistyped markers, or else the first that is out of place."""
    markers, mistyped = [], []
    for number, line in enumerate(cell.source.splitlines(), 1):
        if marker := _MARKER.fullmatch(line):
            markers.append((number, marker[1], marker[2]))
        elif _looks_like_marker(line):
            words = f"{line.strip()!r} looks like a mistyped marker. {_SPELLING}"
            mistyped.append(Problem(words, k, number))
    if mistyped:
        return mistyped
    opened = None
    for number, edge, region in markers:
        text = f"'### {edge} {region}'"
        if region == "SOLUTION" and not cells.is_filled_in(cell):
            return [Problem(f"{text} is in a cell that is not marked as an answer", k, number)]
        if region == "HIDDEN TESTS" and not cells.is_test(cell):
            return [Problem(f"{text} is in a cell that is not marked as a test", k, number)]
        if edge == "END" and not opened:
            return [Problem(f"{text} has no partner: add '### BEGIN {region}' above", k, number)]
        if edge == "BEGIN" and opened:
            break
        opened = Problem(f"{text} is never ended", k, number) if edge == "BEGIN" else None
    return [opened] if opened else []


def _content(cell: NotebookNode, k: int) -> Iterator[Problem]:
    if cells.is_answer(cell) and cell.get("attachments"):
        yield Problem("an answer's attachments would be released: remove its picture", k)
    if cell.metadata.get("nbgrader", {}).get("task"):
        yield Problem("task cells are not supported: use a manually graded answer", k)
    for tag in (cells.OPTIONAL, cells.SOLUTION_ONLY):
        if cells.has_tag(cell, tag) and cells.name(cell):
            yield Problem(f"an nbgrader cell cannot be tagged {tag}", k)
    if cells.is_test(cell) and cells.has_tag(cell, "skip-execution"):
        yield Problem("a test tagged skip-execution would earn its points unrun", k)
    if cells.has_tag(cell, cells.SOLUTION_ONLY):
        return
    for number, line in enumerate(cell.source.splitlines(), 1):
        if "**Mark scheme" in line and not cells.is_written(cell):
            words = "it holds a mark scheme but is not marked as a manually graded answer"
            yield Problem(words, k, number)
        if cell.cell_type == "code" and _INSTRUCTOR_HALF.search(line):
            words = f"only cells tagged {cells.SOLUTION_ONLY} may import the instructor half"
            yield Problem(f"{words}, which students do not have", k, number)


def _regions(cell: NotebookNode, k: int) -> Iterator[Problem]:
    is_code_answer = cells.is_answer(cell) and cell.cell_type == "code"
    if is_code_answer and "### BEGIN SOLUTION" not in cell.source:
        yield Problem("the answer has no '### BEGIN SOLUTION' region, so it would be released", k)
    if schemes.is_scheme(cell):
        try:
            ast.parse(cell.source)
        except SyntaxError as error:
            yield Problem(f"{type(error).__name__}: {error.msg}", k, error.lineno)
            return
        for words in schemes.problems(cell, "\n".join(split(cell.source)[0])):
            yield Problem(words, k)


def _leaks(master: list[NotebookNode]) -> Iterator[Problem]:
    """Secrets that stand a second time in a released cell, or that a kept figure would show."""
    released = {k: c for k, c in enumerate(master) if not cells.has_tag(c, cells.SOLUTION_ONLY)}
    answers = {cells.name(c) for c in master if cells.is_answer(c)}
    public = _squeezed([line for cell in released.values() for line in split(cell.source)[0]])
    written = {_squeezed([c.source]) for c in master if cells.is_written(c)}
    for k, cell in released.items():
        secret = _squeezed(split(cell.source)[1])
        if len(secret) > 60 and secret in public:
            yield Problem("its hidden part is repeated in a released cell", k)
        if not cells.name(cell) and _squeezed([cell.source]) in written:
            yield Problem("it repeats a model answer", k)
        if cell.cell_type == "code" and not cells.is_answer(cell):
            for name in sorted(names(cell.source).defines & answers):
                yield Problem(f"it defines {name}, which is an exercise: use another name", k)
        if cells.has_tag(cell, cells.KEEP_FIGURE) and any(
            cells.is_filled_in(master[j]) for j in needed(master, [k])
        ):
            yield Problem(f"it is tagged {cells.KEEP_FIGURE} but depends on an answer", k)


def _squeezed(lines: list[str]) -> str:
    return "".join("".join(lines).split())
