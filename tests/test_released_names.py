"""A program written against an earlier release still finds its names, arguments and flags."""

import inspect
import pkgutil

import pytest
import typer.main
from helpers import ROOT, epicourse

from epicourse import cli

LISTS = sorted((ROOT / "tests/released").glob("*-names.txt"))
LINES = [line for path in LISTS for line in path.read_text().splitlines()]
COMMANDS = [line.split()[1:] for line in LINES if line.startswith("epicourse ")]


def breaks(old, function):
    """Whether some call that suits the parameters `old` would now fail, or mean something else."""
    before = inspect.signature(eval(f"lambda {old}: None")).parameters.values()
    now = inspect.signature(function)
    places = [p.name for p in before if p.kind <= p.VAR_POSITIONAL]
    if list(now.parameters)[: len(places)] != places:
        return True
    named = [p for p in before if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    try:
        now.bind(*places, **{p.name: 0 for p in named if p.kind == p.KEYWORD_ONLY})
        now.bind(**{p.name: 0 for p in named if p.default is p.empty})
    except TypeError:
        return True
    return False


@pytest.mark.parametrize(
    ("function", "is_broken"),
    [
        (lambda a, b=1, d=2, *, c=3, e=4: 0, False),
        (lambda b, a=1, *, c=3: 0, True),
        (lambda a, b, *, c=3: 0, True),
        (lambda a, *, b=1, c=3: 0, True),
        (lambda a, b=1: 0, True),
        (lambda a, b=1, *, c=3, d: 0, True),
    ],
)
def test_what_counts_as_a_break(function, is_broken):
    assert breaks("a, b=..., *, c=...", function) == is_broken


def test_every_name_is_there_and_takes_the_same_arguments():
    broken = []
    for line in (line for line in LINES if ":" in line):
        name, is_called, old = line.removesuffix(")").partition("(")
        found = pkgutil.resolve_name(name)
        broken += [line] if is_called and breaks(old, found) else []
    assert broken == []


def test_every_command_has_its_flags():
    epicourse("--help", cwd=ROOT)  # which loads the commands
    commands = typer.main.get_command(cli.app).commands
    for name, *flags in COMMANDS:
        assert set(flags) <= {flag for p in commands[name].params for flag in p.opts}, name
