"""Commands that bring in the class and its hand-ins."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from epicourse.cli import app, say
from epicourse.errors import CourseError

if TYPE_CHECKING:
    from epicourse.teaching.course import Course

PANEL = "Marking a class"
Encoding = Annotated[str | None, typer.Option(help="The table's, such as cp1250, if not UTF-8.")]


def warn(text: str) -> None:
    say(text, error=True)


def warn_of_split_students(course: "Course") -> None:
    from epicourse.teaching.intake.roster import split_by_case

    for warning in split_by_case(course):
        warn(f"Note: {warning}")


@app.command(rich_help_panel=PANEL)
def roster(
    file: Annotated[Path, typer.Argument(help="The class list, as CSV or .xlsx.")],
    encoding: Encoding = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show what is read.")] = False,
) -> None:
    """Add or update students. Nobody is removed."""
    from epicourse.teaching.course import Course
    from epicourse.teaching.intake import columns, people, tables
    from epicourse.teaching.intake import roster as class_list

    table = tables.read(file, people.HEADINGS, encoding=encoding, say=warn)
    students, platform = class_list.students_in(table, file.name, warn), people.platform_of(table)
    if dry_run:
        say("id | last name | first name | email | platform's id")
        for s in students:
            say(" | ".join([s.id, s.last_name, s.first_name, s.email, s.lms_id]))
    else:
        headings = {platform: columns.of(table, platform)}
        new = class_list.add(Course.find(), students, columns=headings, say=warn)
        say(f"Students read: {len(students)}, of whom {new} new. The first is {students[0].label}.")


@app.command(rich_help_panel=PANEL)
def collect(
    assignment: Annotated[str, typer.Argument(help="The lesson, such as 01.")],
    path: Annotated[Path, typer.Argument(help="The download: a zip or a folder.")],
    times: Annotated[
        Path | None, typer.Option(help="Moodle's grading worksheet, or a table of hand-in times.")
    ] = None,
    file_times: Annotated[
        bool, typer.Option("--file-times", help="Trust the files' own dates as hand-in times.")
    ] = False,
    give: Annotated[
        list[str] | None,
        typer.Option(metavar="NUMBER=ID,ID", help="Give one sender's files to these students."),
    ] = None,
    encoding: Encoding = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only show who would get which file.")
    ] = False,
) -> None:
    """Take in a download from Canvas, Moodle, Blackboard or Brightspace, or students' folders."""
    from epicourse.teaching.course import Course
    from epicourse.teaching.intake import collect as collecting

    result = collecting.collect(
        Course.find(),
        assignment,
        path,
        times_file=times,
        file_times=file_times,
        say=say,
        give=_gifts(give or []),
        encoding=encoding,
        dry_run=dry_run,
    )
    if dry_run:
        width = max(len(student.label) for student, _ in result.files)
        for student, file in result.files:
            say(f"{student.label:{width}}  {file}")
    else:
        say(f"New attempts: {len(result.new)}. Collected before: {len(result.unchanged)}.")
    if result.newcomers:
        labels = ", ".join(student.label for student in result.newcomers)
        say(f"Not on the roster, so {'would be added' if dry_run else 'added'}: {labels}")
    if result.untimed:
        say(f"With no hand-in time: {result.untimed}. Late penalties need --times or --file-times.")
    for note in result.notes:
        say(f"Note: {note}")
    for line in result.left_out:
        say(f"Not collected: {line}")
    if dry_run:
        say("This was a dry run: nothing was stored.")


def _gifts(options: list[str]) -> dict[str, list[str]]:
    gifts: dict[str, list[str]] = {}
    for option in options:
        key, _, ids = option.partition("=")
        students = [name.strip() for name in ids.split(",") if name.strip()]
        if not (key.strip() and students):
            raise CourseError(f"--give {option}: write it as NUMBER=ID, or NUMBER=ID,ID.")
        gifts.setdefault(key.strip(), []).extend(students)
    return gifts
