"""A marker's page: one file, which holds its answers, its pictures and its script."""

import base64
import hashlib
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from nbformat import NotebookNode

from epicourse.teaching.building import lint
from epicourse.teaching.course import Course, Lesson, Say
from epicourse.teaching.gradebook import provenance
from epicourse.teaching.grading.answers import figure_cells, graded_copy
from epicourse.teaching.intake.students import Student
from epicourse.teaching.marking import scheme, table
from epicourse.teaching.marking.answers import Answer
from epicourse.teaching.results import prose
from epicourse.teaching.results.marks import Exercise

_HERE = Path(__file__).parent
_SCRIPTS = ["work.js", "scheme.js", "table.js", "sheet.js"]
_templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_HERE), autoescape=True, undefined=jinja2.StrictUndefined
)


class Maker:
    """Makes one lesson's pages. In their data, only what is under a key `html` is markup."""

    def __init__(self, course: Course, lesson: Lesson, students: list[Student], say: Say) -> None:
        self._course, self._lesson, self._say = course, lesson, say
        self._models = lesson.model_answers()
        self._questions: dict[str, dict[str, Any]] = {}
        names = {name for student in students for name in (student.id, student.name) if name}
        choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        self._names = re.compile(rf"(?<![\w.])({choices})(?!\w|\.\d)", re.IGNORECASE)

    def html(self, name: str, answers: list[Answer]) -> str:
        pictures: dict[str, str] = {}  # each once: many students have the same figure
        data = {
            "name": name,
            "course": provenance.digest(str(self._course.root)),
            "lesson": self._lesson.assignment,
            "columns": table.COLUMNS,
            "questions": {a.exercise.name: self._question(a.exercise) for a in answers},
            "answers": [self._answer(answer, pictures) for answer in answers],
            "pictures": pictures,
        }
        script = "\n".join((_HERE / file).read_text(encoding="utf-8") for file in _SCRIPTS)
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        page = _templates.get_template("sheet.html")
        return page.render(name=name, data=data, script=script, script_digest=digest)

    def _question(self, exercise: Exercise) -> dict[str, Any]:
        if exercise.name in self._questions:
            return self._questions[exercise.name]
        source = self._models[exercise.name]
        if exercise.is_written:
            found = scheme.read(source, exercise.out_of)
            model = prose.markdown(found.model_answer)
        else:
            found, model = scheme.Scheme(""), _code(lint.without_markers(source))
        if found.problem:
            self._say(f"The scheme of {exercise.name} cannot be ticked, as {found.problem}.")
        self._questions[exercise.name] = {
            "title": exercise.title,
            "isWritten": exercise.is_written,
            "outOf": exercise.out_of,
            "points": [_point(point) for point in found.points],
            "html": {
                "task": prose.markdown(exercise.task),
                "model": model,
                "prose": prose.markdown(found.prose),
            },
        }
        return self._questions[exercise.name]

    def _answer(self, answer: Answer, pictures: dict[str, str]) -> dict[str, Any]:
        mark, exercise = answer.mark, answer.exercise
        notes = [self._names.sub("[a student]", suspicion) for suspicion in mark.suspicions]
        notes += [exercise.set_aside, mark.worth_a_look.get(exercise.name, "")]
        if len(answer.students) > 1:
            notes.append(f"A group's answer: the mark goes to all {len(answer.students)} members.")
        if exercise.is_written:
            copy = graded_copy(self._course, mark.student.id, self._lesson)
            attached = {k: v for cell in copy for k, v in cell.get("attachments", {}).items()}
            html = prose.written(exercise.answer, attached)
            figures = figure_cells(copy).get(exercise.name, [])
            beside = [_output(output, pictures) for cell in figures for output in cell.outputs]
            if not copy:
                notes.append("The graded notebook is lost, with any pictures. Grade it again.")
        else:
            html = _code("\n\n".join([exercise.answer, *_helpers(answer)]))
            beside = []
        return {
            "id": answer.id,
            "question": exercise.name,
            "text": table.text_of(answer),
            "mark": answer.given,
            "comment": exercise.comment,
            "automatic": None if exercise.is_written else exercise.automatic,
            "notes": [note for note in notes if note],
            "beside": beside,
            "tests": "" if exercise.is_written else _what_the_tests_found(exercise),
            "html": {
                "answer": html,
                "forMarker": prose.written(mark.for_marker.get(exercise.name, "")),
            },
        }


def _point(point: scheme.Point) -> dict[str, Any]:
    items = [
        {"points": i.points, "words": i.words, "joint": i.joint, "html": prose.markdown(i.words)}
        for i in point.items
    ]
    return {"items": items, "html": {"note": prose.markdown(point.note)}}


def _code(source: str) -> Markup:
    return Markup("<pre>{}</pre>").format(prose.code(source))


def _what_the_tests_found(exercise: Exercise) -> str:
    """Each criterion and the first message. Code that crashes has much the same for them all."""
    lines, marks = [], exercise.marks
    if marks:
        lines.append(str(replace(marks, criteria=[])))
        lines += [f"{c.earned:g}/{c.points:g} {c.name}" for c in marks.criteria]
    summary = "\n".join(lines)
    first = [message for message in exercise.messages[:1] if message not in summary]
    return "\n\n".join([summary, *first]).strip()


def _helpers(answer: Answer) -> list[str]:
    """The student's other cells that define a name in this answer."""
    used = set(re.findall(r"\w+", answer.exercise.answer))
    return [
        f"# From another cell:\n{source}"
        for source in answer.mark.helpers
        if used & set(re.findall(r"(?m)^(?:def |class )?(\w+) *[(=:]", source))
    ]


def _output(output: NotebookNode, pictures: dict[str, str]) -> dict[str, str]:
    data = output.get("data", {})
    if "image/png" in data:
        name = provenance.digest(data["image/png"])
        pictures[name] = data["image/png"]
        return {"picture": name}
    if output.output_type == "error":
        return {"text": f"{output.ename}: {output.evalue}"}
    return {"text": output.get("text") or data.get("text/plain", "")}
