"""What grading learns that nbgrader's gradebook has no place for: a JSON file a hand-in."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from epicourse.errors import CourseError
from epicourse.teaching.course import Course, Lesson, write_whole

FORMAT = 4  # earlier ones lack the fields from `marks` (1), `suspicions` (2) or `mended_share` on
_OLD_SUSPICION = "The code reaches for the grader"  # which 1 and 2 kept among the flags
_OLD_SHARE = re.compile(r"mended_share=([\d.e-]+)")  # which 3 kept only in `grader`


@dataclass
class Outcome:
    handin: str = ""  # a digest of the files that were graded; "" while marks are being written
    tests: str = ""  # a digest of the lesson's code
    grader: str = ""  # a digest of the package's student half, and the limits
    unreadable: str = ""  # the cause, if no notebook could be graded
    notes: list[str] = field(default_factory=list)  # what was repaired
    flags: list[str] = field(default_factory=list)  # what a person should look at
    messages: dict[str, str] = field(default_factory=dict)  # by cell: why it failed
    answers: dict[str, str] = field(default_factory=dict)  # by cell: what the student wrote
    helpers: list[str] = field(default_factory=list)  # added cells that answers depend on
    marks: dict[str, Any] = field(default_factory=dict)  # by test cell: its criteria
    suspicions: list[str] = field(default_factory=list)  # for the lecturer; never in feedback
    worth_a_look: dict[str, str] = field(default_factory=dict)  # by exercise: why
    for_marker: dict[str, str] = field(default_factory=dict)  # by written answer: Markdown
    stamp: str = ""  # of this grading; the gradebook and the graded copy have the same
    mended_share: float | None = None  # as it was set; None for a release that mended nothing


def _path(course: Course, student: str, lesson: Lesson) -> Path:
    return course.state / "outcomes" / student / f"{lesson.assignment}.json"


def load(course: Course, student: str, lesson: Lesson) -> Outcome | None:
    path = _path(course, student, lesson)
    try:
        stored = json.loads(path.read_bytes())
        version = stored.pop("format")
        if version > FORMAT:
            raise CourseError(f"{path} was written by a later epicourse. Upgrade to read it.")
        found = Outcome(**stored)
        if version < 3:
            found.suspicions = [flag for flag in found.flags if flag.startswith(_OLD_SUSPICION)]
            found.flags = [flag for flag in found.flags if flag not in found.suspicions]
        elif version == 3 and (recorded := _OLD_SHARE.search(found.grader)):
            found.mended_share = float(recorded[1])
        return found
    except FileNotFoundError:
        return None
    except (ValueError, KeyError, TypeError, AttributeError):
        return Outcome()  # damaged: the hand-in counts as not yet graded


def save(course: Course, student: str, lesson: Lesson, outcome: Outcome) -> None:
    text = json.dumps({"format": FORMAT, **vars(outcome)})
    write_whole(_path(course, student, lesson), text)
