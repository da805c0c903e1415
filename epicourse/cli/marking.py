"""Commands that take a class from the platform's download to its marks."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from epicourse.cli import Assignment, Jobs, app, progress, say
from epicourse.cli.collecting import PANEL, Encoding, warn
from epicourse.cli.collecting import collect as collect
from epicourse.cli.collecting import roster as roster
from epicourse.errors import CourseError

if TYPE_CHECKING:
    from epicourse.teaching.course import Course
    from epicourse.teaching.results.marks import Mark


@app.command(rich_help_panel=PANEL)
def grade(
    assignment: Assignment = None,
    jobs: Jobs = None,
    force: Annotated[bool, typer.Option("--force", help="Grade unchanged hand-ins too.")] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Send the work to a Dask cluster.")
    ] = None,
) -> None:
    """Mark what is new or changed, into nbgrader's gradebook."""
    from epicourse.teaching.course import Course
    from epicourse.teaching.grading import workers

    course = Course.find()
    if not scheduler:
        workers.warm_up(course)  # the kernels' libraries load while nbgrader does
    from epicourse.teaching.grading import batch
    from epicourse.teaching.results import marks

    with progress("Grading") as update:
        summary = batch.grade(
            course,
            assignment,
            jobs=jobs,
            force=force,
            scheduler=scheduler,
            progress=update,
            warn=warn,
        )
    for name in sorted({name for name, _ in summary.graded}):
        show_marks(marks.load(course, name, [s for lesson, s in summary.graded if lesson == name]))
    say(f"\nGraded: {len(summary.graded)}. Unchanged: {summary.unchanged}.")
    if not (summary.graded or summary.unchanged or summary.failures):
        say("Nothing has been handed in. `epicourse collect` takes in a download.")
    _warn_of_split_students(course)
    for failure in summary.failures:
        say(f"Not graded, for a fault in the grader: {failure}", error=True)
    raise typer.Exit(bool(summary.failures))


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


def show_marks(found: list["Mark"]) -> None:
    from epicourse.teaching.results.marks import by_lesson
    from epicourse.teaching.results.spreadsheets import points

    for assignment, group in by_lesson(found).items():
        width = max(len("student"), *(len(mark.student.id) for mark in group))
        say(f"\n{assignment}\n{'student':{width}}  autograded       mark  status")
        for mark in group:
            auto = total = "-"
            if mark.score is not None:
                auto = "/".join(map(points, mark.autograded))
                total = f"{points(mark.score)}/{points(mark.out_of)}"
            say(f"{mark.student.id:{width}}  {auto:>10}  {total:>9}  {mark.status}")
            for note in mark.flags + mark.notes:
                say(f"    {note}")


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
    _warn_of_split_students(course)
    return course, found


def _warn_of_split_students(course: "Course") -> None:
    from epicourse.teaching.intake.roster import split_by_case

    for warning in split_by_case(course):
        warn(f"Note: {warning}")
