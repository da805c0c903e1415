"""Lesson 6: how a student's two tables differ from the right ones, and why."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import pandas as pd

from epicourse import checks
from epicourse.checks.failure import sole
from epicourse.models import outbreak
from epicourse.models.outbreak_work import Work

_FOREIGN = "This table was not made from your files, or holds very little of them."


class People:
    """The cleaned table. Each method checks one thing, and reads through the other slips."""

    def __init__(self, found: pd.DataFrame, work: Work) -> None:
        checks.that(work.is_own(found), f"{_FOREIGN} See that student_id has not changed.")
        self._all, self._files = found, work.files
        self._everyone = work.people.set_index("person")
        once = found.sort_values("day", kind="stable").drop_duplicates("person").set_index("person")
        shared = self._everyone.index.intersection(once.index)
        self._found, self._right = once.loc[shared], self._everyone.loc[shared]
        self._reports = outbreak.reports(work.files).dropna(subset="day")

    def is_joined(self) -> None:
        at_home = self._found["home"] == self._right["home"]
        checks.that(
            at_home.mean() > 0.5, "Most people are not in the home that the register gives."
        )
        dated = (self._found["day"].notna() & self._right["day"].notna()).sum()
        checks.that(dated > self._everyone["day"].count() / 5, "Few cases have a day of onset.")

    def has_days(self) -> None:
        near = (abs(self._found["day"] - self._right["day"]) <= 3).sum()
        rule = "Few cases have a day that is even near the right one."
        checks.that(near > self._everyone["day"].count() / 5, rule)

    def has_everyone_once(self) -> None:
        twice = self._all["person"][self._all["person"].duplicated()]
        _none(twice, "people have more than one row", "repeated entries or reports are kept.")
        lost = self._everyone.drop(self._right.index)
        mistakes = {
            "only the cases are kept: the join should keep the whole register.": (
                lost["day"].isna().all() and len(lost) > len(self._everyone) / 4
            ),
            "rows with a blank are dropped.": lost.index.isin(self._with_blanks()).all(),
        }
        _none(lost.index, "people in the register have no row", _fitting(mistakes))
        strangers = self._all["person"][~self._all["person"].isin(self._everyone.index)]
        _none(strangers, "rows are not of anyone in the register")
        _none(self._differ("home"), "people are in another home than the register gives")

    def reads_codes(self, column: str) -> None:
        wrong = self._differ(column)
        blank = wrong.isin(self._with_blanks(column)).all()
        mistakes = {
            "some spellings of yes are not recognised.": self._right[column][wrong].all(),
            "a blank is not counted as no.": blank and not self._right[column][wrong].any(),
        }
        _none(wrong, f"people have the wrong value of {column}", _fitting(mistakes))

    def has_every_case(self) -> None:
        is_case, has_day = self._right["day"].notna(), self._found["day"].notna()
        _none(has_day.index[has_day & ~is_case], "people who stayed well have a day, not nan")
        lost = has_day.index[is_case & ~has_day]
        reports = self._reports[self._reports["person"].isin(lost)]
        listed = outbreak.reports(self._files)
        mistakes = {
            "ids in lower case, or with a space, are not matched.": (
                (reports["typed"] != reports["person"]).all()
            ),
            "dates in one of the two formats are lost.": reports["source"].nunique() == 1,
            "a report with no date is kept in place of one that has a date.": (
                lost.isin(listed["person"][listed["day"].isna()]).all()
            ),
        }
        _none(lost, "cases have no day of onset", _fitting(mistakes))

    def has_right_days(self) -> None:
        days, reports = self._found["day"].dropna(), self._reports
        if days.index.isin(reports["person"]).sum() < self._right["day"].count():
            # Where reports have been lost, one that is left is the best that could be done.
            given = set(zip(reports["person"], reports["day"]))
            days = days[[pair not in given for pair in days.items()]]
        wrong = days[days.index.isin(self._differ("day")) & days.index.isin(reports["person"])]

        def all_come_from(column: pd.Series) -> bool:
            return set(wrong.items()) <= set(zip(reports["person"], column))

        mistakes = {
            "1 January is counted as day 0.": all_come_from(reports["day"] - 1),
            "the day and the month of some dates are swapped.": self._are_swapped(wrong),
            "a later report is kept in place of the earliest.": all_come_from(reports["day"]),
        }
        _none(wrong.index, "cases have the wrong day of onset", _fitting(mistakes))

    def _are_swapped(self, wrong: pd.Series) -> bool:
        """A swap can also make another of the person's reports the earliest."""
        reports = self._reports
        swapped = set(wrong.items()) & set(zip(reports["person"], reports["swapped"]))
        return len(swapped) > 0.7 * len(wrong)

    def _differ(self, column: str) -> pd.Index:
        return self._found.index[self._found[column] != self._right[column]]

    def _with_blanks(self, *columns: str) -> pd.Series:
        register = pd.read_csv(self._files.register)
        return register["person"][register[list(columns or register)].isna().any(axis="columns")]


class _Row(NamedTuple):
    person: str
    generation: float
    sources: float
    infected: float


class Exposures:
    """The table of exposures, against the one that follows from the right or their own `people`.

    Each row that is extra, missing or wrong is put down to one cause, so that it costs once.
    """

    def __init__(self, found: pd.DataFrame, work: Work) -> None:
        found = found[found["sources"] != 0].fillna(-1)  # with no sources, a row changes nothing
        checks.that(work.is_own(found), _FOREIGN)
        self._work = work
        readings = [
            _Comparison(found.assign(generation=found["generation"] + shift), people, shift)
            for people in work.cleaned_tables
            for shift in ((0, 1) if found["generation"].min() == 0 else (0,))
        ]
        self._best = min(readings, key=lambda reading: reading.count)
        self._faults = self._best.faults()

    def is_labelled(self) -> None:
        checks.that(not self._best.shift, "The first contacts to be infected are generation 1.")
        _none(self._best.mislabelled(), "people have another home or vaccination than in `people`")

    def has_right_rows(self) -> None:
        extra, missing = self._faults["extra"], self._faults["missing"]
        generations = self._best.generation
        mistakes = {
            "people keep their rows after they have fallen ill.": all(
                generations.get(row.person, row.generation) < row.generation for row in extra
            ),
        }
        self._none(extra, "rows are not of a contact at risk", _fitting(mistakes))
        later = {key for key in self._best.right if key[1] > 1}
        mistakes = {
            "only generation 1 is counted.": later.isdisjoint(self._best.found),
            "the last generation, in which everyone escapes, is left out.": (
                not any(row.infected for row in missing) and bool(later & set(self._best.found))
            ),
        }
        self._none(missing, "rows are missing", _fitting(mistakes))

    def has_right_values(self) -> None:
        self._none(self._faults["outcome"], "rows have the wrong value of infected")
        wrong = self._faults["sources"]
        mistakes = {
            "all earlier cases are counted as sources, not just the last generation's.": all(
                row.sources == self._best.earlier_cases(row) for row in wrong
            ),
        }
        self._none(wrong, "rows have the wrong number of sources", _fitting(mistakes))

    def keeps_homes_without_spread(self) -> None:
        self._none(self._faults["spread"], "rows are missing", outbreak.SPREAD_ONLY)

    def leaves_out_the_immune(self) -> None:
        self._none(self._faults["immune"], "rows are of immune people", outbreak.IMMUNE_KEPT)

    def leaves_out_the_future(self) -> None:
        what = "rows are for generations that had not begun"
        self._none(self._faults["future"], what, outbreak.UNFINISHED)

    def stops_at_the_right_generation(self) -> None:
        trap = outbreak.UNFINISHED if self._faults["future"] else None
        self._none(self._faults["under way"], "rows are for generations still under way", trap)
        mistake = "generations that were over by day 120 are left out too."
        self._none(self._faults["cut short"], "rows are missing", mistake)

    def allows_two_first_cases(self) -> None:
        wrong, generations = self._faults["two first"], self._best.generation
        is_trap = any(row.infected and generations.get(row.person) == 0 for row in wrong)
        trap = outbreak.SECOND_FIRST if is_trap else None
        self._none(wrong, "rows are wrong in homes with two first cases", trap)

    def _none(self, rows: list[_Row], what: str, mistake: str | None = None) -> None:
        if not rows:
            return
        row = rows[0]
        message = f"{len(rows)} {what}, such as {row.person} in generation {row.generation:g}."
        if mistake in outbreak.TRAPS:
            tables = (outbreak.exposures(self._work.people, trap) for trap in ("", mistake))
            right, biased = (outbreak.Likelihood(table).estimates()[0] for table in tables)
            message += f" On your data, this mistake moves p from {right:.2f} to {biased:.2f}."
        checks.fail(message, mistake)


class _Comparison:
    """A student's rows beside those that follow from one table of people."""

    def __init__(self, found: pd.DataFrame, people: pd.DataFrame, shift: int) -> None:
        self.shift, self._table = shift, found
        people = people.assign(generation=outbreak.generations(people))
        ill = people.dropna(subset="generation")
        self._people = people.drop_duplicates("person").set_index("person")
        self._home = self._people["home"].to_dict()
        self._immune = set(people["person"][people["immune"] == 1])
        self._first_day = ill.groupby("home")["day"].min().to_dict()
        self.generation = dict(zip(ill["person"], ill["generation"]))
        self._cases: dict[str, Counter[float]] = defaultdict(Counter)
        for home, generation in zip(ill["home"], ill["generation"]):
            self._cases[home][generation] += 1
        self.found, self.right = self._rows(found), self._rows(outbreak.exposures(people))
        self.count = len(set(self.found.items()) ^ set(self.right.items()))

    def faults(self) -> dict[str, list[_Row]]:
        found: dict[str, list[_Row]] = defaultdict(list)
        quiet = {key for key in self.right if len(self._cases[self._home[key[0]]]) == 1}
        drops_quiet = len(quiet - self.found.keys()) > 0.9 * len(quiet)
        latest = max((self._start(person) for person, *_ in self.found), default=0)
        for key in sorted(self.found.keys() | self.right.keys()):
            seen, right = self.found.get(key), self.right.get(key)
            if seen and not right:
                found[self._why_extra(seen)].append(seen)
            elif right and not seen:
                is_quiet = drops_quiet and key in quiet
                found["spread" if is_quiet else self._why_missing(right, latest)].append(right)
            elif seen and right and seen != right:
                cause = "outcome" if seen.infected != right.infected else "sources"
                found["two first" if self._has_two_first(seen) else cause].append(seen)
        if any(found[cause] for cause in ("extra", "missing", "outcome", "sources")):
            # A slip in the ordinary homes shows in the special ones too.
            found["two first"] = [
                row
                for row in found["two first"]
                if row.infected and self.generation.get(row.person) == 0
            ]
            found["cut short"] = []
        if found["missing"] and not any(row.infected for row in found["missing"]):
            found["missing"] += found.pop("spread", [])  # their only step is a last step
        return found

    def mislabelled(self) -> pd.Series:
        both = self._table.join(self._people, on="person", rsuffix="_right", how="inner")
        differs = (both["home"] != both["home_right"]) | (
            both["vaccinated"] != both["vaccinated_right"]
        )
        return both["person"][differs].drop_duplicates()

    def earlier_cases(self, row: _Row) -> int:
        return sum(n for g, n in self._cases_of(row.person).items() if g < row.generation)

    def _rows(self, table: pd.DataFrame) -> dict[tuple[str, float, int], _Row]:
        """By person, generation and copy. A broken chain, from a wrong `people`, has no rule."""
        found, copies = {}, Counter[Any]()
        for row in map(_Row._make, table[list(_Row._fields)].itertuples(index=False)):
            cases = self._cases_of(row.person)
            if row.person not in self._home or (cases and len(cases) == max(cases) + 1):
                copies[row[:2]] += 1
                found[row.person, row.generation, copies[row[:2]]] = row
        return found

    def _why_extra(self, row: _Row) -> str:
        due = self._start(row.person) + outbreak.INTERVAL * row.generation
        if row.person in self._immune:
            return "immune"
        if due - outbreak.LEEWAY > outbreak.CUT_OFF:
            return "future"
        if due + outbreak.LEEWAY > outbreak.CUT_OFF:
            return "under way"
        return "two first" if self._has_two_first(row) else "extra"

    def _why_missing(self, row: _Row, latest: float) -> str:
        start, chain = self._start(row.person), len(self._cases_of(row.person))
        # A generation too few, a whole home that is not yet over, or all homes from some day on.
        if not outbreak.is_over(start, max(row.generation + 1, chain)) or start > latest:
            is_early = outbreak.is_over(start, row.generation + 1)
            return "two first" if is_early and self._has_two_first(row) else "cut short"
        return "two first" if self._has_two_first(row) else "missing"

    def _cases_of(self, person: str) -> Counter[float]:
        return self._cases[self._home.get(person, "")]

    def _start(self, person: str) -> float:
        return self._first_day.get(self._home.get(person), 0)

    def _has_two_first(self, row: _Row) -> bool:
        return self._cases_of(row.person)[0] > 1


def _fitting(mistakes: dict[str, Any]) -> str | None:
    return sole(mistake for mistake, fits in mistakes.items() if fits)


def _none(people: Any, what: str, mistake: str | None = None) -> None:
    if len(people):
        checks.fail(f"{len(people)} {what}, such as {min(people)}.", mistake)
