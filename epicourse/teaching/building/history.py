"""A record of every version of a lesson's cells that a course has released."""

import json
from pathlib import Path

from nbformat import NotebookNode

from epicourse.errors import CourseError
from epicourse.handin.notebook import releases
from epicourse.handin.notebook.releases import Version
from epicourse.teaching.course import Course, Lesson, write_whole


def load(lesson: Lesson) -> list[Version]:
    """Nothing, if the record is lost or damaged: older prose may then pass for a student's."""
    path = _path(lesson)
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] > releases.FORMAT:
            raise CourseError(f"{path} was written by a later epicourse. Upgrade to read it.")
        return [Version(*map(str, row)) for row in stored["cells"]]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def record(lesson: Lesson, release: NotebookNode) -> None:
    known = load(lesson)
    found = list(dict.fromkeys(known + releases.of([c for c in release.cells if "id" in c])))
    if found != known:
        write_whole(_path(lesson), json.dumps({"format": releases.FORMAT, "cells": found}))


def _path(lesson: Lesson) -> Path:
    return Course(lesson.root).state / "releases" / f"{lesson.assignment}.json"
