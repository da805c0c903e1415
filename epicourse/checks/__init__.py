"""What lessons grade with: mark schemes, and assertions on values and on the laws of draws."""

import importlib
from typing import Any

_PUBLIC = {
    "answers": ["Formula"],
    "chains": ["Chain"],
    "criteria": ["example", "form", "generality", "idea", "model", "part", "uses_rng"],
    "events": ["Events"],
    "failure": ["CheckFailed", "NotAnswered", "fail", "that"],
    "formulas": ["agrees"],
    "laws": ["LEVEL", "follows", "frequencies", "independent", "multinomial", "within"],
    "plain_tests": ["holds", "reproducible", "run", "stand_in"],
    "scoring": ["marking", "scheme"],
    "simulators": ["Draws", "Simulator"],
    "sizing": ["affordable", "sample"],
    "slips": [
        "BASE_10",
        "LOGARITHM",
        "NO_LOGARITHM",
        "NOT_ADDED",
        "NOT_MULTIPLIED",
        "PER_CENT",
        "POISSON",
        "REVERSED",
        "SIGN",
        "Slip",
    ],
    "state": ["read_through"],
    "stated": ["Model"],
    "trajectories": ["paths", "steps"],
    "values": [
        "answer",
        "array",
        "choice",
        "close",
        "floats",
        "number",
        "option",
        "table",
        "unrounded",
        "vector",
    ],
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    """Load each check on first use: reading stored marks should not cost an import of SciPy."""
    if name in (*_PUBLIC, "evidence", "generous", "pace", "running", "timing"):
        return importlib.import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
