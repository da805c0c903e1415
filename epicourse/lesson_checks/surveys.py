"""Lesson 5's simulated surveys: four counts for each draw of q, or of the pair (alpha, beta)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from epicourse import checks
from epicourse.checks.stated import Function, Model
from epicourse.checks.timing import arguments_text
from epicourse.lesson_checks import markov

CHAINS = ["1", "1-1", "1-1-1", "1-2"]
Draw = tuple[float, ...]  # (q,) or (alpha, beta)


@dataclass
class Surveys:
    function: Function
    rng: np.random.Generator

    def __call__(self, draws: Sequence[Draw], households: int, rng: Any = None) -> Any:
        return self.function(*np.transpose(draws).astype(float), households, rng or self.rng)

    def has_form(self, q_high: Draw, q_low: Draw) -> None:
        """The two draws should put q near 0.8 and near 0.1."""
        rows = checks.table(self([q_high] * 6 + [q_low], 334), 4, "The result")
        checks.that(len(rows) == 7, f"Seven draws should give 7 rows, not {len(rows)}.")
        checks.that(rows == rows.round(), "Counts of households should be whole numbers.")
        checks.that(rows[6, 1:3] < 167, f"Near q = 0.1, the last count should lead, not {rows[6]}.")
        total = dict(zip(CHAINS, rows[:6].sum(axis=0).astype(int).tolist()))
        in_order = total["1"] < 6 * 167 or total["1-1"] > 1.5 * total["1-1-1"]
        checks.that(in_order, f"Near q = 0.8, 1-1 should be well ahead of 1-1-1. You have {total}.")

    def differs(self, q_high: Draw, q_low: Draw) -> None:
        high, low = (markov.counts(self([draw] * 32, 60), 60) for draw in (q_high, q_low))
        checks.that(markov.differ(high, low, [60, 334]), "The counts do not follow the draws.")

    def follows(
        self, model: Model, draws: Sequence[Draw], households: int, rows: int, chains: Sequence[str]
    ) -> None:
        """Judge one call, which asks for `rows` rows at each of the two `draws`."""

        def call(n: int) -> Any:
            return self([draws[0]] * n + [draws[1]] * n, households)

        rows = checks.affordable(call, rows, least=4)
        found = markov.counts(call(rows), households)
        if len(found) != 2 * rows:
            checks.that(
                abs(len(found) - 2 * rows) == 1, f"{2 * rows} draws gave {len(found)} rows."
            )
            checks.read_through("there is a row too many or too few.")
            rows -= 1
        found = np.concatenate([found[:rows], found[-rows:]])
        checks.that(found == found.round(), "The counts should be drawn, as whole numbers.")
        seen = f"With {households} households, each row should add up to {households}."
        checks.that(found.sum(axis=1) == households, seen)
        means = [[model(k, households, *draw).mean() for k in range(4)] for draw in draws]
        found = markov.in_order(found, np.repeat(means, rows, axis=0))
        mean = np.mean(draws, axis=0)
        same_for_all: dict[str, Function] = {
            "every row uses the mean of the draws.": lambda k, n, *_: model(k, n, *mean),
            "every row uses the first draw.": lambda k, n, *_: model(k, n, *draws[0]),
        }
        for chain in chains:
            k = CHAINS.index(chain)
            for draw, counts in zip(draws, np.split(found[:, k], 2)):
                case = arguments_text(self.function, [*draw, households])
                what = f"In the rows for {case}, the counts of the chain {chain}"
                markov.follows(counts, model.plus(same_for_all), (k, households, *draw), what)
