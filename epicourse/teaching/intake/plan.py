"""What collecting a download would do, worked out before anything is written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from epicourse.errors import CourseError
from epicourse.teaching.course import Course, Lesson, Say
from epicourse.teaching.intake import layouts, names, records, refile, times
from epicourse.teaching.intake.download import File
from epicourse.teaching.intake.owners import Owners
from epicourse.teaching.intake.senders import FOLDERS, Sender
from epicourse.teaching.intake.students import MOODLE, Directory, Student, issuer
from epicourse.teaching.intake.times import Entry
from epicourse.teaching.intake.worksheet import Worksheet


@dataclass(frozen=True)
class Delivery:
    sender: Sender
    student: str
    files: dict[str, File]
    is_shared: bool  # a group's work


@dataclass
class Plan:
    deliveries: list[Delivery] = field(default_factory=list)  # oldest first
    students: dict[str, Student] = field(default_factory=dict)  # with what has been learned
    entries: dict[str, Entry] = field(default_factory=dict)  # by student, from the table of times
    moves: dict[str, str] = field(default_factory=dict)  # from a stand-in to the real student
    returns: dict[str, str] = field(default_factory=dict)  # this lesson, from a wrong student
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def make(
    course: Course,
    lesson: Lesson,
    path: Path,
    files: list[File],
    known: Directory,
    entries: list[Entry],
    give: Mapping[str, Sequence[str]],
    say: Say,
) -> Plan:
    others = [other.assignment for other in course.lessons() if other != lesson]
    found = layouts.sort(files, known, lesson.assignment, others)
    attempts = {sender: own for sender, own in found.attempts.items() if own}
    sheet = Worksheet(entries, known, lesson.assignment)
    sheet.check(attempts, entries[0].where.rpartition(",")[0] if entries else "")
    owners = Owners(attempts, sheet.tied(), lesson.assignment, sheet, give)
    plan = Plan(left_out=found.unmatched, notes=list(dict.fromkeys(owners.notes)))
    for sender, doubt in owners.doubts.items():
        plan.left_out += [f"{file.path}: {doubt}" for file in attempts[sender].values()]
    if not owners.of:
        listed = "".join(f"\n- {line}" for line in plan.left_out[:20])
        raise CourseError(
            f"{path.name} holds no hand-ins that can be given to a student. Files must be named as "
            f"Canvas, Moodle, Blackboard or Brightspace name them, or lie in a folder for each "
            f"student.{listed}"
        )
    plan.students = {student.id: student for student in sheet.ties.values()}
    ids = {student.id for students in owners.of.values() for student in students}
    stand_ins, latest_stand_in = refile.StandIns(course, lesson, known, ids), {}
    for sender, students in sorted(owners.of.items(), key=lambda pair: str(pair[0].time)):
        holder = refile.wrong_holder(course, lesson, known, sender, attempts[sender])
        if holder and holder.id not in {student.id for student in students}:
            plan.returns[holder.id] = students[0].id
        for student in students:
            student = plan.students.setdefault(student.id, student)
            is_own = len(students) == 1 and (
                sender not in owners.given or names.agree(sender.name, student.name)
            )
            if is_own:
                plan.students[student.id] = _with_account(student, sender, lesson)
                if row := sheet.row(sender):
                    plan.entries[student.id] = row
            if len(students) == 1 and (stand_in := stand_ins.of(sender, attempts[sender])):
                latest_stand_in[student.id] = stand_in.id
            is_shared = len(students) > 1 or (not is_own and names.is_group(sender.name))
            plan.deliveries.append(Delivery(sender, student.id, attempts[sender], is_shared))
    plan.moves = {stand_in: student for student, stand_in in latest_stand_in.items()}
    plan.entries |= {s.id: sheet.rows[number] for number, s in sheet.ties.items()}
    everyone = {student.id: student for student in known.students} | plan.students
    used = set(plan.entries.values())
    rest = [row for row in entries if row.number not in sheet.ties and row not in used]
    plan.entries = times.by_student(rest, Directory(everyone.values()), say) | plan.entries
    plan.notes += _remarks(plan)
    return plan


def _with_account(student: Student, sender: Sender, lesson: Lesson) -> Student:
    if sender.layout == FOLDERS or (sender.is_anonymous and sender.layout != MOODLE):
        return student
    source = issuer(sender.layout, lesson.assignment)
    return replace(student, accounts={**student.accounts, source: sender.key})


def _remarks(plan: Plan) -> list[str]:
    remarks, latest, had_notebook = [], {}, set()
    for delivery in plan.deliveries:
        latest[delivery.student] = any(name.endswith(".ipynb") for name in delivery.files)
        if latest[delivery.student]:
            had_notebook.add(delivery.student)
    if count := sum(records.is_anonymous(plan.students[name]) for name in latest):
        remarks.append(
            f"Anonymous hand-ins: {count}. Feedback can go back as they are. Once the platform "
            "shows names, download and collect again: work and marks move to their students."
        )
    for name, has_notebook in latest.items():
        if name in had_notebook and not has_notebook:
            remarks.append(
                f"The latest attempt of {name} has no notebook. An earlier one in attempts/ has."
            )
        if (entry := plan.entries.get(name)) and entry.is_draft:
            remarks.append(f"The hand-in of {name} is a draft, which was never submitted.")
    return remarks
