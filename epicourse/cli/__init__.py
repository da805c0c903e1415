"""The `epicourse` command. Each command imports what it needs when it runs, to start quickly."""

import atexit
import contextlib
import gc
import importlib.util
import re
import sys
from collections.abc import Callable, Iterator
from typing import Annotated

import typer

from epicourse.errors import CourseError

# If this is installed, jsonschema spends seconds loading it, for a format that no notebook uses.
# The audit's workers import this module, but do not call `main`.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]

app = typer.Typer(
    help="A Jupyter course on stochastic epidemic models.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
_INSTRUCTORS = ["preparing", "publishing", "marking"]  # the modules that students do not get
_TERM = ["roster", "collect", "grade", "attempt", "sheets", "marks", "report", "feedback", "export"]
_TERM += ["forget"]
Assignment = Annotated[
    str | None, typer.Argument(help="One lesson, such as 01 or 01-chain-binomial. Default: all.")
]
Jobs = Annotated[
    int | None, typer.Option(min=1, help="Run this many at once. Default: fill every core.")
]


@app.callback()
def _group() -> None:
    """Keeps `check` a subcommand where it is the only one."""


def say(text: object, *, error: bool = False) -> None:
    """Print text that may hold a student's words, which must not steer the terminal."""
    stream = sys.stderr if error else sys.stdout
    plain = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", str(text))
    encoding = stream.encoding or "utf-8"
    print(plain.encode(encoding, errors="replace").decode(encoding), file=stream, flush=True)


@contextlib.contextmanager
def progress(title: str) -> Iterator[Callable[[int, int], None]]:
    """A progress bar on a terminal, and a line for each tenth anywhere else."""
    if sys.stdout.isatty():
        from rich.progress import MofNCompleteColumn, Progress

        with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), transient=True) as bar:
            task = bar.add_task(title, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)
        return
    shown = -1

    def update(done: int, total: int) -> None:
        nonlocal shown
        if 10 * done // total > shown:
            shown = 10 * done // total
            say(f"{title}: {done}/{total}")

    yield update


def is_instructor() -> bool:
    return importlib.util.find_spec("epicourse.teaching") is not None


def _place_in_help(command: typer.models.CommandInfo) -> int:
    """The commands of a term come last, in the order in which they are used."""
    name = command.name or getattr(command.callback, "__name__", "")
    return _TERM.index(name) if name in _TERM else -1


def main() -> None:
    gc.set_threshold(100_000)  # or the collector goes through the libraries time and again
    atexit.register(gc.freeze)  # and once more at the end
    modules = ["student", *_INSTRUCTORS] if is_instructor() else ["student"]
    for module in modules:
        importlib.import_module(f"epicourse.cli.{module}")  # each adds its commands to `app`
    app.registered_commands.sort(key=_place_in_help)
    try:
        app(prog_name="epicourse")
    except (CourseError, OSError) as error:
        say(error, error=True)
        sys.exit(1)
