"""What each platform's import calls a student, and whom it would not know."""

from dataclasses import dataclass, replace

from epicourse.teaching.course import Course, Say
from epicourse.teaching.intake import folder, records
from epicourse.teaching.intake.students import (
    BLACKBOARD,
    BRIGHTSPACE,
    CANVAS,
    LOGIN,
    MOODLE,
    NUMBER,
    Student,
)
from epicourse.teaching.results.marks import Mark
from epicourse.teaching.results.spreadsheets import Row


@dataclass
class Identities:
    header: Row
    cells: dict[str, Row]  # by our id, for those whom the platform can find


def students_of(marks: list[Mark]) -> dict[str, Student]:
    """Everyone in these marks, by id, with their accounts."""
    kept = records.load(Course(marks[0].lesson.root))
    students = {mark.student.id: mark.student for mark in marks}
    return {name: kept.complete(students[name]) for name in sorted(students)}


def known_to(platform: str, everyone: dict[str, Student]) -> dict[str, Student]:
    """Those whom the platform should know, judged by where we have seen them."""
    has_own_list = any(platform in s.lists and s.is_listed for s in everyone.values())
    has_roster = any(s.is_listed for s in everyone.values())

    def is_known(s: Student) -> bool:
        if platform in s.lists or {CANVAS: CANVAS, BLACKBOARD: LOGIN}.get(platform) in s.accounts:
            return True
        if platform == CANVAS:  # which asks the teacher about anyone whom it cannot find
            return s.is_listed or not records.has_invented_id(s)
        if not s.is_listed:
            return not has_roster and not records.has_invented_id(s)
        return not has_own_list or any(key.startswith(platform) for key in s.accounts)

    return {name: student for name, student in everyone.items() if is_known(student)}


def with_canvas_numbers(everyone: dict[str, Student], marks: list[Mark]) -> dict[str, Student]:
    """Settle by the receipts whether an `lms_id` of unknown origin is Canvas's number."""
    course, settled = Course(marks[0].lesson.root), dict(everyone)
    for mark in marks:
        s = settled[mark.student.id]
        if s.loose_id.isdigit() and CANVAS not in s.accounts:
            receipt = folder.receipt(course.folder("submitted", s.id, mark.lesson))
            if receipt.get("layout") == CANVAS and "key" not in receipt:
                settled[s.id] = replace(s, accounts={**s.accounts, CANVAS: s.lms_id})
            elif receipt.get("layout") in (MOODLE, BLACKBOARD):
                settled[s.id] = replace(s, lms_id="")
    return settled


def canvas(students: dict[str, Student], say: Say) -> Identities:
    """Canvas tries ID, its own number for the student, then each SIS column, then the name."""
    cells: dict[str, Row] = {}
    unsure = 0
    for name, s in students.items():
        number = s.accounts.get(CANVAS, "")
        if not number and s.loose_id.isdigit() and s.loose_id != s.id:
            number, unsure = s.loose_id, unsure + 1
        own = "" if CANVAS in s.lists else s.id
        sortable = ", ".join(filter(None, [s.last_name, s.first_name])) or s.id
        sis, login = s.accounts.get(NUMBER) or own, s.accounts.get(LOGIN) or own
        cells[name] = [sortable, number, sis, login, ""]
    if unsure:
        say(
            f"For {unsure} student(s), ID is a number that the roster gave without saying whose "
            "it is. Check it, or give Canvas's gradebook export as --template."
        )
    return Identities(["Student", "ID", "SIS User ID", "SIS Login ID", "Section"], cells)


def moodle(students: dict[str, Student], say: Say) -> Identities:
    """The teacher picks one column to find users by, and one gap in it aborts the import."""
    numbers = {name: s.accounts.get(NUMBER, s.id) for name, s in students.items()}
    usable = {
        "Email address": [name for name, s in students.items() if s.email],
        "ID number": [
            name
            for name, s in students.items()
            if numbers[name] and "@" not in numbers[name]
            if s.is_listed or NUMBER in s.accounts or not s.name
        ],
    }
    key = max(usable, key=lambda heading: len(usable[heading]))
    cells: dict[str, Row] = {
        name: [s.first_name, s.last_name, numbers[name], s.email]
        for name, s in students.items()
        if name in usable[key]
    }
    logins = [students[name].accounts.get(LOGIN) == numbers[name] for name in cells]
    field = "username" if key == "ID number" and all(logins) else key.lower()
    if cells:
        say(f"In Moodle's import, map the column {key} to the user's {field}.")
    if any(MOODLE not in students[name].lists for name in cells):
        say(
            "One user whom Moodle does not know aborts its import. To be sure that there is none, "
            "give its gradebook export or grading worksheet as --template."
        )
    return Identities(["First name", "Last name", "ID number", "Email address"], cells)


def blackboard(students: dict[str, Student], say: Say) -> Identities:
    cells: dict[str, Row] = {
        name: [s.last_name, s.first_name, s.accounts.get(LOGIN) or s.loose_id or s.id]
        for name, s in students.items()
    }
    if unsure := sum(LOGIN not in s.accounts for s in students.values()):
        say(f"For {unsure} student(s), no list has given a username, so the roster's id is sent.")
    return Identities(["Last Name", "First Name", "Username"], cells)


def brightspace(students: dict[str, Student], say: Say) -> Identities:
    cells: dict[str, Row] = {}
    for name, s in students.items():
        number, login = s.accounts.get(NUMBER, ""), s.accounts.get(LOGIN, "")
        if not (number or login):
            number = s.id
        cells[name] = [f"#{text}" if text else "" for text in (number, login)]
    if any(BRIGHTSPACE not in s.lists for s in students.values()):
        say("Some ids are the roster's. To send Brightspace's own, give its export as --template.")
    say("Brightspace publishes imported marks at once if the item is linked to an assignment.")
    return Identities(["OrgDefinedId", "Username"], cells)


OF = {CANVAS: canvas, MOODLE: moodle, BLACKBOARD: blackboard, BRIGHTSPACE: brightspace}
