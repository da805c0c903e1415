"""A class whose hand-ins are recorded as graded, with no kernel run."""

import csv

from helpers import MINI, answered, cell, edit_master, hand_in

from epicourse.teaching import gradebook, settings
from epicourse.teaching.grading.grader import Grader
from epicourse.teaching.grading.job import Done

SCHEME = """Because two halves make a whole.

**Mark scheme.** 1: a half is $x/2$ (0.5), and there are two (0.5). Accept a picture.
1: doubling undoes halving."""


def with_scheme(course, scheme=SCHEME):
    edit_master(course, lambda master: cell(master, "why").update(source=scheme))
    return course


def graded(course, whys, **found):
    """Each student has their own `why`, and 3 for `double`; `halve` has 1 of 5."""
    lesson, notebook = course.lesson(MINI), answered(course)
    with gradebook.connect(course) as book:
        grader = Grader(course, lesson, book, settings.load(course))
        for student, why in whys.items():
            cell(notebook, "why").source = why
            hand_in(course, student, notebook)
            pending = grader.prepare(student)
            vars(pending.outcome).update(found)
            scores = {"test_double": 3, "test_halve": 1}
            grader.record(pending, Done(pending.job.notebook, scores, True))
    return course


def rows_of(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def save_rows(path, rows, encoding="utf-8", **dialect):
    with path.open("w", newline="", encoding=encoding) as file:
        writer = csv.DictWriter(file, list(rows[0]), **dialect)
        writer.writeheader()
        writer.writerows(rows)
    return path
