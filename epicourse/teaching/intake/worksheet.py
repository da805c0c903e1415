"""Moodle's grading worksheet, which ties one assignment's participant numbers to students."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from epicourse.errors import CourseError
from epicourse.teaching.intake import matching, names
from epicourse.teaching.intake.senders import Sender
from epicourse.teaching.intake.students import MOODLE, Directory, Student, issuer
from epicourse.teaching.intake.times import Entry


class Worksheet:
    """With no rows, as when no worksheet was given, it knows nothing of anyone."""

    def __init__(self, entries: list[Entry], known: Directory, assignment: str) -> None:
        self.rows = {entry.number: entry for entry in entries if entry.number}
        self._known, self._source = known, issuer(MOODLE, assignment)
        self._namesakes = Counter(names.slug(row.person.name) for row in self.rows.values())
        paired = known.pair([row.person for row in self.rows.values()])
        self.ties = {
            number: self._numbered(paired[k], number)
            for k, number in enumerate(self.rows)
            if k in paired and not names.is_blind(paired[k].name)
        }
        self._members: dict[str, list[str]] = {}  # by the group's name
        for number, student in self.ties.items():
            self._members.setdefault(names.squeeze(self.rows[number].group), []).append(student.id)

    def tied(self) -> Directory:
        """The class, with the worksheet's numbers."""
        tied = {student.id: student for student in self.ties.values()}
        return Directory(tied.get(student.id, student) for student in self._known.students)

    def check(self, senders: Collection[Sender], file: str) -> None:
        """Refuse another assignment's worksheet: its times would be wrong for everyone."""
        sent = [sender for sender in senders if sender.layout == MOODLE]
        listed = {names.squeeze(row.person.name) for row in self.rows.values()}
        if any(names.squeeze(sender.name) in listed for sender in sent) and not any(
            (row := self.row(sender)) and row.person.could_be(sender.name) for sender in sent
        ):
            raise CourseError(
                f"{file} gives these students other numbers than the download does, so it is "
                "another assignment's worksheet. Nothing was collected."
            )

    def row(self, sender: Sender) -> Entry | None:
        return self.rows.get(sender.key) if sender.layout == MOODLE else None

    def student(self, sender: Sender) -> Student | None:
        return self.ties.get(sender.key) if sender.layout == MOODLE else None

    def members(self, sender: Sender) -> list[str]:
        """The ids of those whom the worksheet puts in a group of the sender's name."""
        return self._members.get(names.squeeze(sender.name), []) if sender.name else []

    def newcomer(self, sender: Sender) -> Student:
        """A student who is not on the roster, with all that the worksheet says of them."""
        if (row := self.row(sender)) is None:
            return matching.newcomer(sender)
        person = row.person
        if not person.name or names.is_blind(person.name):
            return matching.newcomer(replace(sender, is_anonymous=True))
        made = names.slug(person.name)
        if self._namesakes[made] > 1:
            made = person.id or f"{made}-{sender.key}"
        return self._numbered(replace(person, id=made, lms_id="", lists=frozenset()), sender.key)

    def _numbered(self, student: Student, number: str) -> Student:
        person = self.rows[number].person
        accounts = {**person.accounts, **student.accounts, self._source: number}
        if student.lms_id != accounts.get(MOODLE):
            accounts.pop(MOODLE, None)
        email = student.email or person.email
        return replace(student, email=email, accounts=accounts, lists=student.lists | {MOODLE})
