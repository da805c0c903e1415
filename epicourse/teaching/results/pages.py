"""The feedback page and the class report: self-contained HTML, with no scripts."""

import re
from pathlib import Path

import jinja2
import nbformat
from nbformat.v4 import new_markdown_cell, new_notebook

from epicourse.handin.notebook.pictures import KEPT
from epicourse.teaching import settings
from epicourse.teaching.course import Course, write_whole
from epicourse.teaching.grading.grader import copy_exchange_files
from epicourse.teaching.results import prose
from epicourse.teaching.results.marks import MISSING, NOT_GRADED, Mark, by_lesson
from epicourse.teaching.results.summary import summarise

_pages = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=jinja2.select_autoescape(),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def _fenced(text: str, language: str = "text") -> str:
    """Markdown that shows any text as it is."""
    fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall("`+", text))])
    return f"{fence}{language}\n{text}\n{fence}"


_pages.filters.update(markdown=prose.markdown, code=prose.code, fenced=_fenced)
_pages.filters["around_pictures"] = KEPT.split  # text, a name, text, and so on
_pages.filters["points"] = lambda value: f"{round(value, 2):g}"


def _attached(course: Course, mark: Mark) -> dict[str, dict[str, str]]:
    """The pictures in the written answers, from the graded copy, by name and then by type."""
    if not any(KEPT.search(exercise.answer) for exercise in mark.exercises):
        return {}
    graded = course.folder("autograded", mark.student.id, mark.lesson)
    try:
        notebook = nbformat.read(graded / f"{mark.lesson.notebook}.ipynb", as_version=4)
    except (OSError, ValueError):
        return {}
    return {name: p for cell in notebook.cells for name, p in cell.get("attachments", {}).items()}


def feedback_page(course: Course, mark: Mark) -> str:
    page, zone = _pages.get_template("feedback.html"), settings.load(course).zone
    return page.render(mark=mark, zone=zone, attached=_attached(course, mark))


def feedback_notebook(course: Course, mark: Mark) -> str:
    """The feedback as a notebook, for a platform that shows it under the hand-in's own name."""
    parts = _pages.get_template("feedback.md").make_module({"mark": mark})
    made = [new_markdown_cell(vars(parts)["top"](), id="mark")]
    attached = _attached(course, mark)
    for k, exercise in enumerate(mark.exercises):
        criteria = exercise.marks.criteria if exercise.marks else []
        pictures = {f"{j}.png": c.picture for j, c in enumerate(criteria) if c.picture}
        own = {name: attached[name] for name in KEPT.findall(exercise.answer) if name in attached}
        cell = new_markdown_cell(vars(parts)["one"](exercise, pictures, own), id=f"exercise-{k}")
        cell["attachments"] = {name: {"image/png": p.png()} for name, p in pictures.items()} | own
        made.append(cell)
    return nbformat.writes(new_notebook(cells=made))


def write_feedback(course: Course, marks: list[Mark]) -> list[Path]:
    """A page for each hand-in that has been through grading, where nbgrader keeps them."""
    written = []
    for mark in marks:
        if mark.status not in (MISSING, NOT_GRADED):
            target = course.folder("feedback", mark.student.id, mark.lesson)
            written.append(target / f"{mark.lesson.notebook}.html")
            write_whole(written[-1], feedback_page(course, mark))
            copy_exchange_files(course, mark.student.id, mark.lesson, "feedback")
    return written


def write_report(marks: list[Mark], path: Path) -> None:
    lessons = {name: summarise(group) for name, group in by_lesson(marks).items()}
    write_whole(path, _pages.get_template("report.html").render(lessons=lessons))
