"""Who a sender could be. A platform's number is compared only with that platform's numbers."""

from collections.abc import Callable, Collection
from dataclasses import replace

from epicourse.teaching.intake import names
from epicourse.teaching.intake.senders import FOLDERS, Sender
from epicourse.teaching.intake.students import (
    BLACKBOARD,
    BRIGHTSPACE,
    CANVAS,
    LOGIN,
    MOODLE,
    NUMBER,
    Directory,
    Student,
    issuer,
    listed_first,
)

# Where a platform's numbers may lie when no list has said that they are that platform's.
_COLUMNS: list[tuple[str, Callable[[Student], str]]] = [
    (CANVAS, lambda s: s.loose_id or s.accounts.get(CANVAS, "")),
    (CANVAS, lambda s: s.id),
    (MOODLE, lambda s: s.accounts.get(MOODLE, s.loose_id)),
]


def fits(sender: Sender, known: Directory, assignment: str) -> list[Student]:
    """The best candidates. Someone on the roster goes before someone whom a download added."""
    if sender.layout in (BLACKBOARD, FOLDERS):
        kinds = [LOGIN, "loose", "id", "email"]
        if sender.layout == FOLDERS:
            kinds = ["id", LOGIN, NUMBER, CANVAS, "loose", "email", "name"]
        unlisted: list[Student] = []
        for kind in kinds:
            found = listed_first(known.find(**{kind: sender.key}))
            if found and found[0].is_listed:
                return found
            unlisted = unlisted or found
        return unlisted
    source = issuer(sender.layout, assignment)
    holders = listed_first(known.find(**{source: sender.key}))
    if sender.is_anonymous:
        if holders and sender.layout == MOODLE:
            return holders
        return known.find(id=newcomer(sender).id)
    if holders and holders[0].is_listed:
        return holders
    numbered = known.find(**dict.fromkeys([NUMBER, "id", LOGIN], sender.number))
    numbered = [student for student in numbered if names.agree(sender.name, student.name)]
    named = listed_first(numbered or known.find(name=sender.name))
    if all(s.accounts.get(source, sender.key) != sender.key for s in named):
        named = []  # someone to whom the platform has given another number is another person
    return named if len(named) == 1 and named[0].is_listed else holders or named


def with_numbers(known: Directory, senders: Collection[Sender], assignment: str) -> Directory:
    """The class, with ids of unknown origin taken as a platform's where its download shows it.

    A whole column is taken or none of it: at least half of the senders must have their number
    in it, beside their own name.
    """
    for platform, column in _COLUMNS:
        source = issuer(platform, assignment)
        sent = {s.key: s.name for s in senders if s.layout == platform and not s.is_anonymous}
        holders = {column(s): s for s in known.students if s.is_listed and column(s).isdigit()}
        shown = [
            key
            for key, name in sent.items()
            if (student := holders.get(key))
            and student.accounts.get(source, key) == key
            and (not student.name or names.agree(name, student.name))
            and (key != student.id or key == student.lms_id or len(known.find(name=name)) < 2)
        ]
        if shown and 2 * len(shown) >= len(sent):
            taken = {s.accounts.get(source) for s in known.students if s.is_listed}
            gains = {s.id: key for key, s in holders.items() if key not in taken}
            known = Directory(
                replace(s, accounts={source: gains[s.id], **s.accounts}) if s.id in gains else s
                for s in known.students
            )
    return known


def newcomer(sender: Sender) -> Student:
    """A student who is not on the roster, under an id that later downloads will give again."""
    if sender.is_anonymous:
        name = "Participant" if sender.layout == MOODLE else "Anonymous"
        student = Student(f"{name.lower()}-{sender.key}", last_name=name)
    elif sender.layout in (MOODLE, BRIGHTSPACE):
        student = Student(names.slug(sender.name), *names.split_name(sender.name))
    elif sender.layout == CANVAS:
        student = Student(sender.key, last_name=sender.name, lms_id=sender.key)
    else:
        student = Student(sender.key)
    return replace(student, lists=frozenset())
