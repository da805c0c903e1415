"""The audit's findings, as tables."""

import itertools
import math
import statistics
from collections.abc import Iterator

from rich import box
from rich.table import Table

from epicourse.teaching.audit.judging import FARTHEST, Share
from epicourse.teaching.audit.run import NOTEBOOK_LEVEL, Findings

_COLUMNS = {
    "right": "right\npass",
    "near": "near\nfair",
    "wrong": "wrong\ncaught",
    "empty": "empty\ncaught",
    "global": "global\nrng",
    "alone": "stands\nalone",
    "truth": "told\ntruly",
    "mutant": "mutants\ncaught",
    "seed": "seeds\npass",
}
_FIGURES = ["from\nfair", "named\nslips", "false\nalarm", "slowest\ncell"]


def tables(found: list[Findings]) -> Iterator[Table | str]:
    """A table for each lesson, then the totals."""
    kinds = [kind for kind in _COLUMNS if any(f.tally(kind).tried for f in found)]
    for assignment, group in itertools.groupby(found, lambda f: f.assignment):
        rows = list(group)
        table = Table(
            title=assignment,
            box=box.SIMPLE_HEAD,
            show_edge=False,
            pad_edge=False,
            collapse_padding=True,
        )
        table.add_column("exercise", no_wrap=True)
        for heading in [_COLUMNS[kind] for kind in kinds] + _FIGURES:
            table.add_column(heading, justify="right")
        for f in rows:
            tallies = [str(f.tally(kind)) for kind in kinds]
            figures = _distance(f.shares), str(len(f.named)), f"{f.level:.2g}", f"{f.seconds:.1f} s"
            table.add_row(f.exercise, *tallies, *figures)
        yield table
        yield (
            f"A right notebook fails with probability at most {sum(f.level for f in rows):.2g} "
            f"(the limit is {NOTEBOOK_LEVEL:g}).\n"
        )
    for kind in kinds:
        good = sum(f.tally(kind).good for f in found)
        tried = sum(f.tally(kind).tried for f in found)
        yield f"{' '.join(_COLUMNS[kind].split())}: {good} of {tried}"
    yield from _shares([share for f in found for share in f.shares])
    if "mutant" in kinds:
        yield f"mutants that are no mistake, not counted above: {sum(f.equivalent for f in found)}"
    p_values = [e.p_value for f in found for e in f.sweep if not math.isnan(e.p_value)]
    for level in (1e-1, 1e-2, 1e-3) if p_values else ():
        alarms = sum(p <= level for p in p_values)
        yield (
            f"at a level of {level:g}, {alarms} of the sweep's {len(p_values)} statistical checks "
            f"would have failed (theory: at most {level * len(p_values):.0f} on average)"
        )


def each_answer(found: list[Findings]) -> Iterator[str]:
    """What every answer that is not right earned and was told."""
    for findings in found:
        for share in (share for share in findings.shares if share.answer.kind != "right"):
            fair = "" if share.answer.share is None else f", deserves {share.answer.share:g}"
            is_passed_slip = share.was_passed and share.answer.kind == "near"
            passed = ", passed the visible check" if is_passed_slip else ""
            yield f"{findings.exercise}, {share.answer.label}: {share.earned:.2f}{fair}{passed}"
            if share.second_look:
                yield f"    Worth a look: {share.second_look}"
            yield from ("    " + message.replace("\n", " ") for message in share.messages)


def _distance(shares: list[Share]) -> str:
    gaps = [
        abs(share.earned - share.answer.share)
        for share in shares
        if share.answer.share is not None and share.answer.kind != "right"
    ]
    return f"{statistics.mean(gaps):.2f}" if gaps else "-"


def _shares(shares: list[Share]) -> Iterator[str]:
    judged = [s for s in shares if s.answer.share is not None and s.answer.kind != "right"]
    if not judged:
        return
    yield f"mean distance from the fair share: {_distance(judged)}, over {len(judged)} answers"
    low = [s for s in judged if (s.answer.share or 0) - s.earned >= FARTHEST - 1e-9]
    yield (
        f"worth a look: {sum(bool(s.second_look) for s in judged)} answers, among them "
        f"{sum(bool(s.second_look) for s in low)} of the {len(low)} that are {FARTHEST} too low"
    )
    for kind in ("near", "wrong", "empty"):
        if group := [share for share in shares if share.answer.kind == kind]:
            earned = [share.earned for share in group]
            line = f"{kind} answers earn {statistics.mean(earned):.2f} on average"
            if kind == "near":
                let_down = sum(share.is_let_down for share in group)
                yield f"{line}; {let_down} of {len(group)} pass the visible check and get under 0.6"
            else:
                yield f"{line}, and {max(earned):.2f} at most"
