"""Commands that give the marks out: as feedback, as a table and as a report. And `forget`."""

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
    stale = pages.stale_feedback(course, found)
    written = pages.write_feedback(course, found)
    if stale:
        warn(f"Note: old pages were removed, as they show an earlier hand-in: {', '.join(stale)}.")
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
    module: Annotated[
        bool, typer.Option("--module", help="A row for each student, with a weighted average.")
    ] = False,
) -> None:
    """Write the marks as a table: each lesson's, or the whole module's."""
    from epicourse.teaching.results import export as exporting

    if module and assignment:
        raise CourseError("--module is for every lesson. [weights] in the settings leaves one out.")
    course, found = _marks(assignment)
    name = "module" if module else "marks"
    to = to or course.state / (f"{name}.csv" if layout == "plain" else f"{name}-{layout}.csv")
    exporting.write(
        found,
        to,
        layout,
        template=template,
        column=column,
        penalty=not no_penalty,
        encoding=encoding,
        say=lambda text: warn(f"Note: {text}"),
        whole_module=module,
    )
    say(f"Marks written to {to}")


@app.command(rich_help_panel=PANEL)
def report(
    assignment: Assignment = None,
    to: Annotated[Path | None, typer.Option(help="Default: course/report.html.")] = None,
    anonymous: Annotated[
        bool, typer.Option("--anonymous", help="A copy with no names, to show to the class.")
    ] = False,
) -> None:
    """Write one page on the class: marks, mistakes, work that is alike, and who needs a person."""
    from epicourse.teaching.results import pages

    course, found = _marks(assignment)
    to = to or course.state / ("report-anonymous.html" if anonymous else "report.html")
    pages.write_report(found, to, anonymous=anonymous)
    say(f"Report written to {to}")
    if suspected := sum(bool(mark.suspicions) for mark in found):
        where = "the full report" if anonymous else "it"
        say(f"See 'For your eyes only' in {where}, about {suspected} hand-in(s).")


@app.command(rich_help_panel=PANEL)
def forget(
    student: Annotated[str, typer.Argument(help="The student's id.")],
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """Remove a student, with their work and marks, for good."""
    from epicourse.teaching.course import Course
    from epicourse.teaching.results import forget as forgetting

    course = Course.find()
    removal = forgetting.plan(course, student)
    say(f"{removal.student.label} is to be removed from the gradebook, its log and the settings.")
    _list("Their folders go", removal.folders, course)
    _list("These go too, and their commands can write them again", removal.outputs, course)
    if not yes and not typer.confirm("This cannot be undone. Go on?"):
        raise CourseError("Nothing was removed.")
    forgetting.apply(removal)
    say(f"{student} has been removed. A class list or download that has them would add them again.")
    for why, paths in forgetting.left_behind(removal).items():
        _list(f"Not changed. {why}", paths, course)


def _list(heading: str, paths: list[Path], course: "Course") -> None:
    if paths:
        say(f"{heading}:" + "".join(f"\n    {path.relative_to(course.root)}" for path in paths))


def _marks(assignment: str | None) -> tuple["Course", list["Mark"]]:
    """The marks to write out, with a word on any that are not final."""
    from epicourse.teaching import gradebook
    from epicourse.teaching.course import Course
    from epicourse.teaching.results import final, marks

    course = Course.find()
    found = marks.load(course, assignment)
    if not found:
        raise CourseError("Nothing has been handed in. Run `epicourse collect` and then `grade`.")
    for caveat in final.caveats(found):
        warn(f"Note: {caveat}")
    gradebook.keep_copy(course)
    warn_of_split_students(course)
    return course, found
