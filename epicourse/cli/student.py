"""The one command that students have."""

import importlib
from pathlib import Path
from typing import Annotated

import typer

from epicourse.cli import app, is_instructor, say


@app.command(rich_help_panel="For students")
def check(notebook: Annotated[Path, typer.Argument(help="A saved lesson notebook.")]) -> None:
    """Run a notebook's visible checks from a fresh kernel, and warn of damage."""
    from epicourse.handin.self_check import check as check_notebook

    lessons = None
    if is_instructor():  # a full installation has the masters, and no copies of the release
        versions = importlib.import_module("epicourse.teaching.building.versions")
        lessons = versions.released_near(notebook)
    report = check_notebook(notebook, lessons)
    say(report)
    raise typer.Exit(0 if report.is_complete else 1)
