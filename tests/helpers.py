"""Small tools for the tests: a tiny course, synthetic hand-ins, and the real commands."""

import contextlib
import csv
import io
import json
import os
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path
from unittest import mock

import nbformat
import pytest

from epicourse import cli
from epicourse.teaching import gradebook
from epicourse.teaching.course import Course
from epicourse.teaching.demonstration import synthetic
from epicourse.teaching.results import marks

ROOT = Path(__file__).parents[1]
MINI = "00-mini"  # double: 3 points, why (written): 2, halve: 5
BIN = Path(sys.executable).parent
STARTUP = str(ROOT / "tests/startup")  # on the path of every command that the tests start


def needs(program):
    """Skip where a system program is missing, except in CI, which installs them all."""
    missing = shutil.which(program) is None and not os.environ.get("CI")
    return pytest.mark.skipif(missing, reason=f"{program} is not installed")


def run(program, *arguments, cwd, status=0, **options):
    done = subprocess.run(
        [BIN / program, *map(str, arguments)], cwd=cwd, capture_output=True, text=True, **options
    )
    output = done.stdout + done.stderr
    assert done.returncode == status, output
    return output


def epicourse(*arguments, cwd, status=0):
    """As `run("epicourse", ...)`, but in this process, which has the libraries loaded."""
    output = io.StringIO()
    with (
        contextlib.chdir(cwd),
        contextlib.redirect_stdout(output),
        contextlib.redirect_stderr(output),
        mock.patch("sys.argv", ["epicourse", *map(str, arguments)]),
        pytest.raises(SystemExit) as ended,
    ):
        cli.main()
    assert ended.value.code == status, output.getvalue()
    return output.getvalue()


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return result


def old_course(folder):
    """The course folder that commit c6b99f7 made, as tests/released/README.md describes it."""
    with zipfile.ZipFile(ROOT / "tests/released/c6b99f7.zip") as archive:
        archive.extractall(folder)
    return Course(folder)


def answered(course, assignment=MINI, **answers):
    """The released notebook with the model answers, except for those given."""
    lesson = course.lesson(assignment)
    return synthetic.answered(lesson, synthetic.model_answers(lesson) | answers)


def cell(notebook, cell_id):
    return next(c for c in notebook.cells if c.id == cell_id)


def insert(notebook, before, source):
    new = nbformat.v4.new_code_cell(source) if isinstance(source, str) else source
    notebook.cells.insert(notebook.cells.index(cell(notebook, before)), new)
    return notebook


def as_bytes(content):
    if isinstance(content, dict):
        content = json.dumps(content)  # not nbformat, which would mend the damage
    return content.encode() if isinstance(content, str) else content


def hand_in(course, student, content, name="mini.ipynb", assignment=MINI):
    path = course.state / "submitted" / student / assignment / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(as_bytes(content))
    return path


def make_zip(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, as_bytes(content))
    return path


def edit_master(course, change, assignment=MINI):
    path = course.lesson(assignment).path("source")
    master = nbformat.read(path, 4)
    change(master)
    nbformat.write(master, path)


def configure(course, text):
    (course.state / "settings.toml").write_text(text)


def marks_of(course, assignment=MINI):
    return {mark.student.id: mark for mark in marks.load(course, assignment)}


def scores(mark):
    return {exercise.name: exercise.score for exercise in mark.exercises}


def mark_by_hand(course, student, name, points, comment=None, assignment=MINI):
    """What formgrader does when a marker saves."""
    where = name, course.lesson(assignment).notebook, assignment, student
    with gradebook.connect(course) as book:
        grade = book.find_grade(*where)
        grade.manual_score, grade.needs_manual_grade = points, False
        if comment:
            book.find_comment(*where).manual_comment = comment
        book.db.commit()


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
