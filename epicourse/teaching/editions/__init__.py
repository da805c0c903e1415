"""The editions of a lesson: for a class or for practice, with the package installed or carried."""

import re
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from epicourse.handin.notebook import cells
from epicourse.teaching.building import versions
from epicourse.teaching.course import Lesson
from epicourse.teaching.editions import packed_cells, practice

FILES = Path(__file__).parent / "bundle_files"
_OUTCOME = re.compile(r"<details>\s*<summary>What happened</summary>.*?</details>\s*", re.DOTALL)


@dataclass(frozen=True)
class Edition:
    practice: bool = False  # every test runs in the notebook, which holds the solutions too
    standalone: bool = False  # the notebook carries the student half of the package
    public: bool = False  # unless for practice, nothing in it settles a graded prediction

    @property
    def name(self) -> str:
        """For its zip and its folder, so that no edition is written over another."""
        kind = "practice" if self.practice else "lessons"
        return f"epicourse-{kind}-standalone" if self.standalone else f"epicourse-{kind}"

    def notebook(self, lesson: Lesson) -> NotebookNode:
        notebook = practice.notebook(lesson) if self.practice else versions.for_students(lesson)
        if self.public and not self.practice:
            _unsettle(notebook)
        return self._carrying(notebook, lesson.data())

    def welcome(self) -> NotebookNode:
        """The welcome page, less the cells that are tagged for other editions."""
        notebook = nbformat.read(FILES / "welcome.ipynb", as_version=4)
        others = {
            "for-class" if self.practice else "for-practice",
            "for-installed" if self.standalone else "for-standalone",
        }
        notebook.cells = [
            c for c in notebook.cells if others.isdisjoint(c.metadata.get("tags", ()))
        ]
        return self._carrying(notebook, {})

    def files(self, lessons: list[Lesson]) -> dict[str, bytes]:
        """The welcome page, these lessons and their data, by path in a learner's folder."""
        notebooks = {"welcome.ipynb": self.welcome()}
        for lesson in lessons:
            notebooks[f"{lesson.assignment}/{lesson.notebook}.ipynb"] = self.notebook(lesson)
        files = {path: (nbformat.writes(n) + "\n").encode() for path, n in notebooks.items()}
        if not self.standalone:  # or each notebook carries its data
            for lesson in lessons:
                files |= {f"{lesson.assignment}/{n}": data for n, data in lesson.data().items()}
        return files

    def _carrying(self, notebook: NotebookNode, data: dict[str, bytes]) -> NotebookNode:
        if self.standalone:
            package = packed_cells.package(practice=self.practice, data=data)
            notebook.cells.insert(packed_cells.place(notebook.cells), package)
        return notebook


def _unsettle(notebook: NotebookNode) -> None:
    """Drop the "What happened" folds, and the figures between a choice and the next heading."""
    is_asked = False
    for cell in (cell for cell in notebook.cells if not cells.has_tag(cell, cells.OPTIONAL)):
        if cell.cell_type == "code":
            if cells.is_test(cell):
                is_asked = "checks.option(" in cell.source
            if is_asked or cells.has_tag(cell, "spoiler"):
                cell.outputs = []
        else:
            is_asked &= not re.search(r"^#+ ", cell.source, re.MULTILINE)
            cell.source = _OUTCOME.sub("", cell.source)
