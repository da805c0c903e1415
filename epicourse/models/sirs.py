"""Lesson 3: a day of the SIRS model, and what is worked out from its runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from epicourse import checks
from epicourse.checks import quick_laws
from epicourse.checks.simulators import Case
from epicourse.checks.slips import POISSON, SHARES
from epicourse.checks.stated import Function, Model
from epicourse.checks.timing import arguments_text
from epicourse.lesson_checks import compartments
from epicourse.models.intervals import FIXED_LEVEL, ONE_TAIL
from epicourse.theory.sirs_transitions import Transitions
from epicourse.validate import Floats

Sentences = Sequence[str]

EXACT_RISK = "the risk is 1 - exp(-rate), where this exercise uses beta x prevalence itself."
NEW_INFECTIONS = Model(
    lambda s, x, beta: quick_laws.binom(s, beta * x),  # x is the prevalence
    {
        EXACT_RISK: lambda s, x, beta: quick_laws.binom(s, 1 - np.exp(-beta * x)),
        POISSON: lambda s, x, beta: stats.poisson(s * beta * x),
        "beta is fixed at 0.2.": lambda s, x, beta: quick_laws.binom(s, 0.2 * x),
        "the prevalence, a share already, is divided by s.": (  # a tiny risk cannot show this
            lambda s, x, beta: quick_laws.binom(s, beta * x / s if x > 0.1 else beta * x)
        ),
    },
).inside(lambda law, s, prevalence, R0, gamma: law(s, prevalence, R0 * gamma))


def count(found: Floats) -> float:
    """Of a coin for each person, their sum. Of several results, the first."""
    are_coins = found.size > 3 and np.isin(found, (0, 1)).all()
    if found.size > 1:
        checks.read_through("the coins are not added up." if are_coins else "more is returned.")
    return found.sum() if are_coins else checks.number(found.ravel()[:1], "The result")


def _rates(s: Any, i: Any, r: Any, R0: float, gamma: float, delta: float) -> Floats:
    return np.array(np.broadcast_arrays(R0 * gamma * i / (s + i + r), gamma, delta))


def _chances(*case: Any) -> Floats:
    return 1 - np.exp(-_rates(*case))


AS_A_PROBABILITY = "a rate is used as a probability, without 1 - exp(-rate)."
ROUGH_DRAWS = [AS_A_PROBABILITY, POISSON]
#: One person's chances of infection, recovery and waning, from (s, i, r, R0, gamma, delta).
DAY = Model(
    _chances,
    {
        AS_A_PROBABILITY: lambda *case: np.minimum(1, _rates(*case)),
        "exp(-rate) is used for 1 - exp(-rate).": lambda *case: 1 - _chances(*case),
        "a rate is inverted, as in 1 / gamma for gamma.": (
            lambda *case: _chances(*case[:4], 1 / case[4], 1 / case[5])
        ),
        "N leaves out the immune.": lambda s, i, r, *rest: _chances(s, i, 0, *rest),
        "N is fixed at about 1000.": lambda s, i, r, *rest: _chances(1001 - i, i, 0, *rest),
        "immunity is lost at rate gamma, not delta.": lambda *case: _chances(*case[:5], case[4]),
        "delta is fixed at 1/90.": lambda *case: _chances(*case[:5], 1 / 90),
    },
)


def _days_follow(today: Floats, after: Floats, rates: Case, what: str, rivals: Any) -> None:
    """In a small group, each row of `after` is one day on from that row of `today`."""
    right, (_, i, r) = Transitions(today, *DAY(*today.T, *rates)), after.T
    mistakes = {name: rival.infectious() for name, rival in rivals.items()}
    checks.follows(i, right.infectious(), f"{what} values of I", mistakes=mistakes)
    checks.follows(r, right.immune(i), f"{what} values of R, given I,")


@dataclass
class Step:
    """An answer to `sirs_step`, for cases (s, i, r, R0, gamma, delta)."""

    function: Function
    rng: np.random.Generator
    others: Sequence[Case] | None = None  # if given, it gets arrays, which begin with these states

    def tomorrow(self, case: Case, calls: int = 600) -> Floats:
        arguments: Case = (self.function, case[:3], *case[3:], self.rng)
        if self.others is None:
            return compartments.singly(*arguments, calls=calls)
        return compartments.together(*arguments, others=self.others)

    def follows(self, case: Case) -> None:
        after = self.tomorrow(case, calls=2000).T
        today = np.tile(case[:3], (len(after), 1))
        _days_follow(today, after, case[3:], f"{self._setting(case)}, the new", {})

    def has_flows(self, today: Case, despite: Sentences) -> None:
        self.infects(today, despite)
        self.recovers(despite=despite)
        self.wanes(despite=despite)

    def infects(self, today: Case = (500, 334, 167), despite: Sentences = ()) -> None:
        """With no waning, S shows the infections. Some mistakes need a huge delta for that."""
        is_backwards = self.tomorrow((0, 1, 99, 4, 0.4, 1e-15), calls=1)[0].min() == 99
        case = s0, i0, r0, *rates = (*today, 4, 0.4, 1e15 if is_backwards else 1e-15)
        s, _, r = self.tomorrow(case)
        risks = {"today's recoveries are taken out of I first.": DAY(s0, i0 + r0 - r, r, *rates)}
        if self.others is not None:
            everyone = len(s) * sum(today)
            risks["N is added up over all the replicates."] = DAY(everyone - i0, i0, 0, *rates)
        laws = {name: quick_laws.binom(s0, chances[0]) for name, chances in risks.items()}
        self._judge(case, 0, s0 - s, "the falls in S", laws, despite)

    def recovers(self, case: Case = (667, 334, 0, 4, 0.4, 1e-15), despite: Sentences = ()) -> None:
        """With nobody immune today, R shows the recoveries."""
        s, _, r = self.tomorrow(case)
        too_soon = quick_laws.binom(sum(case[:2]) - s.round(), DAY(*case)[1])
        laws = {"people infected today can recover today.": too_soon}
        self._judge(case, 1, r, "the new values of R", laws, despite)

    def wanes(self, case: Case = (0, 200, 100, 1.2, 0.7, 0.45), despite: Sentences = ()) -> None:
        """With no susceptibles or no cases, S shows the losses of immunity."""
        (s, i, _), (infection, _, waning) = self.tomorrow(case), DAY(*case)
        immune, spared = sum(case[1:3]) - i.round(), waning * (1 - infection)
        laws = {
            "people who recover today can lose immunity today.": quick_laws.binom(immune, waning),
            "people who lose immunity today can be infected today.": quick_laws.binom(
                case[2], spared
            ),
        }
        self._judge(case, 2, s - case[0], "the rises in S", laws, despite)

    def _judge(
        self, case: Case, k: int, moved: Floats, name: str, laws: Any, despite: Sentences
    ) -> None:
        """Check the numbers who left group k. `laws` are those of more mistakes."""
        laws |= {m: quick_laws.binom(case[k], wrong(*case)[k]) for m, wrong in DAY.mistakes.items()}
        what = f"{self._setting(case)}, {name}"
        laws[POISSON] = quick_laws.CappedPoisson(case[k] * DAY(*case)[k], case[k])
        right = quick_laws.binom(case[k], DAY(*case)[k])
        try:
            checks.follows(moved, right, what, mistakes=laws)
        except checks.CheckFailed:
            if not any(checks.holds(checks.follows, moved, laws[m], what) for m in despite):
                raise

    def _setting(self, case: Case) -> str:
        opening = "With" if self.others is None else "For arrays of replicates with"
        return f"{opening} {arguments_text(self.function, case)}"


class Runs(checks.Simulator):
    """An answer to `simulate_sirs`, for cases (s0, i0, R0, gamma, delta, days)."""

    def runs(self, case: Case, replicates: int) -> list[Floats]:
        return compartments.runs(self.function, *case, replicates=replicates, rng=self.rng)

    def steps(self, case: Case, replicates: int) -> tuple[Floats, Floats]:
        """The days with cases, and the days after. The first and last are left to the form."""
        runs, setting = self.runs(case, replicates), self.setting(case)
        if case[1] > 1:  # copies have their own criterion, but runs from one case match by chance
            runs = compartments.distinct(runs)
        checks.that(max(map(len, runs)) > case[5] - 2, f"{setting}, the runs are cut short.")
        today, after = checks.steps([run[1 : case[5]] for run in runs])
        checks.that(today[1].any(), f"{setting}, no run has cases after its first day.")
        checks.that(today == today.round(), f"{setting}, the counts are not whole numbers.")
        checks.that(today.sum(axis=0) < 2 * sum(case[:2]), f"{setting}, there are too many people.")
        return today.T[today[1] > 0][:3000], after.T[today[1] > 0][:3000]

    def follows(self, case: Case, replicates: int) -> None:
        (today, after), (s0, i0, R0, gamma, delta, _) = self.steps(case, replicates), case
        rough = DAY.mistakes[AS_A_PROBABILITY](*today.T, R0, gamma, delta)
        first = Transitions([(s0, i0, 0)], *DAY(s0, i0, 0, R0, gamma, delta))
        rivals = {
            AS_A_PROBABILITY: Transitions(today, *rough),
            "gamma and delta are swapped.": Transitions(today, *DAY(*today.T, R0, delta, gamma)),
            "each day is drawn from day 0, not from the day before.": first,
        }
        _days_follow(today, after, case[2:5], f"{self.setting(case)}, the daily", rivals)

    def infects(self, case: Case, replicates: int) -> None:
        """For a population of any size, with next to no waning."""
        today, after = self.steps(case, replicates)
        law = quick_laws.binom(today[:, 0], DAY(*today.T, *case[2:5])[0])
        checks.follows((today - after)[:, 0], law, f"{self.setting(case)}, the daily falls in S")


EXTINCT: Model = Model(
    lambda runs, day: np.mean(runs[:, day, 1] == 0),
    {
        "it reads the day before.": lambda runs, day: EXTINCT(runs, day - 1),
        "it reads the day after.": lambda runs, day: EXTINCT(runs[:, : day + 2], -1),
        "`day` is ignored: it counts the runs that ever die out.": lambda x, _: EXTINCT(x, -1),
        "it counts the runs that persist.": lambda *case: 1 - EXTINCT(*case),
        "it gives the number of runs, not their share.": lambda x, day: len(x) * EXTINCT(x, day),
    },
)

WILSON: Model = Model(
    lambda k, n, level: stats.binomtest(k, n).proportion_ci(level, "wilson"),
    {
        FIXED_LEVEL: lambda k, n, level: WILSON(k, n, 0.95),
        ONE_TAIL: lambda k, n, level: WILSON(k, n, 2 * level - 1),
    },
)


def two_ends(found: Floats) -> Floats:
    """Without the estimate, if that is returned too."""
    return np.sort(found)[[0, -1]] if found.size == 3 else found


def centre_and_width(answer: checks.Formula) -> tuple[checks.Formula, checks.Formula]:
    """Each as an answer in its own right."""

    def measured(measure: Function, name: str, more: Any) -> checks.Formula:
        model = WILSON.inside(lambda ends, *case: measure(ends(*case))).plus(more)
        called = f"The {name} of extinction_interval"
        return checks.Formula(lambda *case: measure(answer(*case)), model, name=called, atol=0.01)

    familiar = {"it is centred on k / n, like the familiar interval.": lambda k, n, level: k / n}
    return measured(np.mean, "centre", familiar), measured(np.ptp, "width", {})


def _fates(runs: Floats, threshold: float, low: Case = (0, 0, 1)) -> Any:
    """`low` is what each run adds to the counts if it stays low, but still has cases."""
    extinct, took_off = runs[:, -1, 1] == 0, runs[:, :, 1].max(axis=1) > threshold
    counts = np.sum([extinct & ~took_off, extinct & took_off, ~extinct & took_off], axis=1)
    return counts + np.multiply(low, np.sum(~extinct & ~took_off))


def _truncated(runs: Floats, threshold: float) -> Any:
    extinct, faded = int(EXTINCT(runs, -1) * len(runs)), _fates(runs, threshold)[1]
    return extinct - faded, faded, len(runs) - extinct


_LOW = "runs that stay low, but still have cases,"
FATES = Model(
    _fates,
    {
        SHARES: lambda runs, threshold: _fates(runs, threshold) / len(runs),
        f"{_LOW} are counted as early.": partial(_fates, low=(1, 0, 0)),
        f"{_LOW} are left out.": partial(_fates, low=(0, 0, 0)),
        "a peak equal to the threshold is counted as above it.": lambda x, h: _fates(x, h - 1e-9),
        "day 0 is left out of the peak.": lambda runs, threshold: _fates(runs[:, 1:], threshold),
        "it reads the last day but one.": lambda runs, threshold: _fates(runs[:, :-1], threshold),
        "int() is used for round(), and loses a run.": _truncated,
    },
)
