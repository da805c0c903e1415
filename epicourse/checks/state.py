"""What the checks of one test share: their own random numbers, and the false-alarm ledger."""

import contextlib
import random
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np


class Entry(NamedTuple):
    """One statistical check: the chance that it fails a right answer, and its p-value."""

    level: float
    p_value: float


class Call(NamedTuple):
    function: Callable[..., Any]
    name: str
    arguments: tuple[Any, ...]
    result: Any


#: Every call of the answer, if the audit has put a list here.
calls: list[Call] | None = None
#: The cells that have been run, where there is no IPython to remember them.
cells: list[str] = []
#: How much of its mark an answer keeps if it had to be mended. The grader sets it.
mended_share = 0.8
#: Added to every test's seed. Only the audit's seed sweep changes it.
seed_offset = 0
#: The statistical checks made by the current test.
ledger: list[Entry] = []
#: Randomises probability integral transforms. The answer under test never sees it.
noise = np.random.default_rng(0)
#: By exercise: the function that last failed its check, and how.
failed: dict[str, tuple[Any, Exception]] = {}
#: Why a sample of the current criterion was made smaller: "work", or "time".
cuts: set[str] = set()
#: The lines of Python that the current test's samples have run.
work_done = 0.0
#: The slips that the current test has read through.
readings: set[str] = set()


def read_through(slip: str) -> None:
    """Note that a result is being judged as it was meant, and not as it was given."""
    readings.add(slip)


def seed_globals(seed: int) -> None:
    """Seed `random`, `numpy.random` and, where NumPy allows, any generator made with no seed."""
    random.seed(seed)
    np.random.seed(seed % 2**32)
    if "randbits" in _entropy():
        _entropy()["randbits"] = random.Random(seed).getrandbits


@contextlib.contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """`seed_globals`, undone afterwards."""
    saved = random.getstate(), np.random.get_state(), _entropy().get("randbits")
    seed_globals(seed)
    try:
        yield
    finally:
        random.setstate(saved[0])
        np.random.set_state(saved[1])
        if saved[2] is not None:
            _entropy()["randbits"] = saved[2]


@contextlib.contextmanager
def varied_seeds(call: Callable[[], object]) -> Iterator[dict[int, list[object]]]:
    """While `call()` names a call of an answer, a seed that was used before gives new numbers.

    That shows the law of an answer which seeds its own generator. Yields each seed's calls.
    """
    used: dict[int, list[object]] = {}

    def varied(seeder: Callable[..., Any]) -> Callable[..., Any]:
        def vary(seed: Any = None, **options: Any) -> Any:
            if isinstance(seed, int) and seed >= 0 and call():
                used.setdefault(seed, []).append(call())
                seed += 7919 * (len(used[seed]) - 1)
            return seeder(seed, **options)

        return vary

    with contextlib.ExitStack() as stack:
        for owner, name in [(np.random, "default_rng"), (np.random, "seed"), (random, "seed")]:
            stack.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, varied(getattr(owner, name)))
        yield used


def _entropy() -> dict[str, Any]:
    """Where SeedSequence finds `randbits`. That name is private, so it may be gone one day."""
    return getattr(getattr(np.random, "bit_generator", None), "__dict__", {})
