"""What lesson 5's sampler hands to its updates.

A q from the wrong household, or from the sweep before, shifts the posterior too little for any
affordable run to show. It shows at once in the calls.
"""

import contextlib
import inspect
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from epicourse.checks.failure import that
from epicourse.checks.values import floats

Call = dict[str, Any]
_SWEEPS = 20


@contextlib.contextmanager
def calls(sampler: Callable[..., Any], **updates: str) -> Iterator[list[Call]]:
    """A log of the calls that `sampler` makes to `updates`, be they stand-ins or the student's.

    Each keyword is an update's name, with its leading parameters: `update_z="q"`. An entry holds
    the `name`, a copy of those arguments, and a copy of the `result`.
    """
    names = getattr(inspect.unwrap(sampler), "__globals__", {})
    originals = {name: names[name] for name in updates if name in names}
    log: list[Call] = []

    def logged(name: str) -> Callable[..., Any]:
        def update(*arguments: Any, **options: Any) -> Any:
            wanted = updates[name].split()
            given = dict(zip(wanted, arguments)) | options
            entry = {key: np.array(given.get(key, np.nan), dtype=float) for key in wanted}
            result = originals[name](*arguments, **options)
            log.append({"name": name, "result": floats(result, name).ravel(), **entry})
            return result

        return update

    names.update({name: logged(name) for name in originals})
    try:
        yield log
    finally:
        names.update(originals)


class Sweeps:
    """A short, watched run of `chain_hierarchical`. An update that it never calls has no fault."""

    def __init__(
        self, sampler: Callable[..., Any], counts: tuple[int, int, int], rng: np.random.Generator
    ) -> None:
        with calls(
            sampler, update_q="alpha beta n1 n11 z", update_z="q", update_hyper="alpha beta q step"
        ) as self.log:
            self.rows = floats(sampler(*counts, _SWEEPS, rng), "The result")
        self.counts = counts

    def of(self, update: str) -> list[Call]:
        return [call for call in self.log if call["name"] == update]

    def is_fixed(self, update: str, key: str) -> bool:
        """Whether `update` has the same argument, or "result", in sweep after sweep."""
        values = [call[key] for call in self.of(update)]
        return len(values) > _SWEEPS / 2 and all(np.array_equal(x, values[0]) for x in values)

    def check_joins(self) -> None:
        """Fail if an update is cut off from what the others draw."""
        pair_moves = bool(self.of("update_hyper")) and not self.is_fixed("update_hyper", "result")
        z_moves = not self.is_fixed("update_z", "result")
        for mistake, seen in {
            "update_hyper is always given the same q's.": self.is_fixed("update_hyper", "q"),
            "update_q is always given the same z's.": z_moves and self.is_fixed("update_q", "z"),
            "update_q is always given the same alpha and beta.": pair_moves
            and all(self.is_fixed("update_q", key) for key in ["alpha", "beta"]),
            "update_z is not given the last n3 q's.": self.strays() > 0.05,
        }.items():
            that(not seen, "The updates are not joined up as the sweep needs.", mistake)

    def other_counts(self) -> set[tuple[int, int, int]]:
        """Each (n1, n11, len(z)) that `update_q` is given in place of the survey's."""
        given = {(int(c["n1"]), int(c["n11"]), c["z"].size) for c in self.of("update_q")}
        return given - {self.counts}

    def strays(self) -> float:
        """The largest share of `update_z`'s q's that come from homes with under three cases."""
        n3, early, shares = self.counts[2], np.empty(0), [0.0]
        for call in self.log:
            if call["name"] == "update_q":
                early = np.setdiff1d(call["result"][:-n3], call["result"][-n3:])
            elif call["name"] == "update_z" and call["q"].size == n3:
                shares.append(float(np.isin(call["q"], early).mean()))
        return max(shares)

    def stale(self) -> str | None:
        """An update that is given q's which `update_q` has since replaced."""
        drawn: list[set[float]] = []
        for call in self.log:
            if call["name"] == "update_q":
                drawn.append(set(call["result"].tolist()))
                continue
            given = set(call["q"].ravel().tolist())
            is_from = [given <= q for q in drawn]
            if any(is_from) and not is_from[-1]:
                return call["name"]
        return None

    def is_plain(self) -> bool:
        """Whether the rows come from one `update_hyper` a sweep, chained, with a fixed step."""
        hyper = self.of("update_hyper")
        if min(len(self.of("update_q")), len(hyper)) < _SWEEPS - 1 or len(hyper) > _SWEEPS + 1:
            return False
        before = np.array([(call["alpha"], call["beta"]) for call in hyper])
        after = np.array([call["result"][:2] for call in hyper])
        return bool(
            np.array_equal(before[1:], after[:-1])
            and np.isin(self.rows.ravel()[-8:], [before, after]).all()
            and self.is_fixed("update_hyper", "step")
        )
