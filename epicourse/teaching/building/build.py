"""`source/` to `release/`, `solutions/` and the gradebook."""

import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from epicourse.errors import CourseError
from epicourse.handin.notebook import cells
from epicourse.handin.running.kernel import Kernel
from epicourse.teaching import gradebook
from epicourse.teaching.building import history, lint, versions
from epicourse.teaching.course import Course, Lesson, write_notebook

CELL_SECONDS = 300
_WIDGET = "application/vnd.jupyter.widget-view+json"


def build(
    course: Course,
    assignment: str | None = None,
    *,
    force: bool = False,
    drop_marks: bool = False,
    say: Callable[[str], object] = print,
) -> None:
    """Build every lesson, or one. Solutions are executed if their master changed, or on `force`."""
    lessons = course.lessons(assignment)
    for lesson in lessons:
        lint.check(lesson)
    for lesson in lessons:
        executed = None
        if force or _solutions_are_stale(lesson):
            say(f"{lesson.assignment}: running the solutions")
            executed = run_solutions(lesson)
        with course.lock(), gradebook.connect(course) as book:
            gradebook.register(book, lesson, versions.for_grading(lesson), drop_marks=drop_marks)
            if executed is not None:
                write_notebook(lesson.path("solutions"), executed)
            release = versions.for_students(lesson)
            for version in filter(None, (_read(lesson.path("release")), release)):
                history.record(lesson, version)  # students may be at work on either
            write_notebook(lesson.path("release"), release)
        say(f"{lesson.assignment}: built")


def require_fresh(course: Course, assignment: str | None = None) -> None:
    if found := stale(course, assignment):
        listed = "".join(f"\n- {path.relative_to(course.root)}" for path in found)
        raise CourseError(
            f"Out of date, or with no master. Run `epicourse build`, or remove:{listed}"
        )


def stale(course: Course, assignment: str | None) -> list[Path]:
    """The files in `release/` and `solutions/` that are missing, out of date or have no master."""
    found = []
    for lesson in course.lessons(assignment):
        lint.check(lesson)
        if _solutions_are_stale(lesson):
            found.append(lesson.path("solutions"))
        if _read(lesson.path("release")) != versions.for_students(lesson):
            found.append(lesson.path("release"))
    for folder in ("release", "solutions"):
        expected = {lesson.path(folder) for lesson in course.lessons()}
        present = (course.root / folder).glob(f"{assignment or '[!.]'}*/[!.]*")
        found += sorted(set(present) - expected)
    return found


def _read(path: Path) -> NotebookNode | None:
    try:
        return nbformat.read(path, as_version=4)
    except (OSError, ValueError, nbformat.ValidationError):
        return None


def _solutions_are_stale(lesson: Lesson) -> bool:
    def inputs(notebook: NotebookNode) -> list[tuple[object, ...]]:
        return [(c.id, c.cell_type, c.source, c.metadata.get("nbgrader")) for c in notebook.cells]

    built = _read(lesson.path("solutions"))
    return (
        built is None
        or inputs(built) != inputs(versions.for_solutions(lesson))
        or any(c.get("execution_count", 0) is None for c in built.cells)
    )


def run_solutions(lesson: Lesson) -> NotebookNode:
    """The solution notebook with its outputs. Any cell that fails stops the build."""
    notebook = versions.for_solutions(lesson)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    with tempfile.TemporaryDirectory() as folder, closing(Kernel(Path(folder))) as kernel:
        for count, cell in enumerate(code, 1):
            result = kernel.run(cell.source, CELL_SECONDS)
            errors = [f"{o.ename}: {o.evalue}" for o in result.outputs if o.output_type == "error"]
            if result.status != "ok" or errors:
                raise CourseError(
                    f"{lesson.assignment}: cell {cells.name(cell) or cell.id} failed with the "
                    f"model answers. {errors[0] if errors else result.status}"
                )
            cell.execution_count, cell.outputs = count, result.outputs
            if any(_WIDGET in output.get("data", ()) for output in cell.outputs):
                cell.outputs = []  # sliders need a live kernel, and their ids differ on each run
                cells.add_tag(cell, "nbval-ignore-output")
    return notebook
