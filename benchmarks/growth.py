"""Every command of a term, for a class and for one ten times as large, in processor time.

A few hand-ins are graded, and their stored results are copied to make the class. Only one student
in a hundred is left for `grade` to run.
"""

import csv
import os
import random
import resource
import sqlite3
import tempfile
import uuid
import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import nbformat

from benchmarks.classes import hand_in, measure, name_of, new_course
from benchmarks.grading import SCALED, report
from epicourse.handin.notebook import cells
from epicourse.teaching.course import Course, write_notebook
from epicourse.teaching.grading import outcome

LARGE, ORIGINALS = 3000, 10
_WORKSHEET = ["Identifier", "Full name", "Email address", "Status", "Grade", "Maximum grade"]
_WORKSHEET += ["Last modified (submission)", "Last modified (grade)"]


def main(large: int = LARGE) -> None:
    small, costs = large // 10, []
    for size in (small, large):
        with tempfile.TemporaryDirectory() as folder:
            course = new_course(Path(folder, "course"), SCALED)
            costs.append({label: _seconds(course, line) for label, line in _term(course, size)})
    print(f"{'processor seconds':34}{small:8}{large:8}   ratio")
    ratios = {label: costs[1][label] / costs[0][label] for label in costs[0]}
    for label, ratio in ratios.items():
        print(f"{label:34}{costs[0][label]:8.1f}{costs[1][label]:8.1f}{ratio:8.1f}")
    report("The largest ratio, for ten times the class", max(ratios.values()), most=10)


def _seconds(course: Course, line: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    measure(course, "epicourse", *line.split())
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _term(course: Course, size: int) -> Iterator[tuple[str, str]]:
    """Each command, with a label. What it needs is made ready just before it is given."""
    _grade_originals(course)
    _write_downloads(course, size)
    yield "roster", "roster roster.csv"
    yield "collect --dry-run, another class's", "collect 01 strangers.zip --dry-run"
    yield "collect", "collect 01 download.zip --times worksheet.csv"
    _copy_results(course, size)
    yield "grade, 1 in 100 new", "grade"
    yield "sheets", "sheets 01 --to sheets"
    yield "marks", f"marks {_fill_in_sheet(course)}"
    yield "report", "report"
    yield "feedback --format moodle", "feedback 01 --format moodle"
    yield "export", "export"
    yield "export to Moodle's worksheet", "export 01 --format moodle --template worksheet.csv"
    yield "export --module", "export --module"
    yield "forget", "forget S0001 --yes"


def _grade_originals(course: Course) -> None:
    lesson = course.lesson(SCALED)
    for k in range(ORIGINALS):
        hand_in(course, lesson, k, seed=k)
        path = course.folder("submitted", name_of(k), lesson) / f"{lesson.notebook}.ipynb"
        notebook = nbformat.read(path, as_version=4)
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs = []  # or the class would fill gigabytes
        write_notebook(path, notebook)
    measure(course, "epicourse", "grade")


def _invented_name(rng: random.Random) -> str:
    syllables = [rng.choice("bdfghjklmnprstvz") + rng.choice("aeiou") for _ in range(7)]
    return f"{''.join(syllables[:3])} {''.join(syllables[3:])}".title()


def _write_downloads(course: Course, size: int) -> None:
    """Moodle's files for the class, and a download in which only the first student is ours."""
    rng, lesson = random.Random(0), course.lesson(SCALED)
    file = f"{lesson.notebook}.ipynb"
    roster, worksheet = [["id", "name", "email"]], [_WORKSHEET]
    with (
        zipfile.ZipFile(course.state / "download.zip", "w") as ours,
        zipfile.ZipFile(course.state / "strangers.zip", "w") as theirs,
    ):
        for k in range(size):
            name, email, time = _invented_name(rng), f"s{k}@example.org", "2030-01-01 09:00"
            roster.append([f"S{k:04}", name, email])
            worksheet.append([f"Participant {k + 1}", name, email, "", "", "100.00", time, "-"])
            original = course.folder("submitted", name_of(k % ORIGINALS), lesson)
            ours.write(original / file, f"{name}_{k + 1}_assignsubmission_file/{file}")
            stranger = _invented_name(rng) if k else name
            theirs.writestr(f"{stranger}_{k + 1}_assignsubmission_file/{file}", "{}")
    _write_csv(course.state / "roster.csv", roster)
    _write_csv(course.state / "worksheet.csv", worksheet)
    with (course.state / "settings.toml").open("a") as settings:
        settings.write('\n[due]\n"01" = 2030-01-02\n[extensions]\n')
        settings.writelines(f'"01".S{k:04} = 2030-01-09\n' for k in range(1, size, 20))


def _copy_results(course: Course, size: int) -> None:
    """Each student gets an original's results, with its written answers' words shuffled."""
    rng, lesson = random.Random(0), course.lesson(SCALED)
    written = [cells.name(cell) for cell in lesson.master().cells if cells.is_written(cell)]
    with closing(sqlite3.connect(course.state / "gradebook.db")) as database, database:
        database.row_factory = sqlite3.Row
        for k in (k for k in range(size) if k % 100):
            original, student = name_of(k % ORIGINALS), f"S{k:04}"
            found = outcome.load(course, original, lesson)
            for name in written:
                words = found.answers[name].replace("$", "").split()
                found.answers[name] = " ".join(rng.sample(words, len(words)))
            outcome.save(course, student, lesson, replace(found, stamp=""))
            graded = course.folder("autograded", student, lesson)
            graded.mkdir(parents=True)
            for path in course.folder("autograded", original, lesson).glob("*.ipynb"):
                os.link(path, graded / path.name)
            _copy_rows(database, "submitted_assignment", "student_id", original, student)


def _copy_rows(database: sqlite3.Connection, table: str, key: str, old: str, new: str) -> None:
    """Copy the rows whose `key` is `old`, and the rows that belong to them."""
    below = {
        "submitted_assignment": [("submitted_notebook", "assignment_id")],
        "submitted_notebook": [("grade", "notebook_id"), ("comment", "notebook_id")],
    }
    for row in database.execute(f"SELECT * FROM {table} WHERE {key} = ?", [old]).fetchall():
        copy = dict(row) | {"id": uuid.uuid4().hex, key: new}
        places = ", ".join(f":{column}" for column in copy)
        database.execute(f"INSERT INTO {table} VALUES ({places})", copy)
        for child, parent in below.get(table, []):
            _copy_rows(database, child, parent, row["id"], copy["id"])


def _fill_in_sheet(course: Course) -> Path:
    (path,) = course.state.glob("sheets/*.csv")
    with path.open(encoding="utf-8-sig", newline="") as file:
        headings, *rows = csv.reader(file)
    for row in rows:
        row[headings.index("mark")], row[headings.index("comment")] = "1", "See $X^2$."
    _write_csv(path, [headings, *rows])
    return path.relative_to(course.state)


def _write_csv(path: Path, rows: list[list[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
