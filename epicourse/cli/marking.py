"""Commands that take a class from its hand-ins to its marks."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from epicourse.cli import Assignment, Jobs, app, progress, say
from epicourse.cli.collecting import PANEL, Encoding, warn, warn_of_split_students
from epicourse.cli.collecting import collect as collect
from epicourse.cli.collecting import roster as roster
from epicourse.cli.results import export as export
from epicourse.cli.results import feedback as feedback
from epicourse.cli.results import report as report
from epicourse.errors import CourseError

if TYPE_CHECKING:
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
    warn_of_split_students(course)
    for failure in summary.failures:
        say(f"Not graded, for a fault in the grader: {failure}", error=True)
    if summary.loss:
        say(summary.loss, error=True)
    raise typer.Exit(bool(summary.failures or summary.loss))


@app.command(rich_help_panel=PANEL)
def attempt(
    assignment: Annotated[str, typer.Argument(help="The lesson, such as 01.")],
    student: Annotated[str, typer.Argument(help="The student's id.")],
    use: Annotated[int | None, typer.Option(metavar="N", help="Have attempt N marked.")] = None,
) -> None:
    """List a student's attempts at a lesson, or choose the one that counts."""
    from epicourse.teaching import settings
    from epicourse.teaching.course import Course
    from epicourse.teaching.intake import attempts, folder

    course = Course.find()
    lesson, zone = course.lesson(assignment), settings.load(course).zone
    if student not in course.handed_in(lesson):
        raise CourseError(f"Nobody with the id {student!r} has handed in {lesson.assignment}.")
    if use is not None:
        attempts.choose(course, student, lesson, use)
    in_use = attempts.in_use(course, student, lesson)
    for each in attempts.kept(course, student, lesson):
        time = folder.time(each)
        when = f"{time.astimezone(zone):%d %b %Y, %H:%M %Z}" if time else "time unknown"
        names = ", ".join(path.name for path in folder.files(each))
        say(f"{int(each.name)}  {when}  {names}" + ("  (in use)" if each == in_use else ""))
    if in_use is None:
        say("What is in use was not put in course/submitted/ by `collect`, or has been edited.")
    if use is not None:
        say(f"Attempt {use} counts until a new one is collected. Now run `epicourse grade`.")


@app.command(rich_help_panel=PANEL)
def sheets(
    assignment: Annotated[str, typer.Argument(help="The lesson, such as 01.")],
    markers: Annotated[int, typer.Option(min=1, help="Share the answers among this many.")] = 1,
    to: Annotated[Path | None, typer.Option(help="A folder. Default: course/sheets.")] = None,
    unmarked: Annotated[
        bool, typer.Option("--unmarked", help="Leave out the answers that have a mark.")
    ] = False,
) -> None:
    """Write a page and a CSV for each marker: one question at a time, with its mark scheme."""
    from epicourse.teaching.course import Course
    from epicourse.teaching.marking.sheets import write

    course = Course.find()
    lesson, to = course.lesson(assignment), to or course.state / "sheets"
    if to.exists() and not to.is_dir():
        raise CourseError(f"Sheets go into a folder, and {to} is a file.")
    for sheet in write(course, lesson, to, markers=markers, unmarked=unmarked, say=warn):
        counts = Counter(answer.exercise.name for answer in sheet.answers)
        say(f"{sheet.page}\n    " + ", ".join(f"{name}: {n}" for name, n in counts.items()))
    say(
        "Send each marker their page, or the CSV beside it. `epicourse marks` takes in their files."
    )


@app.command("marks", rich_help_panel=PANEL)
def take_in_marks(
    files: Annotated[list[Path], typer.Argument(help="The markers' files: .csv or .xlsx.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show, and change nothing.")] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Overrule marks given since the sheet was made.")
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Take markers' marks and comments into the gradebook, and log each change."""
    from epicourse.teaching.course import Course
    from epicourse.teaching.gradebook.log import shown
    from epicourse.teaching.marking.taking_in import name_of, take_in

    course = Course.find()
    plan = take_in(course, files, dry_run=dry_run, replace=replace, encoding=encoding, say=warn)
    for note in plan.notes:
        warn(f"Note: {note}")
    for each in plan.decisions:
        change = "the comment"
        if each.mark is not None:
            change = f"{shown(each.answer.given) or 'no mark'} -> {shown(each.mark)}"
        if dry_run or each.answer.given is not None:
            say(f"{name_of(each.answer)}: {change} ({each.row.marker})")
    for refusal in plan.refused:
        say(f"Refused: {refusal}", error=True)
    say(
        f"{'To be taken in' if dry_run else 'Taken in'}: {len(plan.decisions)}. "
        f"In the gradebook already: {plan.already}. Refused: {len(plan.refused)}."
    )
    raise typer.Exit(bool(plan.refused))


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
            for note in mark.suspicions + mark.flags + mark.notes:
                say(f"    {note}")
