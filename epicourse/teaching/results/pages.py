"""The feedback page and the class report: self-contained HTML, with no scripts."""

import re
from dataclasses import replace
from pathlib import Path

import jinja2
import nbformat
from nbformat.v4 import new_markdown_cell, new_notebook

from epicourse.handin.notebook.pictures import KEPT
from epicourse.teaching import settings
from epicourse.teaching.course import Course, write_whole
from epicourse.teaching.grading.answers import graded_copy
from epicourse.teaching.grading.grader import copy_exchange_files
from epicourse.teaching.results import alike, prose
from epicourse.teaching.results.marks import MISSING, NOT_GRADED, Exercise, Mark, by_lesson
from epicourse.teaching.results.spreadsheets import points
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


def _criteria(exercise: Exercise) -> str:
    """As text. Beside a marker's own mark, the reason for the automatic one would mislead."""
    marks = exercise.marks
    return str(replace(marks, note="") if marks and exercise.is_overridden else marks)


_pages.filters.update(markdown=prose.markdown, written=prose.written, code=prose.code)
_pages.filters.update(quoted=prose.quoted, fenced=_fenced, criteria=_criteria, points=points)


def attached_pictures(course: Course, mark: Mark) -> dict[str, dict[str, str]]:
    """The pictures in the written answers, from the graded copy, by name and then by type."""
    if not any(KEPT.search(exercise.answer) for exercise in mark.exercises):
        return {}
    graded = graded_copy(course, mark.student.id, mark.lesson)
    return {name: p for cell in graded for name, p in cell.get("attachments", {}).items()}


def feedback_page(course: Course, mark: Mark) -> str:
    page, zone = _pages.get_template("feedback.html"), settings.load(course).zone
    return page.render(mark=mark, zone=zone, attached=attached_pictures(course, mark))


def feedback_notebook(course: Course, mark: Mark) -> str:
    """The feedback as a notebook, for a platform that shows it under the hand-in's own name."""
    parts = _pages.get_template("feedback.md").make_module({"mark": mark})
    made = [new_markdown_cell(vars(parts)["top"](), id="mark")]
    attached = attached_pictures(course, mark)
    for k, exercise in enumerate(mark.exercises):
        criteria = exercise.marks.criteria if exercise.marks else []
        pictures = {f"{j}.png": c.picture for j, c in enumerate(criteria) if c.picture}
        own = {name: attached[name] for name in KEPT.findall(exercise.answer) if name in attached}
        cell = new_markdown_cell(vars(parts)["one"](exercise, pictures), id=f"exercise-{k}")
        cell["attachments"] = {name: {"image/png": p.png()} for name, p in pictures.items()} | own
        made.append(cell)
    return nbformat.writes(new_notebook(cells=made))


def write_feedback(course: Course, marks: list[Mark]) -> list[Path]:
    """A page for each hand-in that has been through grading, where nbgrader keeps them."""
    written = []
    for page in stale_feedback(course, marks).values():
        page.unlink()
    for mark in marks:
        if mark.status not in (MISSING, NOT_GRADED):
            written.append(_page_of(course, mark))
            write_whole(written[-1], feedback_page(course, mark))
            copy_exchange_files(course, mark.student.id, mark.lesson, "feedback")
    return written


def stale_feedback(course: Course, marks: list[Mark]) -> dict[str, Path]:
    """The pages, by student and lesson, that are about a hand-in since replaced or taken away."""
    return {
        f"{mark.student.id} ({mark.lesson.assignment})": _page_of(course, mark)
        for mark in marks
        if mark.status in (MISSING, NOT_GRADED) and _page_of(course, mark).exists()
    }


def _page_of(course: Course, mark: Mark) -> Path:
    return course.folder("feedback", mark.student.id, mark.lesson) / f"{mark.lesson.notebook}.html"


def write_report(marks: list[Mark], path: Path, *, anonymous: bool = False) -> None:
    """An `anonymous` report names nobody and quotes nobody's work, so the class may see it."""
    groups = by_lesson(marks)
    page = _pages.get_template("report.html").render(
        lessons={name: summarise(group) for name, group in groups.items()},
        alike={} if anonymous else {name: alike.find(group) for name, group in groups.items()},
        anonymous=anonymous,
    )
    write_whole(path, page)
