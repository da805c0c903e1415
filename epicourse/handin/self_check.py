"""`epicourse check`: what a student can learn about their notebook before handing it in."""

import functools
import itertools
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from epicourse.errors import CourseError
from epicourse.handin.notebook import cells, pictures, reading
from epicourse.handin.repairing import data_files, imported_files
from epicourse.handin.repairing.repair import Repaired, repair
from epicourse.handin.running import causes
from epicourse.handin.running.execute import Limits, error_of, execute, message_of
from epicourse.handin.running.kernel import Kernel

#: A student's bundle keeps the lessons here as they were released, to compare with.
RELEASED = Path(__file__).parent / "released"
PASSES, WRITTEN, UNANSWERED, FAILS = "passes", "written", "not answered", "FAILS"
#: Wherever a notebook is graded, these are installed.
_LIBRARIES = "epicourse numpy scipy pandas matplotlib mpl_toolkits pylab IPython ipywidgets".split()  # noqa: SIM905


@dataclass
class Report:
    """Each exercise as (name, verdict, message), and any damage to the notebook."""

    exercises: list[tuple[str, str, str]]
    damage: list[str]

    @property
    def is_complete(self) -> bool:
        return all(verdict in (PASSES, WRITTEN) for _, verdict, _ in self.exercises)

    def __str__(self) -> str:
        lines = []
        for name, verdict, message in self.exercises:
            lines += [f"{verdict:>12}  {name}", *(" " * 16 + m for m in message.splitlines())]
        tally = Counter(verdict.lower() for _, verdict, _ in self.exercises)
        lines += ["", "; ".join(f"{verdict}: {n}" for verdict, n in tally.items()) + "."]
        if self.damage:
            lines += ["", "Look at these before you hand in. The grader will do as this check did:"]
            lines += [f"- {note}" for note in self.damage]
        lines += [
            "",
            "These are only the visible checks. Marking adds hidden tests, which decide whether",
            "your functions and choices are right, and a person reads your written answers.",
        ]
        return "\n".join(lines)

    __repr__ = __str__


def check(path: str | Path, lessons: Iterable[NotebookNode] | None = None) -> Report:
    """Run a saved notebook's visible checks in a fresh kernel. The file is not changed."""
    given = reading.read(Path(path))
    if lessons is None:
        lessons = [nbformat.read(file, as_version=4) for file in sorted(RELEASED.glob("*.ipynb"))]
    lookup = functools.partial(_beside, Path(path))
    tried = [(repair(each, each, given, lookup), each) for each in lessons]
    fits = [(repaired, release) for repaired, release in tried if repaired.is_this_lesson]
    if not fits:
        raise CourseError(f"{Path(path).name} is not one of the lessons: it has no answer cells.")
    repaired, release = max(fits, key=lambda fit: fit[0].found)
    notebook = repaired.notebook
    sources = causes.own_sources(notebook)
    files, left_out = imported_files.gather(sources, lookup)
    data = data_files.gather(release, [*sources, *files.values()], _listing(Path(path)), lookup)
    repaired.modules, repaired.data = files, data
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        start = functools.partial(Kernel, Path(scratch))
        execute(notebook, start, Limits(memory_mb=None), modules=files, data=data)
    found = causes.explain(notebook)
    answers = filter(cells.is_answer, notebook.cells)
    verdicts = [(cells.name(cell), *_verdict(cell, notebook)) for cell in answers]
    damage = [*repaired.notes, *repaired.flags, *left_out, *data.left_out.values()]
    return Report(verdicts, damage + found.notes + found.flags + _elsewhere(repaired))


def _listing(notebook: Path) -> list[str]:
    """The files near a notebook. Its folder may be a whole home, so the search is cut short."""
    levels = (notebook.parent.glob("[!.]*/" * depth + "[!.]*") for depth in range(3))
    near = itertools.islice(itertools.chain.from_iterable(levels), 2000)
    return sorted(path.relative_to(notebook.parent).as_posix() for path in near)


def _beside(notebook: Path, name: str) -> bytes | None:
    try:
        file = notebook.parent / name
        return file.read_bytes() if file.is_file() else None
    except (OSError, ValueError):
        return None


def _elsewhere(repaired: Repaired) -> list[str]:
    """What works on this machine, and might not on the grader's."""
    found, notebook, files = [], repaired.notebook, repaired.modules
    if needed := ", ".join(dict.fromkeys([*files, *repaired.data.own, *repaired.pictures])):
        found.append(f"Hand in these files with the notebook, which uses them: {needed}.")
    sources = [cell.source for cell in causes.own_code(notebook)] + list(files.values())
    roots = {
        name.partition(".")[0] for source in sources for name in imported_files.imported(source)
    }
    roots -= {*sys.stdlib_module_names, *_LIBRARIES}
    if others := ", ".join(sorted(filter(imported_files.is_installed, roots))):
        found.append(
            f"The grader may not have these packages, so no answer should use them: {others}."
        )
    for cell in filter(cells.is_written, notebook.cells):
        if pictures.KEPT.search(cell.source):
            found.append(f"{cells.name(cell)} has a picture. The marker will see it as it is.")
    return found


def _verdict(answer: NotebookNode, notebook: NotebookNode) -> tuple[str, str]:
    if cells.is_written(answer):
        return (UNANSWERED if answer.source == cells.TEXT_STUB else WRITTEN), ""
    for test in cells.tests_of(cells.name(answer), notebook.cells):
        if error := error_of(test):
            if error.ename == "NotAnswered":
                return UNANSWERED, ""
            own = f"The answer's cell fails: {message_of(answer)}\n" if error_of(answer) else ""
            return FAILS, own + message_of(test)
    return PASSES, ""
