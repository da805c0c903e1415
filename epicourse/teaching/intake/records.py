"""`course/platforms.json`: what the platforms have told us that the gradebook has no place for."""

import json
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from nbgrader import api

from epicourse.errors import CourseError
from epicourse.teaching.course import Course, write_whole
from epicourse.teaching.intake import names
from epicourse.teaching.intake.students import CANVAS, Student

FORMAT = 1


@dataclass
class Records:
    students: dict[str, dict[str, Any]] = field(default_factory=dict)  # `accounts` and `lists`
    # By platform, then by heading: the full marks of each column in its gradebook, if given.
    columns: dict[str, dict[str, float | None]] = field(default_factory=dict)
    # By assignment, then by student: `due` and `draft`, from Moodle's worksheet. They are not in
    # the receipt, since nbgrader's exchange would let a student hand in one of their own.
    standing: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)

    def complete(self, student: Student) -> Student:
        """The gradebook's student, with their accounts."""
        if (found := self.students.get(student.id)) is None:
            return _inferred(student)
        return replace(student, accounts=found["accounts"], lists=frozenset(found["lists"]))

    def everyone(self, book: api.Gradebook) -> list[Student]:
        return [self.complete(Student.from_gradebook(row)) for row in book.students]

    def remember(self, student: Student) -> None:
        self.students[student.id] = {
            "accounts": dict(student.accounts),
            "lists": sorted(student.lists),
        }

    def hand_over(self, old: str, new: str, but: list[str]) -> None:
        """What was known of a stand-in now belongs to the student, but for some assignments."""
        before = self.students.pop(old, {"accounts": {}})
        self.students[new]["accounts"] = before["accounts"] | self.students[new]["accounts"]
        if but:
            self.students[old] = {"accounts": {}, "lists": []}
        for assignment, standing in self.standing.items():
            if old in standing and assignment not in but:
                standing.setdefault(new, standing.pop(old))

    def save(self, course: Course) -> None:
        write_whole(_path(course), json.dumps({"format": FORMAT, **asdict(self)}))


def load(course: Course) -> Records:
    path = _path(course)
    try:
        stored = json.loads(path.read_bytes())
        if stored.pop("format") > FORMAT:
            raise CourseError(f"{path} was written by a later epicourse. Upgrade to read it.")
        return _checked(Records(**stored))
    except FileNotFoundError:
        return Records()
    except (ValueError, KeyError, TypeError, AttributeError):
        raise CourseError(
            f"{path} is damaged. Restore it, or delete it and run `roster` and `collect` again."
        ) from None


def _checked(found: Records) -> Records:
    """Read every entry now, so that a damaged one is not met in the middle of some command."""
    texts = []
    for student in found.students.values():
        texts += [*student["accounts"].values(), *student["lists"]]
    if not all(isinstance(text, str) for text in texts):
        raise TypeError("an account or a list is not text")
    for headings in found.columns.values():
        if not all(isinstance(points, int | float | None) for points in headings.values()):
            raise TypeError("full marks are not a number")
    for standings in found.standing.values():
        for due in filter(None, (standing.get("due") for standing in standings.values())):
            if datetime.fromisoformat(due).tzinfo is None:
                raise ValueError("a deadline has no time zone")
    return found


def _path(course: Course) -> Path:
    return course.state / "platforms.json"


def _inferred(student: Student) -> Student:
    """Someone of whom only the gradebook knows. Those whom a download added have a telling form."""
    if student.email:
        return student
    if student.id == student.lms_id and student.id.isdigit() and not student.first_name:
        if student.last_name and student.last_name.islower() and " " not in student.last_name:
            return replace(student, accounts={CANVAS: student.id}, lists=frozenset())
    elif not student.lms_id and (not student.name or has_invented_id(student)):
        return replace(student, lists=frozenset())
    return student


def has_invented_id(student: Student) -> bool:
    """Whether the id is one that `collect` makes from a name, which no platform would know."""
    made = names.slug(student.name)
    return student.id == made or is_anonymous(student) and student.id.startswith(f"{made}-")


def is_anonymous(student: Student) -> bool:
    return student.name == "Anonymous" or names.is_blind(student.name)
