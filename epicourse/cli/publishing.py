"""Commands that put the lessons in students' hands."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from epicourse.cli import Assignment, app, say

PANEL = "Giving out the lessons"
Practice = Annotated[
    bool, typer.Option("--practice", help="With every test and solution, for learning alone.")
]
_WARNING = (
    "Warning: the practice edition gives away every answer and hidden test. "
    "Keep it from a class that you will mark."
)


@app.command(rich_help_panel=PANEL)
def bundle(
    assignment: Assignment = None,
    to: Annotated[
        Path | None, typer.Option(help="Default: epicourse-lessons.zip, or the edition's name.")
    ] = None,
    practice: Practice = False,
    standalone: Annotated[
        bool, typer.Option("--standalone", help="Notebooks that need no installing, as for Colab.")
    ] = False,
) -> None:
    """Make the one zip for students: notebooks, their half of the package, how to start."""
    from epicourse.teaching.course import Course
    from epicourse.teaching.editions import Edition
    from epicourse.teaching.editions import bundle as bundling

    course = Course.find()
    to = to or course.root / f"{Edition(practice, standalone).name}.zip"
    held_back = bundling.write(course, to, assignment, practice=practice, standalone=standalone)
    _say_left_out(held_back)
    say(f"Upload {to}")
    if practice:
        say(_WARNING, error=True)


@app.command(rich_help_panel=PANEL)
def site(
    directory: Annotated[Path, typer.Argument(help="A new or empty folder, or an earlier site.")],
    practice: Practice = False,
    github: Annotated[
        str | None,
        typer.Option(
            metavar="OWNER/REPO",
            help='For "Open in Colab" links: the public repository whose branch gh-pages will '
            "hold the site, or the address on GitHub of the folder that will.",
        ),
    ] = None,
) -> None:
    """Make a static website of the lessons, with search and the notebooks to download."""
    from epicourse.teaching import site as website
    from epicourse.teaching.course import Course
    from epicourse.teaching.site import colab

    held_back = website.write(
        Course.find(), directory, practice=practice, warn=partial(say, error=True), github=github
    )
    _say_left_out(held_back)
    say(f"Open {directory / 'index.html'}, or put the folder on any web host.")
    if github is not None:
        say(
            "Once you have pushed it, try this link, since live Colab is untried:\n"
            f"{colab.address(github)}/notebooks/welcome.ipynb"
        )
    if practice:
        say(_WARNING, error=True)


@app.command(
    rich_help_panel=PANEL,
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
)
def learn(
    context: typer.Context,
    folder: Annotated[Path, typer.Option(help="Where your work is kept.")] = Path("my-lessons"),
) -> None:
    """Open the practice edition in a folder of your own. Other options go to JupyterLab."""
    from epicourse.teaching.editions import learner

    new, kept = learner.fill(folder)
    say(f"Your notebooks are in {folder.resolve()}: {new} new, {kept} left as they were.")
    raise typer.Exit(learner.open_lab(folder, context.args))


def _say_left_out(held_back: list[str]) -> None:
    if held_back:
        say(f"Left out: {', '.join(held_back)}, by held_back in course/settings.toml.")
