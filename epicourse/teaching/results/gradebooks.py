"""Marks for a platform's gradebook: a row for each student and a column for each lesson."""

from dataclasses import dataclass, replace

from epicourse.errors import CourseError
from epicourse.teaching.course import Course, Say
from epicourse.teaching.intake import columns, people, records
from epicourse.teaching.intake.students import (
    BLACKBOARD,
    BRIGHTSPACE,
    CANVAS,
    MOODLE,
    Directory,
    Student,
)
from epicourse.teaching.intake.tables import Table
from epicourse.teaching.results import identities
from epicourse.teaching.results.marks import Mark, by_lesson
from epicourse.teaching.results.spreadsheets import Row, points

_WITHOUT_HEADING = {
    CANVAS: "Canvas will offer it as a new assignment, unless one has that very title",
    BLACKBOARD: "Blackboard will make a new text column, worth 0 points",
    BRIGHTSPACE: "Brightspace needs a grade item of that very name",
}


@dataclass(frozen=True)
class Column:
    heading: str
    out_of: float
    scores: dict[str, float]  # by student, of those who have one


def rows(
    marks: list[Mark],
    platform: str,
    table: Table | None = None,
    wanted: str = "",
    say: Say = print,
) -> list[Row]:
    """`table` is the platform's own export, and `wanted` is part of the lesson's heading in it."""
    if all(mark.score is None for mark in marks):
        raise CourseError("Nobody has a mark yet. Run `epicourse grade`.")
    everyone = identities.students_of(marks)
    if platform == CANVAS:
        everyone = identities.with_canvas_numbers(everyone, marks)
    headings = records.load(Course(marks[0].lesson.root)).columns.get(platform, {})
    headings = columns.of(table, platform) if table else headings
    lessons = [group for group in by_lesson(marks).values() if any(m.exercises for m in group)]
    found = [_column(group, platform, headings, wanted, bool(table), say) for group in lessons]
    if len({column.heading for column in found}) < len(found):
        raise CourseError("Two lessons fit one column. Export them one at a time, with --column.")
    marked = {name for column in found for name in column.scores}
    if table:
        known, present = _in_table(table, platform, everyone)
    else:
        known, present = identities.known_to(platform, everyone), {}
    who = identities.OF[platform]({n: s for n, s in known.items() if n in marked}, say)
    if not who.cells:
        raise CourseError(
            f"{platform} would know none of the students who have a mark. Give its own export to "
            "`epicourse roster`, or here as --template, and collect again."
        )
    for names, reason in [
        (marked - who.cells.keys(), f"as {platform} would not know them"),
        (everyone.keys() - marked, "as they have no mark and a blank could erase one"),
    ]:
        if names:
            say(f"Left out, {reason}: {', '.join(everyone[n].label for n in sorted(names))}.")
    for column in found:
        cells = _cells(column, list(who.cells), present, platform, say)
        who.header.append(column.heading)
        for row, cell in zip(who.cells.values(), cells):
            row.append(cell)
    body = list(who.cells.values())
    if platform == CANVAS:
        body.insert(0, ["Points Possible", "", "", "", "", *(column.out_of for column in found)])
    if platform == BRIGHTSPACE:
        return [[*who.header, "End-of-Line Indicator"], *([*row, "#"] for row in body)]
    return [who.header, *body]


def scaled(group: list[Mark], out_of: float | None, say: Say) -> dict[str, float]:
    """One lesson's marks, out of the platform's own full marks."""
    ours, factor = group[0].out_of, 1.0
    if out_of and ours and out_of != ours:
        factor = out_of / ours
        name = group[0].lesson.assignment
        say(f"{name} is out of {points(ours)} here and {points(out_of)} there: marks are scaled.")
    return {mark.student.id: mark.score * factor for mark in group if mark.score is not None}


def changes(there: str, score: float) -> bool:
    """Whether the platform holds a mark, and this is another."""
    return not columns.is_blank(there) and columns.number(there) != round(score, 2)


def _column(
    group: list[Mark],
    platform: str,
    headings: dict[str, float | None],
    wanted: str,
    is_fresh: bool,
    say: Say,
) -> Column:
    lesson = group[0].lesson
    fitting = columns.fitting(headings, platform, lesson, wanted)
    must_fit = bool(wanted and headings) or (is_fresh and platform != MOODLE)
    if len(fitting) == 1:
        heading = fitting[0]
        say(f"{lesson.assignment} goes into the column {heading!r}.")
    elif fitting or must_fit:
        raise CourseError(
            f"Say with --column which of {platform}'s columns is {lesson.assignment}. "
            f"There are: {', '.join(map(repr, fitting or headings)) or 'none'}."
        )
    else:
        heading = wanted or lesson.assignment
        if platform == BRIGHTSPACE and " Points Grade" not in heading:
            heading += " Points Grade"
        if platform in _WITHOUT_HEADING and not wanted:
            say(
                f"No column is known for {lesson.assignment}, so {_WITHOUT_HEADING[platform]}. "
                "Give its gradebook export as --template, or the heading as --column."
            )
    out_of = headings.get(heading)
    return Column(heading, out_of or group[0].out_of, scaled(group, out_of, say))


def _in_table(
    table: Table, platform: str, everyone: dict[str, Student]
) -> tuple[dict[str, Student], dict[str, dict[str, str]]]:
    """By our id: each student as the platform's export has them, and their marks by heading."""
    lines, listed = [], []
    for line, (person, _) in people.people_in(table).items():
        lines.append(line)
        listed.append(replace(person, lists=person.lists | {platform}))
    paired = sorted(Directory(everyone.values()).pair(listed).items(), key=lambda p: p[1].id)
    return (
        {student.id: listed[k] for k, student in paired},
        {student.id: dict(zip(table.titles, table.cells[lines[k]])) for k, student in paired},
    )


def _cells(
    column: Column, students: list[str], present: dict[str, dict[str, str]], platform: str, say: Say
) -> Row:
    cells: Row = []
    blank, excused, replaced = [], [], []
    for name in students:
        there, score = present.get(name, {}).get(column.heading), column.scores.get(name)
        if there is not None and (score is None or there.strip().upper() == "EX"):
            value = columns.number(there)  # the platform gets back what it has
            cells.append(value if value is not None or columns.is_blank(there) else there.strip())
            if score is not None:
                excused.append(name)
            continue
        cells.append(score)
        if score is None:
            blank.append(name)
        elif there and changes(there, score):
            replaced.append(f"{name} ({there.strip()} by {points(score)})")
    if blank:
        say(
            f"{column.heading} has blank cells, which erase any mark typed on {platform} (to avoid "
            f"them, export one lesson at a time, or give --template) for: {', '.join(blank)}."
        )
    if excused:
        say(f"{column.heading} stays excused for: {', '.join(excused)}.")
    if replaced:
        say(f"{column.heading} replaces a mark that {platform} has for: {', '.join(replaced)}.")
    return cells
