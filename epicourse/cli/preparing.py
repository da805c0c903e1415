"""Commands that make, build, open and audit a course."""

import sys
import tempfile
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from epicourse.cli import Assignment, Jobs, app, progress, say
from epicourse.cli.publishing import bundle as bundle

PANEL = "Preparing a course"


@app.command(rich_help_panel=PANEL)
def demo(
    directory: Annotated[Path | None, typer.Argument(help="Default: a temporary folder.")] = None,
    assignment: Annotated[str | None, typer.Option(help="Only this lesson.")] = None,
    jobs: Jobs = None,
) -> None:
    """Build a scratch course, invent a class, grade it and print the marks."""
    from epicourse.cli.marking import show_marks
    from epicourse.teaching.demonstration import demo as demonstration
    from epicourse.teaching.grading import batch
    from epicourse.teaching.results import export, marks, pages

    directory = directory or Path(tempfile.mkdtemp(prefix="epicourse-demo-"))
    course = demonstration.prepare(directory, assignment, say)
    with progress("Grading") as update:
        summary = batch.grade(course, jobs=jobs, progress=update, warn=say)
    found = marks.load(course)
    show_marks(found)
    told = next(m for m in found if m.student.id == demonstration.MISTAKEN)
    for exercise in (e for e in told.exercises if e.messages):
        text = str(exercise.marks or exercise.messages[0])
        say(f"\n{told.student.id} is told about {exercise.name}:\n{textwrap.indent(text, '  ')}")
    pages.write_feedback(course, found)
    pages.write_report(found, course.state / "report.html")
    export.write(found, course.state / "marks.csv")
    say(f"\nFeedback: {course.state / 'feedback'}")
    say(f"Report:   {course.state / 'report.html'}\nMarks:    {course.state / 'marks.csv'}")
    for failure in summary.failures:
        say(f"Not graded: {failure}", error=True)
    raise typer.Exit(bool(summary.failures))


@app.command(rich_help_panel=PANEL)
def init(directory: Annotated[Path, typer.Argument(help="A new or empty folder.")]) -> None:
    """Make a built course, ready to take submissions."""
    from epicourse.teaching.folders import start

    course = start.init(directory, say)
    say(f"The course is in {course.root}. From there, `epicourse bundle` makes the students' zip.")


@app.command(rich_help_panel=PANEL)
def new(name: Annotated[str, typer.Argument(help="Such as 07-vaccination.")]) -> None:
    """Start a lesson of your own, from a small one that works."""
    from epicourse.teaching.course import Course
    from epicourse.teaching.folders import start

    lesson = start.new_lesson(Course.find(), name)
    name = lesson.assignment
    say(f"The lesson is {lesson.path('source')}. Edit it in `epicourse lab`.")
    say(f"Answers to try its tests on are in {lesson.bank}.")
    say(f"Next: `epicourse build {name}`, then `epicourse audit {name}`.")


@app.command(rich_help_panel=PANEL)
def build(
    assignment: Assignment = None,
    check: Annotated[bool, typer.Option("--check", help="Write nothing; fail if stale.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Run unchanged solutions too.")] = False,
    drop_marks: Annotated[
        bool, typer.Option("--drop-marks", help="Discard manual marks on removed cells.")
    ] = False,
) -> None:
    """Turn source/ into release/, solutions/ and the gradebook."""
    from epicourse.teaching.building import build as building
    from epicourse.teaching.course import Course

    course = Course.find()
    if check:
        building.require_fresh(course, assignment)
        say("release/ and solutions/ are up to date.")
    else:
        building.build(course, assignment, force=force, drop_marks=drop_marks, say=say)


@app.command(rich_help_panel=PANEL)
def upgrade(
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show the changes.")] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask before making them.")] = False,
    new: Annotated[bool, typer.Option(help="--no-new leaves out lessons that are new.")] = True,
    add: Annotated[
        list[str] | None, typer.Option(help="Add a lesson that you left out, such as 06.")
    ] = None,
) -> None:
    """Bring a course folder to this version's lessons and tests. Your own edits are kept."""
    from epicourse.teaching.course import Course
    from epicourse.teaching.folders import upgrade as upgrading

    course, may_ask = Course.find(), not (yes or dry_run) and sys.stdin.isatty()
    plan = upgrading.plan(course, with_new=new, add=add or ())
    offer = f"New: {', '.join(plan.added)}. Add to your course?"
    if may_ask and plan.added and not add and not typer.confirm(offer, default=True):
        plan = upgrading.plan(course, with_new=False)
    say("\n".join(plan.lines))
    if not plan.has_work:
        say("There is nothing to change.")
    elif not dry_run:
        if may_ask:
            typer.confirm("Go on?", abort=True)
        upgrading.apply(plan, say)
        say(
            "Next, `epicourse grade` marks the hand-ins anew, and `epicourse bundle` makes the zip."
        )


@app.command(
    rich_help_panel=PANEL,
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
)
def lab(context: typer.Context) -> None:
    """Open JupyterLab on the course, with formgrader. Other options go to JupyterLab."""
    from epicourse.teaching.course import Course
    from epicourse.teaching.folders import start

    raise typer.Exit(start.lab(Course.find(), context.args))


@app.command(rich_help_panel=PANEL)
def audit(
    assignment: Assignment = None,
    exercise: Annotated[str | None, typer.Option(help="Only this exercise.")] = None,
    mutate: Annotated[bool, typer.Option("--mutate", help="Also try mutants.")] = False,
    seeds: Annotated[int, typer.Option(min=0, help="Also try this many other seeds.")] = 0,
    jobs: Jobs = None,
    answers: Annotated[Path | None, typer.Option(help="Try this list, not the bank.")] = None,
    bank: Annotated[bool, typer.Option(help="--no-bank leaves only mutants and seeds.")] = True,
    each: Annotated[bool, typer.Option("--each", help="Show what each answer is told.")] = False,
) -> None:
    """Run the answer bank through the lessons' real test cells."""
    from rich.console import Console

    from epicourse.teaching import settings
    from epicourse.teaching.audit import run, tables
    from epicourse.teaching.course import Course

    course = Course.find()
    with progress("Trying answers") as update:
        found = run.audit(
            course.lessons(assignment),
            seconds=settings.load(course).limits.cell_seconds,
            exercise=exercise,
            mutate=mutate,
            seeds=seeds,
            jobs=jobs,
            progress=update,
            answers=answers,
            with_bank=bank,
        )
    if each:
        for line in tables.each_answer(found):
            say(line)
    console = Console(width=120, highlight=False)
    for item in tables.tables(found):
        console.print(item)
    for findings in found:
        for advice in findings.advice:
            say(f"Advice on {findings.exercise}: {advice}")
    problems = [f"PROBLEM {f.exercise}: {problem}" for f in found for problem in f.problems]
    say("\n".join(problems) or "No problems.")
    raise typer.Exit(bool(problems))
