"""Whose each attempt in a download is. Where that is in any doubt, the reason, never a guess."""

import shlex
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from epicourse.errors import CourseError
from epicourse.teaching.intake import matching, names, records
from epicourse.teaching.intake.namesakes import Namesakes
from epicourse.teaching.intake.senders import FOLDERS, Sender
from epicourse.teaching.intake.students import (
    BLACKBOARD,
    BRIGHTSPACE,
    MOODLE,
    Directory,
    Student,
    is_valid_id,
    issuer,
)
from epicourse.teaching.intake.worksheet import Worksheet


class Owners:
    def __init__(
        self,
        senders: Collection[Sender],
        known: Directory,
        assignment: str,
        sheet: Worksheet,
        give: Mapping[str, Sequence[str]],
    ) -> None:
        self.of: dict[Sender, list[Student]] = {}  # several, where a group's work was given
        self.doubts: dict[Sender, str] = {}
        self.notes: list[str] = []
        self._known = matching.with_numbers(known, senders, assignment)
        self._assignment, self._sheet = assignment, sheet
        self._roster = [student for student in known.students if student.is_listed]
        # One name stands for the roster in `is_odd`: one that is not plain, if there is any.
        self._usual = sorted((student.name for student in self._roster), key=names.is_plain)[:1]
        self.given = _given(senders, known, give)
        self.of |= self.given
        strangers = [s for s in senders if s not in self.given and not self._place(s)]
        self._has_groups = bool(self._roster) and any(
            self._is_group(sender) for sender in strangers if sender.layout != FOLDERS
        )
        placed = {student for owners in self.of.values() for student in owners}
        free = [student for student in self._known.students if student not in placed]
        self._free = Namesakes(free)
        # A sender who has a row on the worksheet is nobody who has another.
        self._rowless = Namesakes(s for s in free if issuer(MOODLE, assignment) not in s.accounts)
        all_strange = len(strangers) == len(senders) and len({s.key for s in senders}) > 1
        self._is_foreign = all_strange and bool(self._roster)
        for sender in strangers:
            self._admit(sender)
        self._settle_rivals()

    def _place(self, sender: Sender) -> bool:
        """Give the attempt to someone in the class, or doubt it. False if it fits nobody."""
        row, tied = self._sheet.row(sender), self._sheet.student(sender)
        name = "" if sender.is_anonymous else sender.name
        if row and row.person.name and name and not names.agree(name, row.person.name):
            self._doubt(sender, f"the worksheet gives its number to {row.person.name}")
            return True
        found = [tied] if tied else matching.fits(sender, self._known, self._assignment)
        if not found:
            return False
        student = found[0]
        if row and row.person.name and not tied and not self._holds(student, sender):
            return False  # where the worksheet could not tell, a name alone will not do
        if len(found) > 1:
            self._doubt(sender, f"it fits {' and '.join(s.label for s in found)}")
        elif tied or not name or records.is_anonymous(student) or names.agree(name, student.name):
            self.of[sender] = [student]
        elif self._known.find(name=name) or names.is_group(name) or not student.could_be(name):
            self._doubt(sender, f"its number is that of {student.label}, but its name is {name}")
        else:
            self.of[sender] = [student]
            self.notes.append(f"{name} was taken for {student.label} by the number {sender.key}.")
        if sender in self.of and name and not tied:
            for other in self._known.find(id=sender.key, loose=sender.key):
                if other != student and other.is_listed and sender.layout != MOODLE:
                    self.notes.append(
                        f"{name} was taken for {student.label}. {sender.key} is also an id of "
                        f"{other.label}, but not one that {sender.layout} gave."
                    )
        return True

    def _admit(self, sender: Sender) -> None:
        """Add a stranger to the class, unless they may be a group or someone who is in it."""
        row, student = self._sheet.row(sender), self._sheet.newcomer(sender)
        if row:
            name = row.person.name
        elif sender.is_anonymous:
            name = ""
        else:
            name = sender.key if sender.layout == FOLDERS else sender.name
        near = (self._rowless if row else self._free).near(name) if name else []
        alike = [other for other in near if _is_like(other, name)]
        alike += self._known.find(id=student.id)
        if sender.layout == MOODLE and name and not row:  # a number, of some assignment
            alike += self._known.find(**{MOODLE: sender.key, "loose": sender.key})
        elif sender.layout not in (MOODLE, FOLDERS):
            alike += self._known.find(loose=sender.key) + self._known.find(name=name)
            alike = [s for s in alike if s.is_listed or not self._has_number(s, sender)]
        if sender.layout == BLACKBOARD and sender.key.endswith("_previewuser"):
            self.doubts[sender] = "it is from a teacher's preview user"
        elif self._is_group(sender) or (self._has_groups and sender.name and name and not row):
            self._doubt(sender, "it fits no student")
        elif alike:
            labels = " or ".join(dict.fromkeys(s.label for s in alike))
            self._doubt(sender, f"it may be from {labels}, but name and number do not both fit")
        elif not is_valid_id(student.id):
            self._doubt(sender, f"{student.id!r} cannot be a student's id")
        elif sender.layout == MOODLE and self._sheet.rows and not row:
            self._doubt(sender, "its number is not on the worksheet")
        elif self._is_foreign and not (row or sender.is_anonymous):
            self._doubt(sender, "nobody in this download fits the roster")
        else:
            self.of[sender] = [student]

    def _settle_rivals(self) -> None:
        """Where two people fit one student, only the one with that student's number is kept."""
        claims = defaultdict(list)
        for sender, owners in self.of.items():
            for student in owners:
                claims[student.id.casefold()].append((sender, student))
        for rivals in claims.values():
            if len({sender.key for sender, _ in rivals}) == 1:
                continue
            sure = {s.key for s, who in rivals if s in self.given or self._holds(who, s)}
            for sender, student in rivals:
                if sure != {sender.key} and sender in self.of:
                    del self.of[sender]
                    self._doubt(sender, f"two people in this download fit {student.label}")

    def _holds(self, student: Student, sender: Sender) -> bool:
        return student.accounts.get(issuer(sender.layout, self._assignment)) == sender.key

    def _has_number(self, student: Student, sender: Sender) -> bool:
        number = student.accounts.get(issuer(sender.layout, self._assignment))
        return number is not None and student.id != self._sheet.newcomer(sender).id

    def _is_group(self, sender: Sender) -> bool:
        if self._sheet.members(sender) or (sender.layout == MOODLE and not sender.key.isdigit()):
            return True
        if sender.layout == FOLDERS:
            return bool(self._roster) and names.is_group(sender.key)
        row = self._sheet.row(sender)
        if (row and row.person.could_be(sender.name)) or self._known.find(name=sender.name):
            return False
        is_odd = sender.layout in (MOODLE, BRIGHTSPACE) and names.is_odd(sender.name, self._usual)
        return names.is_group(sender.name) or (is_odd and not sender.is_anonymous)

    def _doubt(self, sender: Sender, reason: str) -> None:
        ids, what = "ID", "it to a student"
        if self._is_group(sender):
            reason += f". {sender.name or sender.key} looks like a group"
            ids, what = ",".join(self._sheet.members(sender)) or "ID,ID", "its work to the members"
        option = shlex.quote(f"{sender.key}={ids}")
        remedy = f"To give {what}, collect again with --give {option}"
        if sender.layout == MOODLE and not self._sheet.rows and ids == "ID":
            remedy += ", or with --times and Moodle's grading worksheet"
        self.doubts[sender] = f"{reason}. {remedy}"


def _is_like(student: Student, name: str) -> bool:
    return names.agree(name, student.name) or student.is_listed and names.nearly(name, student.name)


def _given(
    senders: Collection[Sender], known: Directory, give: Mapping[str, Sequence[str]]
) -> dict[Sender, list[Student]]:
    given: dict[Sender, list[Student]] = {}
    for key, ids in give.items():
        meant = [s for s in senders if s.key == key] or [s for s in senders if s.name == key]
        if len({sender.key for sender in meant}) != 1:
            raise CourseError(f"--give: {key!r} is not the number of one sender in this download.")
        students = []
        for name in ids:
            if len(found := known.find(id=name) or known.by_username(name)) != 1:
                raise CourseError(f"--give: {name!r} is not a student. `roster` adds students.")
            students += found
        given |= dict.fromkeys(meant, list(dict.fromkeys(students)))
    return given
