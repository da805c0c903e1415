"""Commands that give the marks out: as feedback, as a table and as a report."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from epicourse.cli import Assignment, app, say
from epicourse.cli.collecting import PANEL, Encoding, warn, warn_of_split_students
from epicourse.errors import CourseError

if TYPE_CHECKING:
    from epicourse.teaching.course import Course
    from epicourse.teaching.results.marks import Mark


@app.command(rich_help_panel=PANEL)
def feedback(
    assignment: Assignment = None,
    layout: Annotated[
        str | None, typer.Option("--format", help="Also a zip, for canvas, moodle or brightspace.")
    ] = None,
    to: Annotated[Path | None, typer.Option(help="The .zip. Default: in course/.")] = None,
) -> None:
    """Write a page for each student: points, messages, their code and your comments."""
    from epicourse.teaching.results import pages, returns

    if to and not layout:
        raise CourseError(f"Say whom the zip is for, with --format {'|'.join(returns.PLATFORMS)}.")
    platform = returns.platform_named(layout) if layout else ""
    course, found = _marks(assignment)
    written = pages.write_feedback(course, found)
    say(f"Pages written: {len(written)}, in {course.state / 'feedback'}")
    if layout:
        to = to or course.state / f"feedback-{found[0].lesson.assignment}-{layout}.zip"
        result = returns.write(course, found, to, layout)
        say(f"Feedback for {len(result.sent)} student(s) is in {to}\n{returns.WHERE[platform]}")
        for reason, students in result.unreached.items():
            say(f"Not reached, as {reason}:\n    {', '.join(students)}")


@app.command(rich_help_panel=PANEL)
def export(
    assignment: Assignment = None,
    to: Annotated[Path | None, typer.Option(help="A .csv or .xlsx. Default: in course/.")] = None,
    layout: Annotated[
        str, typer.Option("--format", help="plain, canvas, moodle, blackboard or brightspace.")
    ] = "plain",
    template: Annotated[
        Path | None,
        typer.Option(help="The platform's own gradebook export, or Moodle's grading worksheet."),
    ] = None,
    column: Annotated[str, typer.Option(help="The lesson's heading there, or part of it.")] = "",
    no_penalty: Annotated[
        bool, typer.Option("--no-penalty", help="Leave late penalties to the platform.")
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Write the marks as a table."""
    from epicourse.teaching.results import export as exporting

    course, found = _marks(assignment)
    to = to or course.state / ("marks.csv" if layout == "plain" else f"marks-{layout}.csv")
    exporting.write(
        found,
        to,
        layout,
        template=template,
        column=column,
        penalty=not no_penalty,
        encoding=encoding,
        say=lambda text: warn(f"Note: {text}"),
    )
    say(f"Marks written to {to}")


@app.command(rich_help_panel=PANEL)
def report(
    assignment: Assignment = None,
    to: Annotated[Path | None, typer.Option(help="Default: course/report.html.")] = None,
) -> None:
    """Write one page on the class: marks, pass rates, mistakes, and who needs a person."""
    from epicourse.teaching.results import pages

    course, found = _marks(assignment)
    to = to or course.state / "report.html"
    pages.write_report(found, to)
    say(f"Report written to {to}")


def _marks(assignment: str | None) -> tuple["Course", list["Mark"]]:
    """The marks to write out, with a word on any that are not final."""
    from epicourse.teaching.course import Course
    from epicourse.teaching.results import marks

    course = Course.find()
    found = marks.load(course, assignment)
    if not found:
        raise CourseError("Nothing has been handed in. Run `epicourse collect` and then `grade`.")
    for status in (marks.NOT_GRADED, marks.WAITING, marks.UNREADABLE):
        if count := sum(status in mark.status for mark in found):
            say(f"Note: {count} hand-in(s) {status}.", error=True)
    if any(marks.OUTDATED in mark.flags for mark in found):
        say("Note: a lesson has changed since it was graded. Run `epicourse grade`.", error=True)
    warn_of_split_students(course)
    return course, found
