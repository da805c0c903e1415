"""A scratch course with a synthetic class, brought in by the same road as a real one."""

import copy
import re
import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from epicourse.errors import CourseError
from epicourse.handin.notebook import cells
from epicourse.teaching.audit import bank
from epicourse.teaching.course import Course, Lesson, Say
from epicourse.teaching.demonstration import synthetic
from epicourse.teaching.folders import start
from epicourse.teaching.intake import collect, roster

MISTAKEN = "demo-mistaken"
_STUDENTS = ["model", "other-ways", "nearly", "mistaken", "struggling", "blank", "messy", "late"]
_STUDENTS += ["truncated", "absent"]
_MARKER = ".epicourse-demo"
_DUE, _ON_TIME, _LATE = "2030-01-10 17:00:00", "2030-01-10-09-00-00", "2030-01-12-09-00-00"
_FIRST_MISTAKE = {
    "chain_probabilities_4": "wrong_models_swapped",
    "exposures": "wrong_unfinished_counted",
}


def prepare(directory: Path, assignment: str | None, say: Say) -> Course:
    """Build the course, and collect the class's hand-ins from a Blackboard-style zip."""
    _clear_earlier_demo(directory)
    course = start.init(directory, say, assignment)
    (course.root / _MARKER).write_text("A scratch course. `epicourse demo` may replace it.\n")
    due = "".join(f'"{lesson.assignment}" = {_DUE}\n' for lesson in course.lessons())
    settings = f'timezone = "Europe/London"\nlate_percent_per_day = 10\n\n[due]\n{due}'
    (course.state / "settings.toml").write_text(settings)
    downloads = course.state / "downloads"
    downloads.mkdir()
    rows = "".join(f"demo-{name},Synthetic,{name}\n" for name in _STUDENTS)
    (downloads / "roster.csv").write_text(f"id,first name,last name\n{rows}")
    roster.add(course, roster.read(downloads / "roster.csv"))
    for lesson in course.lessons():
        path = downloads / f"{lesson.assignment}.zip"
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for student, suffix, text in _hand_ins(lesson):
                time = _LATE if student == "late" else _ON_TIME
                name = f"{lesson.notebook}{suffix}.ipynb"
                archive.writestr(f"Lesson_demo-{student}_attempt_{time}_{name}", text)
        new = collect.collect(course, lesson.assignment, path).new
        say(f"{lesson.assignment}: collected {len(new)} synthetic hand-ins")
    return course


def _clear_earlier_demo(directory: Path) -> None:
    if (directory / _MARKER).exists():
        if any(not p.name.startswith("demo-") for p in (directory / "course/submitted").glob("*")):
            raise CourseError(f"{directory} now holds real hand-ins. Give another folder.")
        for path in directory.iterdir():
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink()


def _hand_ins(lesson: Lesson) -> Iterator[tuple[str, str, str]]:
    """(student, what is added to the file's name, the file's text)."""
    model = synthetic.model_answers(lesson)
    entries = {name: bank.read(lesson, name) for name in model if name != "student_id"}
    right = _typed({name: own.of_kind("right") for name, own in entries.items()})
    right = {name: text for name, text in right.items() if not _is_built_on(name, model)}
    near = _typed({name: own.of_kind("near") for name, own in entries.items()})
    named = {name: [a for a in own.of_kind("wrong") if a.told] for name, own in entries.items()}
    mistakes = list(_typed(named).items())
    one_mistake = {
        name: synthetic.as_typed(answer, name)
        for name, answers in named.items()
        for answer in answers
        if answer.label == _FIRST_MISTAKE.get(name)
    }

    def notebook(student: str, answers: dict[str, str]) -> NotebookNode:
        return synthetic.answered(lesson, synthetic.signed(answers, f"demo-{student}"))

    def text(student: str, changes: dict[str, str]) -> str:
        return nbformat.writes(notebook(student, model | changes))

    yield "model", "", text("model", {})
    yield "other-ways", "", text("other-ways", right)  # in lesson 1, one of these warns at log(0)
    yield "nearly", "", text("nearly", near)
    yield "struggling", "", text("struggling", near | dict(mistakes[1::2]))
    yield "mistaken", "", text("mistaken", one_mistake or dict(mistakes[:1]))
    yield "blank", "", nbformat.writes(notebook("blank", {}))
    yield "late", "", text("model", dict(mistakes[::2]))  # with a borrowed id, where one is asked
    yield "messy", "-Copy1", nbformat.writes(_damaged(notebook("messy", model)))
    yield "truncated", "", text("truncated", {})[:5000]


def _is_built_on(name: str, model: dict[str, str]) -> bool:
    """Whether this is a value that other model answers use, and so need in the model's own form."""
    others = "\n".join(source for other, source in model.items() if other != name)
    return f"def {name}(" not in model[name] and bool(re.search(rf"\b{name}\b", others))


def _typed(choices: dict[str, list[bank.Answer]]) -> dict[str, str]:
    """One answer for each exercise that has one like a student's."""
    chosen = {name: synthetic.like_a_students(answers, name) for name, answers in choices.items()}
    return {name: text for name, text in chosen.items() if text}


def _damaged(notebook: NotebookNode) -> NotebookNode:
    """A cell copied, a test deleted, an answer stripped of its metadata, and another kernel."""
    first, second, *_ = filter(cells.is_answer, notebook.cells)
    twin = copy.deepcopy(first)
    twin.id = "pasted"
    notebook.cells.insert(notebook.cells.index(first), twin)
    notebook.cells.remove(next(filter(cells.is_test, notebook.cells)))
    second.metadata.clear()
    notebook.metadata.kernelspec.name = "conda-base-py"
    return notebook
