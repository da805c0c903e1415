"""`epicourse forget`: take one student out of the course folder."""

import contextlib
import re
import shutil
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epicourse.errors import CourseError
from epicourse.teaching import gradebook, settings
from epicourse.teaching.course import Course, write_whole
from epicourse.teaching.gradebook.opening import COPY
from epicourse.teaching.grading import outcome
from epicourse.teaching.intake import records
from epicourse.teaching.intake.students import Student
from epicourse.teaching.results import export
from epicourse.teaching.results.mentions import Mentions

_STEPS = ("submitted", "attempts", "autograded", "feedback", "outcomes")
#: What the commands write when they are given no --to, and can write again.
_OUTPUTS = ["report.html", "marks.csv", "module.csv", "feedback-*.zip"]
_OUTPUTS += [f"{table}-{layout}.csv" for table in ("marks", "module") for layout in export.LAYOUTS]


@dataclass
class Plan:
    course: Course
    student: Student
    folders: list[Path]  # the student's own
    outputs: list[Path]  # of the whole class, with the student in them


def plan(course: Course, name: str) -> Plan:
    """What would be removed. Nothing is changed."""
    kept = records.load(course)
    with gradebook.connect(course) as book:
        found = [student for student in kept.everyone(book) if student.id == name]
    folders = [p for step in _STEPS for p in (course.state / step).glob("*") if p.name == name]
    if not (found or folders or name in kept.students):
        raise CourseError(f"No student has the id {name!r}. `epicourse export` lists the ids.")
    student = found[0] if found else kept.complete(Student(name))
    _settings_without(course, name)  # which may refuse
    outputs = [path for pattern in _OUTPUTS for path in sorted(course.state.glob(pattern))]
    outputs = list(filter(Mentions(student).are_in, outputs))
    if folders:  # the sheets have answers, but no names to look for
        outputs += sorted(course.state.glob("sheets/**/*.html"))
    return Plan(course, student, folders, outputs)


def apply(removal: Plan) -> None:
    """The gradebook's row goes last, so that a run that is cut short can be repeated."""
    course, name = removal.course, removal.student.id
    with course.lock():
        _vacuum(course)  # fails now, with nothing removed, if another program holds the gradebook
        gradebook.log.forget(course, name)
        if text := _settings_without(course, name):
            write_whole(course.state / "settings.toml", text)
        for path in [*removal.outputs, *removal.folders, *course.state.glob(".draft-*")]:
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
        kept = records.load(course)
        for table in (kept.students, *kept.standing.values()):
            table.pop(name, None)
        kept.save(course)
        _unname_in_suspicions(course, removal.student)
        with gradebook.connect(course) as book:
            if any(student.id == name for student in book.students):
                book.remove_student(name)
        _vacuum(course)
        (course.state / "backups" / COPY).unlink(missing_ok=True)  # even if no new one can be made
        gradebook.keep_copy(course)


def left_behind(removal: Plan) -> dict[str, list[Path]]:
    """After `apply`: the files that may still tell of the student, by why they were not changed."""
    state = removal.course.state
    own_copy = state / "backups" / COPY
    backups = [path for path in sorted(state.glob("backups/*")) if path != own_copy]
    sheets = sorted(state.glob("sheets/**/*.csv")) if removal.folders else []
    rest = Mentions(removal.student).under(removal.course.root)
    rest = [path for path in rest if path not in (own_copy, *backups, *sheets)]
    others = {path for path in rest if any(path.is_relative_to(state / step) for step in _STEPS)}
    left = {
        "Backups, which may hold the student": backups,
        "Marking sheets, which may hold their answers and marks not yet taken in": sheets,
        "Other students' work that mentions them": sorted(others),
        "Your own files that mention them": [path for path in rest if path not in others],
    }
    return {why: paths for why, paths in left.items() if paths}


def _unname_in_suspicions(course: Course, student: Student) -> None:
    """What is said of another student's work, such as that it borrowed an id, may name them."""
    if not student.name:
        return
    for lesson in course.lessons():
        for other in course.handed_in(lesson):
            found = outcome.load(course, other, lesson)
            if found and any(student.label in words for words in found.suspicions):
                found.suspicions = [
                    words.replace(student.label, "a student since removed")
                    for words in found.suspicions
                ]
                outcome.save(course, other, lesson, found)


def _vacuum(course: Course) -> None:
    """Write the database afresh. A deleted row can otherwise still be read in its free pages."""
    with gradebook.connect(course) as book:
        book.db.connection().exec_driver_sql("VACUUM")


def _settings_without(course: Course, name: str) -> str:
    """The settings less the student's extensions and excusals, or "" if they have none.

    The file is edited as text, to keep its comments, and each edit is checked by reading it back.
    """
    chosen, path = settings.load(course), course.state / "settings.toml"
    if not any(name in names for names in (*chosen.extensions.values(), *chosen.excused.values())):
        return ""
    text = path.read_bytes().decode("utf-8-sig")
    wanted = _meaning(text, without=name)
    key = rf"""(["']?)(?<![\w-]){re.escape(name)}\1"""
    entry = rf"{key}(?: *=[^,}}\n]*)?"
    line = rf"(?m)^[^\n=#]*{key} *[=,#].*\n?"  # with its comment, which may say why
    for pattern in (line, rf"{entry}\s*,[ \t]*", rf"(?:,\s*)?{entry}"):
        for found in reversed(list(re.finditer(pattern, text))):
            shorter = text[: found.start()] + text[found.end() :]
            with contextlib.suppress(tomllib.TOMLDecodeError):
                is_harmless = _meaning(shorter, without=name) == wanted
                if is_harmless and _meaning(shorter) != _meaning(text):
                    text = shorter
    if _meaning(text) != wanted:
        raise CourseError(f"Take {name} out of {path} first. Nothing was removed.")
    return text


def _meaning(text: str, without: str | None = None) -> dict[str, Any]:
    """What a settings file says, with one item for each extension and each excusal."""
    said = tomllib.loads(text)
    for lesson, deadlines in said.pop("extensions", {}).items():
        said |= {f"extension {lesson} {who}": t for who, t in deadlines.items() if who != without}
    for lesson, students in said.pop("excused", {}).items():
        said |= {f"excused {lesson} {who}": students.count(who) for who in {*students} - {without}}
    return said
