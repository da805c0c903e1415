"""What lessons grade with: mark schemes, and assertions on values and on the laws of draws."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from epicourse.checks.criteria import (
        example,
        form,
        generality,
        idea,
        model,
        part,
        uses_rng,
    )
    from epicourse.checks.failure import CheckFailed, NotAnswered, fail, that
    from epicourse.checks.formulas import agrees
    from epicourse.checks.laws import LEVEL, follows, frequencies, independent, multinomial, within
    from epicourse.checks.plain_tests import holds, reproducible, run, stand_in
    from epicourse.checks.scoring import marking, scheme
    from epicourse.checks.timing import affordable, sample
    from epicourse.checks.trajectories import paths, steps
    from epicourse.checks.values import (
        answer,
        array,
        choice,
        close,
        floats,
        number,
        option,
        table,
        vector,
    )

__all__ = [
    "LEVEL",
    "CheckFailed",
    "NotAnswered",
    "affordable",
    "agrees",
    "answer",
    "array",
    "choice",
    "close",
    "example",
    "fail",
    "floats",
    "follows",
    "form",
    "frequencies",
    "generality",
    "holds",
    "idea",
    "independent",
    "marking",
    "model",
    "multinomial",
    "number",
    "option",
    "part",
    "paths",
    "reproducible",
    "run",
    "sample",
    "scheme",
    "stand_in",
    "steps",
    "table",
    "that",
    "uses_rng",
    "vector",
    "within",
]
_PARTS = (
    "criteria",
    "failure",
    "formulas",
    "laws",
    "timing",
    "plain_tests",
    "scoring",
    "trajectories",
    "values",
)


def __getattr__(name: str) -> Any:
    """Load the checks on first use: reading stored marks should not cost an import of SciPy."""
    if name in (*_PARTS, "evidence", "state"):
        return importlib.import_module(f"{__name__}.{name}")
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    for module in _PARTS:
        found = vars(importlib.import_module(f"{__name__}.{module}"))
        globals().update({key: found[key] for key in __all__ if key in found})
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
