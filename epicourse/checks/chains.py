"""Answers that simulate an outbreak one generation at a time, as a chain binomial."""

import numpy as np

from epicourse.checks import laws, quick_laws, trajectories
from epicourse.checks.failure import that
from epicourse.checks.simulators import Case, Simulator
from epicourse.checks.slips import POISSON
from epicourse.checks.stated import Model
from epicourse.checks.values import table
from epicourse.validate import Floats

_RULE = "each row should follow one with cases, and the susceptibles fall by its new cases."


class Chain(Simulator):
    """An answer that returns rows (susceptibles, cases). A case is (*parameters, s0, i0).

    Its model gives each susceptible's risk, from the parameters and the number of cases.
    """

    def has_form(self, case: Case) -> None:
        """The rows just as they are given: from the start, in legal steps, to the end."""
        setting = self.setting(case)
        for result in self.results(case, 20):
            rows = trajectories.as_given(result, case[-2:], setting)
            that(0 in rows[-1], f"{setting}, the last row should have no cases or no susceptibles.")
            that(rows[:-1, 1] != 0, f"{setting}, the rows go on after the first with no cases.")
            that(_is_legal(*trajectories.steps([rows])), f"{setting}, {_RULE}")

    def starts_with(self, case: Case, risk: float, columns: int = 2) -> None:
        """A visible check of the first generation, given the risk there as a number."""
        tables = [table(result, columns, "The result") for result in self.results(case, 200)]
        that([len(rows) > 1 for rows in tables], f"{self.setting(case)}, there is only one row.")
        what = f"{self.setting(case)}, the new cases in the first generation"
        new = [rows[1, 1] for rows in tables]
        laws.follows(new, quick_laws.binom(case[-2], risk), what)

    def paths(self, case: Case, runs: int) -> list[Floats]:
        """The outbreaks as a marker would read them, with nothing after their end."""
        found = trajectories.paths(self.results(case, runs), case[-2:], _is_legal, closing=_closing)
        return [trajectories.until(rows, rows[:, 1] == 0) for rows in found]

    def spreads(self, case: Case) -> None:
        """New cases leave the susceptibles, and infect others in their turn."""
        paths = self.paths(case, 40)
        that(_is_legal(*trajectories.steps(paths)), f"{self.setting(case)}, {_RULE}")
        goes_on = any(rows[2:, 1].any() for rows in paths)
        that(goes_on, f"{self.setting(case)}, nobody is infected after the first generation.")

    def varies(self, case: Case) -> None:
        outbreaks = {rows.tobytes() for rows in self.paths(case, 40)}
        that(len(outbreaks) > 1, f"{self.setting(case)}, every outbreak is the same.")

    def follows(self, model: Model, case: Case, runs: int) -> None:
        """The new cases of each generation are binomial, with the model's risk."""
        before, after = trajectories.steps(self.paths(case, runs))
        that(_is_legal(before, after), f"{self.setting(case)}, {_RULE}")
        s, i, new = np.vstack([before, after[1]])[:, before[0] > 0]

        def law(risk: Floats) -> object:
            return quick_laws.binom(s, np.clip(risk, 0, 1))

        rivals = {name: law(wrong(*case[:-2], i)) for name, wrong in model.mistakes.items()}
        rivals[POISSON] = quick_laws.CappedPoisson(s * model(*case[:-2], i), s)
        what = f"{self.setting(case)}, the new cases in each generation"
        laws.follows(new, law(model(*case[:-2], i)), what, mistakes=rivals)

    def finishes(self, model: Model, case: Case, runs: int) -> None:
        """No outbreak is cut short, or closed where the model is all but certain to go on."""
        for rows in self.paths(case, runs):
            steps, (s, i) = len(rows) - 1, rows[-1]
            stops = f"{self.setting(case)}, an outbreak stops early: after {steps} generations"
            that(s == 0 or i == 0, f"{stops}, while there are cases.")
            if s > 0 and steps > 0:
                all_escape = (1 - model(*case[:-2], rows[-2, 1])) ** s
                # Over all the steps of all the runs, these levels add up to less than LEVEL.
                is_credible = all_escape >= laws.LEVEL / (runs * steps * (steps + 1))
                that(is_credible, f"{stops}, none of the {s:g} susceptibles is infected.")
        laws.book()


def _is_legal(before: Floats, after: Floats) -> Floats:
    counts_add_up = (after[0] == before[0] - after[1]) & (after >= 0).all(axis=0)
    is_over = (before[1] == 0) & (after[1] == 0)
    return is_over | (counts_add_up & (before[1] > 0))


def _closing(last: Floats) -> tuple[float, float] | None:
    return (last[0], 0) if last[1] else None
