"""Moodle's own grading worksheet, with the marks filled in and nothing else changed."""

from collections import defaultdict

from epicourse.errors import CourseError
from epicourse.teaching import settings
from epicourse.teaching.course import Course, Say
from epicourse.teaching.intake import columns, dates, headings, people, records
from epicourse.teaching.intake.students import MOODLE, Directory, Student, issuer, listed_first
from epicourse.teaching.intake.tables import Table
from epicourse.teaching.results import gradebooks, identities
from epicourse.teaching.results.marks import Mark, by_lesson
from epicourse.teaching.results.spreadsheets import Row, Verbatim, points

ORDER = (
    "Send the marks first and the feedback second, or download a fresh worksheet between the two: "
    "once feedback has been uploaded, Moodle skips every mark in an older worksheet."
)
_ZERO = "Given 0, which Moodle may take for no mark (look afterwards, and type it in if so)"
_EXTENDED = (
    "Penalised despite an extension on this worksheet (to count it, collect again with --times)"
)


def filled(marks: list[Mark], table: Table, say: Say = print) -> list[Row]:
    if len(by_lesson(marks)) != 1:
        raise CourseError("A grading worksheet is for one lesson. Name the lesson.")
    maximum = next((row.get("maximumgrade", "") for row in table.rows.values()), "")
    if "grade" not in table.headings or not columns.number(maximum):
        raise CourseError(
            "The worksheet needs a Grade column and a Maximum grade, so the assignment must be "
            f"marked in points. {headings.ADVICE}"
        )
    everyone = identities.students_of(marks)
    scores = gradebooks.scaled(marks, columns.number(maximum), say)
    owners = _owners(table, everyone, scores, marks[0].lesson.assignment)
    place, remarks = table.headings.index("grade"), defaultdict(list)
    zone = settings.load(Course(marks[0].lesson.root)).zone
    missed = {mark.student.id: mark.late.due for mark in marks if mark.penalty}
    rows: list[Row] = [[*table.titles]]
    for line, cells in table.cells.items():
        # Moodle reads back the columns from Grade on, and a comment that differs replaces its own.
        rows.append([Verbatim(c) if k >= place or c == "-" else c for k, c in enumerate(cells)])
        if (name := owners.get(line, "")) not in scores:
            continue
        label, there = everyone[name].label, cells[place]
        if table.rows[line].get("gradecanbechanged", "").casefold() in ("no", "nein", "non"):
            remarks["Not filled in, as Moodle has locked their marks"].append(label)
            continue
        granted, due = dates.find(table.rows[line].get("status", "")), missed.get(name)
        if granted and due and settings.in_utc(granted.time, zone) > due:
            remarks[_EXTENDED].append(label)
        score = min(scores[name], columns.number(maximum) or 0)
        if round(score, 2) < round(scores[name], 2):
            remarks["Cut to full marks, as Moodle skips any above"].append(label)
        text = f"{score:.2f}".replace(".", "," if maximum[-3:-2] == "," else ".")
        if gradebooks.changes(there, score):
            remarks["A mark that Moodle has is replaced for"].append(f"{label}, {there} by {text}")
        if round(score, 2) == 0:
            remarks[_ZERO].append(label)
        rows[-1][place] = text
    if not scores.keys() & {*owners.values()}:
        raise CourseError(
            "Nobody who has a mark is on this worksheet. Is it this lesson's? If it has no names, "
            "collect its download again, with the worksheet as --times."
        )
    for name in sorted(scores.keys() - {*owners.values()}):
        remarks["Left out, as no row is surely theirs"].append(everyone[name].label)
    for remark, labels in remarks.items():
        say(f"{remark}: {'; '.join(labels)}.")
    say(ORDER)
    return rows


def warn_of_maximum(marks: list[Mark], say: Say = print) -> None:
    """For Moodle's gradebook import, whose own export does not give an item's maximum."""
    for assignment, group in by_lesson(marks).items():
        full = group[0].out_of
        above = [m.student.label for m in group if m.score is not None and m.score > full]
        say(
            f"{assignment} is out of {points(full)}: see that Moodle's item is too, since one mark "
            "above its maximum aborts the whole import. Through the grading worksheet, as "
            "--template, marks are scaled."
        )
        if above:
            say(f"Above {points(full)}, by extra credit, so it may abort: {'; '.join(above)}.")


def _owners(
    table: Table, everyone: dict[str, Student], scores: dict[str, float], assignment: str
) -> dict[int, str]:
    """Our id for each row: by this assignment's number where we have it, or else by who it is."""
    source, known = issuer(MOODLE, assignment), Directory(everyone.values())
    listed = {line: person for line, (person, _) in people.people_in(table).items()}
    paired, owners, clashes = known.pair(list(listed.values())), {}, 0
    for k, (line, person) in enumerate(listed.items()):
        number = person.accounts.get(MOODLE, "")
        holders = known.find(**{source: number}) or known.find(id=f"participant-{number}")
        holders = [
            s
            for s in listed_first([s for s in holders if s.id in scores] or holders)
            if s == paired.get(k) or records.is_anonymous(s) or s.could_be(person.name)
        ]
        if len(holders) == 1:
            owners[line] = holders[0].id
        elif k in paired and source in paired[k].accounts:
            clashes += 1
        elif k in paired:
            owners[line] = paired[k].id
    if clashes and not any(source in everyone[name].accounts for name in owners.values()):
        raise CourseError(
            f"The worksheet gives students other numbers than the download of {assignment} did, "
            "so it is another assignment's."
        )
    return owners
