"""Answers that simulate events in continuous time, one row for each."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from epicourse.checks import laws, quick_laws, sizing, state, trajectories
from epicourse.checks.failure import CheckFailed, fail, that
from epicourse.checks.plain_tests import failure_of, holds
from epicourse.checks.simulators import Case, Simulator
from epicourse.checks.stated import Function, Model
from epicourse.checks.values import table
from epicourse.validate import Floats

RATE_AS_MEAN = "rng.exponential is given the rate in place of the mean."


@dataclass
class _Steps:
    """The events of some paths. `before` and `after` have a row for time and one for each count."""

    before: Floats
    after: Floats
    kinds: Any  # for each kind of event, whether each step is of that kind
    parameters: Case
    population: float
    limit: float

    def rates(self, function: Function, rows: Floats) -> Floats:
        found = function(*self.parameters, *rows[1:], self.population)
        _check_rates(found, len(self.kinds))
        return np.array(np.broadcast_arrays(*found, rows[0])[:-1])


class Events(Simulator):
    """An answer that returns rows (t, *counts), and stops when nobody is infected.

    The infected are the last count, or the last few: `infected=2` suits rows (t, S, E, I).

    `jumps` says what each event adds to the counts. A case is (*parameters, *start), and then,
    if the answer is `timed`, the time at which to stop. Its model gives a rate for each event,
    from the parameters, the counts and the size of the population.
    """

    def __init__(
        self,
        function: Function,
        rng: np.random.Generator,
        jumps: Mapping[str, Sequence[int]],
        *,
        timed: bool = False,
        infected: int = 1,
        arguments: Function | None = None,
    ) -> None:
        super().__init__(function, rng, arguments=arguments)
        if len({len(jump) for jump in jumps.values()}) != 1:
            raise ValueError("Each jump should have one number for each count in a row.")
        self._names, self._jumps = list(jumps), np.array(list(jumps.values()))
        self._is_timed, self._infected = timed, infected
        self._read: dict[tuple[Case, int], tuple[list[Floats], set[str]]] = {}

    def has_form(self, case: Case) -> None:
        """The rows just as they are given: the start, one for each event, and no more."""
        _, start, limit = self._split(case)
        setting = self.setting(case)
        for result in self.results(case, 20):
            rows = trajectories.as_given(result, start, setting)
            t, last = rows[:, 0], self._cases(rows[-1])
            is_done = last == 0 or self._is_timed
            that(is_done, f"{setting}, the last row should have no cases, but has {last:g}.")
            self._check_steps(case, *trajectories.steps([rows]))
            that(np.diff(t) >= 0, f"{setting}, t should be the running total of the waits.")
            that(t <= limit, f"{setting}, the last row is later than the time to stop.")
            are_apart = 2 * np.unique(t).size > t.size
            that(are_apart, f"{setting}, events share a time. Do not round t.")

    def starts_with(self, case: Case, rates: Sequence[float]) -> None:
        """A visible check of the first event and its wait, given each event's rate as a number."""
        _check_rates(rates, len(self._jumps))
        columns, total = 1 + self._jumps.shape[1], sum(rates)
        tables = [table(result, columns, "The result") for result in self.results(case, 600)]
        before, after = trajectories.steps([rows[:2] for rows in tables])
        that(before.size > 0, f"{self.setting(case)}, nothing ever happens.")
        at = f"At rates {' and '.join(f'{rate:g}' for rate in rates)}"
        chance = quick_laws.binom(1, rates[0] / total)
        is_first = self._kinds(before, after)[0]
        laws.follows(is_first, chance, f"{at}, the events (1 for {self._names[0]})")
        waits, limit = after[0], self._split(case)[2]
        named = {RATE_AS_MEAN: _wait(1 / total, limit)}
        laws.follows(waits, _wait(total, limit), f"{at}, the waits", mistakes=named)

    def is_legal(self, case: Case) -> None:
        """Something happens, and each step is one of the jumps."""
        steps = self._steps(case, 40)
        self._check_steps(case, steps.before, steps.after)

    def varies(self, case: Case, *, times_count: bool = True) -> None:
        """Outbreaks differ: in their events or, if `times_count`, at least in their times."""
        columns = slice(0 if times_count else 1, None)
        starts = {np.nan_to_num(rows[:2, columns]).tobytes() for rows in self.paths(case, 300)}
        same = "all the outbreaks start alike" if times_count else "the first event never varies"
        that(len(starts) > 1, f"{self.setting(case)}, {same}.")

    def events_follow(self, model: Model, case: Case, runs: int) -> None:
        """Each event is chosen in proportion to its rate."""
        steps = self._steps(case, runs)
        self._check_steps(case, steps.before, steps.after)
        goes_on = np.any(steps.before[0] != 0)
        that(goes_on or steps.kinds.shape[1] > runs, "No outbreak gets past its first event.")

        def chances(function: Function, k: int) -> Floats:
            rates = steps.rates(function, steps.before)[k:]
            return np.nan_to_num(rates[0] / rates.sum(axis=0))

        for k, event in enumerate(self._names[:-1]):  # each, given that it was none before it
            is_open = ~steps.kinds[:k].any(axis=0)
            rivals = {
                name: quick_laws.binom(1, chances(wrong, k)[is_open])
                for name, wrong in model.mistakes.items()
            }
            law = quick_laws.binom(1, chances(model.right, k)[is_open])
            what = f"{self.setting(case)}, the events (1 for {event})"
            laws.follows(steps.kinds[k, is_open], law, what, mistakes=rivals)

    def waits_follow(self, model: Model, case: Case, runs: int) -> None:
        """Each wait is exponential. A mistake in the rates, which the events pay for, is kept."""
        case = self._slowed_if_rounded(case, runs)
        steps, setting = self._steps(case, runs), self.setting(case)
        failure = failure_of(self.events_follow, model, case, runs)
        diagnosed = model.mistakes.get(failure.mistake) if failure else None
        if diagnosed and holds(_check_waits, steps, diagnosed, setting):
            return
        try:
            _check_waits(steps, model.right, setting)
        except CheckFailed as error:
            if failure:  # with the rates in doubt, so is any guess about the waits
                raise error.without_mistake() from None
            raise

    def finishes(self, *cases: Case) -> None:
        """Ever longer outbreaks are not cut short. A slow answer is spared the later ones."""
        if self._is_timed:
            raise ValueError("With timed=True, use lasts(model, case, runs) in place of finishes.")
        if any(isinstance(case, Model) for case in cases):
            raise TypeError("Events.finishes takes cases only, and no model.")
        for case in cases:
            run = functools.partial(self.results, case, 1)
            goes_on = case != cases[-1] and sizing.is_quick(run)
            (rows,) = self.paths(case, 1)
            is_over = self._cases(rows[-1]) == 0
            stops = f"an outbreak stops early: at t = {rows[-1, 0]:g}, after {len(rows) - 1} events"
            that(is_over, f"{self.setting(case)}, {stops}, while there are cases.")
            if not goes_on:
                return

    def lasts(self, model: Model, case: Case, runs: int) -> None:
        """A timed outbreak ends only when it is over, or when no more events come in time."""
        paths, steps = self.paths(case, runs), self._steps(case, runs)
        rows = np.concatenate(paths).T
        is_last = np.concatenate([np.arange(len(path)) == len(path) - 1 for path in paths])
        total = steps.rates(model.right, rows).sum(axis=0)
        is_open = (self._cases(rows) > 0) & (total > 0)
        no_more = np.exp(-total * (steps.limit - rows[0]))
        what = f"{self.setting(case)}, the ends of the runs (1 for a last row that has cases)"
        too_soon = quick_laws.binom(1, np.where(rows[-1] == 0, 1, no_more)[is_open])
        named = {"a run stops when its last count is 0, though others are infected.": too_soon}
        laws.follows(is_last[is_open], quick_laws.binom(1, no_more[is_open]), what, mistakes=named)

    def paths(self, case: Case, runs: int) -> list[Floats]:
        """The outbreaks as a marker would read them: no idle rows, and none after the end."""
        if (case, runs) not in self._read:
            self._read[case, runs] = self._paths(case, runs), set(state.readings)
        found, slips = self._read[case, runs]
        state.readings.update(slips)
        return found

    def _paths(self, case: Case, runs: int) -> list[Floats]:
        _, start, limit = self._split(case)
        results = [trajectories.as_rows(result) for result in self.results(case, runs)]
        closing = None if self._is_timed else self._closing
        found = []
        for rows in trajectories.paths(results, start, self._is_legal, closing=closing):
            rows = trajectories.until(rows, self._cases(rows.T) == 0)
            has_moved = np.append(True, np.diff(rows[:, 1:], axis=0).any(axis=1))
            found.append(rows[has_moved & ~(rows[:, 0] > limit)])
        return found

    def _split(self, case: Case) -> tuple[Case, Case, float]:
        """The parameters, the first row, and the time to stop."""
        *rest, limit = case if self._is_timed else (*case, np.inf)
        counts = self._jumps.shape[1]
        return tuple(rest[:-counts]), (0, *rest[-counts:]), limit

    def _kinds(self, before: Floats, after: Floats) -> Any:
        return (after[1:] - before[1:] == self._jumps[:, :, None]).all(axis=1)

    def _is_legal(self, before: Floats, after: Floats) -> Any:
        is_possible = (self._cases(before) > 0) & (after[1:] >= 0).all(axis=0)
        return self._kinds(before, after).any(axis=0) & is_possible

    def _cases(self, columns: Floats) -> Any:
        """How many are infected, in one row or in the columns of many."""
        return columns[-self._infected :].sum(axis=0)

    def _check_steps(self, case: Case, before: Floats, after: Floats) -> None:
        for k in np.flatnonzero(~self._is_legal(before, after))[:1]:
            old, new = (", ".join(f"{x:.4g}" for x in rows[:, k]) for rows in (before, after))
            rule = "each step should be one of the model's events"
            if self._cases(before[:, k]) == 0:
                rule = "the rows should end when nobody is infected"
            fail(f"{self.setting(case)}, {rule}, but ({old}) is followed by ({new}).")

    def _closing(self, last: Floats) -> list[float] | None:
        """The row that ends the outbreak, at an unknown time, if just one event would."""
        ends = [counts for counts in last[1:] + self._jumps if self._cases(counts) == 0]
        return [np.nan, *ends[0]] if len(ends) == 1 else None

    def _steps(self, case: Case, runs: int) -> _Steps:
        parameters, start, limit = self._split(case)
        before, after = trajectories.steps(self.paths(case, runs))
        that(before.size > 0, f"{self.setting(case)}, nothing ever happens.")
        return _Steps(before, after, self._kinds(before, after), parameters, sum(start), limit)

    def _slowed_if_rounded(self, case: Case, runs: int) -> Case:
        """Rounded times show their law only if the waits are long."""
        steps = self._steps(case, runs)
        if np.all(steps.after[0] != steps.before[0]):
            return case
        parameters, start, limit = self._split(case)
        slowed = (*(1e-4 * rate for rate in parameters), *start[1:])
        return (*slowed, 1e4 * limit) if self._is_timed else slowed


def _check_rates(rates: Sequence[Any], events: int) -> None:
    if len(rates) != events:
        raise ValueError(f"There are {events} jumps, but {len(rates)} rates. Each needs one.")


def _wait(rate: Any, time_left: Any) -> Any:
    """The law of the wait for an event, given that it came in time."""
    if np.isinf(time_left).all():
        return stats.expon(0, 1 / rate)
    return stats.truncexpon(time_left * rate, 0, 1 / rate)


def _check_waits(steps: _Steps, function: Function, setting: str) -> None:
    t, next_t = steps.before[0], steps.after[0]
    is_known = np.isfinite(next_t) & steps.kinds.any(axis=0)
    that(is_known.any(), f"{setting}, no step is a single event, so no wait can be judged.")
    are_added_up = not np.any(next_t < t)  # if they are not, the form pays
    waits = next_t - t if are_added_up else next_t
    rates, later = (steps.rates(function, rows) for rows in (steps.before, steps.after))
    total, chosen = rates.sum(axis=0), (rates * steps.kinds).sum(axis=0)
    that(not np.allclose((waits * total)[is_known], 1), f"{setting}, each wait is just its mean.")

    def law(rate: Floats, which: Any) -> Any:
        return _wait(np.where(rate > 0, rate, total)[which], steps.limit - t[which])

    mistakes = {
        RATE_AS_MEAN: 1 / total,
        "the wait uses the rate of one kind of event alone.": rates[0],
        "the wait uses the rate of the event that was chosen.": chosen,
        "the wait for an event uses the rates after it, not before.": later.sum(axis=0),
    }
    rivals = {name: law(rate, is_known) for name, rate in mistakes.items()}
    what = f"{setting}, the waits"
    scores = laws.follows(waits[is_known], law(total, is_known), what, mistakes=rivals)
    special = {"that start an outbreak": t == 0, "with an event ruled out": ~rates.all(axis=0)}
    for words, which in special.items():
        if (which := which & is_known).any():
            laws.follows(waits[which], law(total, which), f"{what} {words}")
    if is_known.all() and holds(
        laws.follows, steps.kinds[0], quick_laws.binom(1, rates[0] / total), ""
    ):
        surprises = 2 * (steps.kinds[0] - rates[0] / total)
        laws.independent(surprises, scores, "An event's kind and its wait")
