"""The versions of a lesson that are made from its master."""

import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader import preprocessors

from epicourse import moves
from epicourse.errors import CourseError
from epicourse.handin.notebook import cells, data_version, releases
from epicourse.handin.notebook.dependencies import needed
from epicourse.handin.repairing import data_files
from epicourse.teaching import settings
from epicourse.teaching.building import history, lint, schemes
from epicourse.teaching.course import Course, Lesson, material

moves.keep_old_names(__name__)

_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}
_TOP_LEVEL_STUB = re.compile("^" + re.escape(cells.CODE_STUB), re.MULTILINE)


def _clean(lesson: Lesson) -> NotebookNode:
    """The master without what an editor adds to it."""
    notebook, _ = preprocessors.ClearOutput().preprocess(lesson.master(), {})
    notebook.metadata = nbformat.from_dict(_METADATA)
    for cell in notebook.cells:
        kept = {key: cell.metadata[key] for key in ("nbgrader", "tags") if cell.metadata.get(key)}
        cell.metadata = nbformat.from_dict(kept)
    return notebook


def for_grading(lesson: Lesson, *, show_marks: bool = True) -> NotebookNode:
    """Blank answers and whole tests: what a student's answers are put into."""
    notebook = _clean(lesson)
    master = lesson.master().cells
    notebook.cells = [c for c in notebook.cells if not cells.has_tag(c, cells.SOLUTION_ONLY)]
    models: dict[str, str] = {}
    for cell in notebook.cells:
        if schemes.is_scheme(cell):
            own = cells.exercise_of(cells.name(cell))
            earlier = {name: source for name, source in models.items() if name != own}
            cell.source = schemes.marking_source(cell, earlier, show=show_marks, master=master)
        elif cells.is_answer(cell) and f"def {cells.name(cell)}(" in cell.source:
            models[cells.name(cell)] = lint.without_markers(cell.source)
    preprocessors.LockCells().preprocess(notebook, {})
    preprocessors.ClearSolutions(
        code_stub={"python": cells.CODE_STUB},
        text_stub=cells.TEXT_STUB,
        enforce_metadata=False,  # an optional exercise has none; `lint` looks after the markers
    ).preprocess(notebook, {})
    for cell in filter(cells.is_answer, notebook.cells):
        blank = f"{cells.name(cell)} = ...  # replace the dots with your answer"
        cell.source = _TOP_LEVEL_STUB.sub(blank, cell.source)
    preprocessors.ComputeChecksums().preprocess(notebook, {})
    return notebook


def with_outputs_for_marker(lesson: Lesson) -> NotebookNode:
    """`for_grading`, with the solutions' output wherever a written answer refers to one."""
    notebook, solved = for_grading(lesson), _solved_outputs(lesson)
    for cell in notebook.cells:
        if cells.has_tag(cell, cells.FOR_MARKER) and cell.id in solved:
            label = "[From the solution notebook: the hand-in has no saved output here.]\n"
            cell.outputs = [nbformat.v4.new_output("stream", text=label), *solved[cell.id]]
    return notebook


def for_students(lesson: Lesson) -> NotebookNode:
    """The release: no solutions and no hidden tests."""
    notebook = for_grading(lesson)
    preprocessors.ClearHiddenTests().preprocess(notebook, {})
    if data_version.applies_to(notebook):
        data_version.write(notebook, settings.load(Course(lesson.root)).data_version)
    solved = _solved_outputs(lesson)
    for k, cell in enumerate(notebook.cells):
        if cells.is_test(cell):
            cell.source = re.sub(r"\n{3,}", "\n\n", cell.source).rstrip()
        if cell.cell_type == "code":
            schemes.fold(cell)
        if cells.has_tag(cell, cells.KEEP_FIGURE) and cell.id in solved:
            cell.outputs = [o for o in solved[cell.id] if "image/png" in o.get("data", ())]
        if any(cells.is_filled_in(notebook.cells[j]) for j in needed(notebook.cells, [k])):
            cells.add_tag(cell, "raises-exception")  # so that Run All goes on past it
    preprocessors.ComputeChecksums().preprocess(notebook, {})
    return notebook


def for_comparing(lesson: Lesson) -> NotebookNode:
    """The release, with what is known of the earlier ones, which a hand-in may have come from."""
    release = releases.remember(for_students(lesson), history.load(lesson))
    return data_files.attach(release, lesson.data())


def released_near(notebook: Path) -> list[NotebookNode]:
    """The lessons as released by the course that holds this file, or else by the package."""
    try:
        course = Course.find(notebook.parent)
    except CourseError:
        course = material()
    return [for_comparing(lesson) for lesson in course.lessons()]


def for_solutions(lesson: Lesson) -> NotebookNode:
    """Everything, ready to be executed."""
    notebook = _clean(lesson)
    for cell in notebook.cells:
        cell.source = lint.without_markers(cell.source)
    return notebook


def _solved_outputs(lesson: Lesson) -> dict[str, list[NotebookNode]]:
    path = lesson.path("solutions")
    solved = nbformat.read(path, as_version=4).cells if path.exists() else []
    return {cell.id: cell.outputs for cell in solved if cell.cell_type == "code"}
