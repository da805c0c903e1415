"""For a lesson with a `student_id` cell: whose data a hand-in used, and the marker's notes."""

import functools
import json
import re
from collections import defaultdict
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_output
from nbgrader import api

from epicourse.handin.notebook import cells, data_version, reading
from epicourse.handin.notebook.data_version import NAME
from epicourse.handin.repairing.code_answers import is_unfinished
from epicourse.teaching.course import Course, Lesson
from epicourse.teaching.grading.outcome import Outcome
from epicourse.teaching.intake import groups, records
from epicourse.teaching.intake.students import LOGIN, NUMBER, Directory, Student

_REPORT = '__import__("importlib").import_module("epicourse.checks.own_data").report(globals())\n'
_REPORTED = re.compile(r"\[own data\] (.*)\n?")  # as `own_data` prints it
_TYPED = re.compile(rf"""^{NAME} *= *(?:["']\s*([^"'\s][^"'\n]*)["']|(\d+))""", re.MULTILINE)
_KINDS_OF_ID = ("id", LOGIN, NUMBER, "lms", "email", "name")
_LONGEST_NOTES = 5000


def ask(notebook: NotebookNode) -> None:
    """Make each test say whose data it marks, since an id may be computed, or changed midway."""
    if data_version.applies_to(notebook):
        for cell in filter(cells.is_test, notebook.cells):
            cell.source = _REPORT + cell.source


class Owners:
    """Reads what the tests said, and compares it with who handed in."""

    def __init__(self, course: Course, lesson: Lesson, book: api.Gradebook, version: int) -> None:
        self._course, self._lesson, self._book, self._version = course, lesson, book, version

    def describe(self, found: Outcome, student: str, notebook: NotebookNode) -> None:
        """Add to the outcome, and show the marker's notes in the graded copy, for formgrader."""
        if not data_version.applies_to(notebook):
            return
        reports = _take_reports(notebook)
        ids = dict.fromkeys(str(report["id"]) for report in reports if "id" in report)
        for used in ids:
            self._compare(found, student, used)
        if not ids and _has_answers(notebook):
            found.flags.append(f"{NAME} holds no id, so there were no data to mark the answers on.")
        versions = [report["version"] for report in reports if "version" in report]
        for version in dict.fromkeys(str(v)[:20] for v in versions if v != self._version):
            found.notes.append(
                f"This notebook uses version {version} of the data, and was marked on that. "
                f"The course now gives out version {self._version}."
            )
        for cell in list(filter(cells.is_written, notebook.cells)):
            name = cells.name(cell)
            given = [report["notes"] for report in reports if report.get("for") == name]
            if given:
                found.for_marker[name] = str(given[0])[:_LONGEST_NOTES]
                notebook.cells.insert(notebook.cells.index(cell) + 1, _shown(found, name))

    def _compare(self, found: Outcome, student: str, used: str) -> None:
        group = self._groups.get(student, [student])
        owners = {owner.id for kind in _KINDS_OF_ID for owner in self._class.find(**{kind: used})}
        if owners.intersection(group):
            return
        found.notes.append(
            f'{NAME} is "{used}", which is not the id that the course has for you. The work was '
            "marked on the data for the id that you gave."
        )
        who = self._label(student)
        if owners:
            whose = " or ".join(map(self._label, sorted(owners)))
            found.suspicions.append(f'{who} worked on the data of {whose}: {NAME} is "{used}".')
        elif others := [other for other in self._typed[used] if other not in group]:
            listed = ", ".join(map(self._label, others))
            found.suspicions.append(f'{who} has the same data as {listed}: {NAME} is "{used}".')

    def _label(self, student: str) -> str:
        return next((s.label for s in self._class.find(id=student) if s.id == student), student)

    @functools.cached_property
    def _groups(self) -> dict[str, list[str]]:
        return groups.of(self._course, self._lesson)

    @functools.cached_property
    def _class(self) -> Directory:
        """With those who have handed in, but are not yet in the gradebook."""
        known = {s.id: s for s in records.load(self._course).everyone(self._book)}
        handed_in = {name: Student(name) for name in self._course.handed_in(self._lesson)}
        return Directory((handed_in | known).values())

    @functools.cached_property
    def _typed(self) -> dict[str, list[str]]:
        """Who typed each id. It is read only if some id is nobody's, which two might agree on."""
        found = defaultdict(list)
        for student in self._course.handed_in(self._lesson):
            for typed in _typed_ids(self._course, student, self._lesson):
                found[typed].append(student)
        return found


def _has_answers(notebook: NotebookNode) -> bool:
    code = [c for c in notebook.cells if cells.is_answer(c) and not cells.is_written(c)]
    return not all(is_unfinished(cell.source, cells.name(cell)) for cell in code)


def _typed_ids(course: Course, student: str, lesson: Lesson) -> set[str]:
    from epicourse.data.personal import plain_id  # which brings in pandas, and is seldom needed

    found = set()
    for path in course.folder("submitted", student, lesson).rglob("*.ipynb"):
        try:
            code = [cell.source for cell in reading.read(path) if cell.is_code]
        except reading.Unreadable:
            continue
        found |= {plain_id(text or digits) for text, digits in _TYPED.findall("\n".join(code))}
    return found


def _take_reports(notebook: NotebookNode) -> list[dict[str, Any]]:
    """Take out what `ask` put in, and what that printed."""
    lines = []
    for cell in filter(cells.is_test, notebook.cells):
        if cell.source.startswith(_REPORT):
            cell.source = cell.source.removeprefix(_REPORT)
            for output in (o for o in cell.outputs if o.output_type == "stream"):
                lines += _REPORTED.findall(output.text)
                output.text = _REPORTED.sub("", output.text)
            cell.outputs = [output for output in cell.outputs if output.get("text") != ""]
    return list(map(_parsed, lines))


def _parsed(line: str) -> dict[str, Any]:
    """Nothing, if it is malformed: it comes from a kernel that ran a student's code."""
    try:
        found = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return {"notes": ""} | found if isinstance(found, dict) else {}


def _shown(found: Outcome, name: str) -> NotebookNode:
    """As plain text, because formgrader would show any HTML in it as it is."""
    text = new_output("stream", text=found.for_marker[name].replace("*", ""))
    return new_code_cell("# For the marker only", id=f"for-marker-{name}"[:64], outputs=[text])
