"""Marks as a table: plain, or laid out for a learning platform to import."""

import functools
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from epicourse.errors import CourseError
from epicourse.teaching.course import Course, Say
from epicourse.teaching.intake import headings, people, tables
from epicourse.teaching.intake.students import BLACKBOARD, BRIGHTSPACE, CANVAS, MOODLE
from epicourse.teaching.results import gradebooks, module, spreadsheets, worksheet
from epicourse.teaching.results.marks import Mark, by_lesson
from epicourse.teaching.results.spreadsheets import Row

_PLATFORMS = {name.lower(): name for name in (CANVAS, MOODLE, BLACKBOARD, BRIGHTSPACE)}


def _plain(marks: list[Mark]) -> list[Row]:
    """nbgrader's own columns, then ours."""
    header = "assignment duedate timestamp student_id last_name first_name email raw_score "
    header += "late_submission_penalty score max_score status days_late notes"
    rows: list[Row] = [[*header.split()]]
    for m in marks:
        who = m.student
        rows.append(
            [m.lesson.assignment, _time(m.late.due), _time(m.late.time)]
            + [who.id, who.last_name, who.first_name, who.email]
            + [m.raw_score, m.penalty, m.score, m.out_of]
            + [m.status, m.late.days or None, " ".join(m.flags + m.notes)]
        )
    return rows


LAYOUTS: dict[str, Callable[[list[Mark]], list[Row]]] = {"plain": _plain} | {
    layout: functools.partial(gradebooks.rows, platform=name) for layout, name in _PLATFORMS.items()
}


def write(
    marks: list[Mark],
    path: Path,
    layout: str = "plain",
    *,
    template: Path | None = None,
    column: str = "",
    penalty: bool = True,
    encoding: str | None = None,
    say: Say = print,
    whole_module: bool = False,
) -> None:
    """Write CSV, or a workbook if the name ends in `.xlsx`. No text can act as a formula.

    `template` is the platform's own gradebook export, or Moodle's grading worksheet, and `column`
    is part of the lesson's heading there. `say` is told of whatever an import might do amiss.
    `whole_module` gives one row for each student. A platform then gets only the module's column.
    """
    if layout not in LAYOUTS:
        raise CourseError(f"No layout is named {layout!r}. There are: {', '.join(LAYOUTS)}.")
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise CourseError(f"Marks go into a .csv or an .xlsx file, not {path.name}.")
    platform = _PLATFORMS.get(layout, "")
    if not platform and (template or column):
        raise CourseError(f"Say which platform this is for, with --format {'|'.join(_PLATFORMS)}.")
    if whole_module:
        course = Course(marks[0].lesson.root)
        everyone = module.standings(course, _penalised(marks, "", penalty, say), say)
        if not platform:
            spreadsheets.write(module.rows(everyone), path)
            return
        marks = module.as_marks(course, everyone)
    if column and len(by_lesson(marks)) > 1:
        raise CourseError("--column is one lesson's. Name the lesson.")
    if template and template.resolve() == path.resolve():
        raise CourseError(f"{path.name} would be overwritten. Give --to another name.")
    table = _template(template, platform, encoding, say) if template else None
    marks = _penalised(marks, platform, penalty, say)
    if not platform:
        rows = _plain(marks)
    elif table and headings.is_worksheet(table.headings):
        rows = worksheet.filled(marks, table, say)
    else:
        rows = gradebooks.rows(marks, platform, table, column, say)
        if platform == MOODLE:
            worksheet.warn_of_maximum(marks, say)
    spreadsheets.write(rows, path, quote_all=platform == BLACKBOARD)
    if platform and path.suffix.lower() == ".xlsx":
        say(f"A workbook is for reading. To import into {platform}, write a .csv.")


def _template(path: Path, platform: str, encoding: str | None, say: Say) -> tables.Table:
    table = tables.read(path, {*people.HEADINGS, headings.GRADED}, encoding=encoding, say=say)
    if (found := people.platform_of(table)) not in ("", platform):
        raise CourseError(f"{path.name} is a table from {found}, not from {platform}.")
    return table


def _penalised(marks: list[Mark], platform: str, penalty: bool, say: Say) -> list[Mark]:
    late = ", ".join(dict.fromkeys(mark.student.id for mark in marks if mark.penalty))
    if late and not penalty:
        say(f"No late penalty is taken here, though the feedback shows one, for: {late}.")
    elif late and platform in (CANVAS, MOODLE):
        say(
            f"A late penalty is already taken for: {late}. If {platform} has a late policy of its "
            "own, it will deduct again: export with --no-penalty instead."
        )
    return marks if penalty else [replace(m, late=replace(m.late, penalty=0)) for m in marks]


def _time(moment: datetime | None) -> str:
    return moment.strftime("%Y-%m-%d %H:%M:%S UTC") if moment else ""
