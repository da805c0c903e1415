"""What the health officer of lesson 6 sends: a letter, and two files as untidy as real ones."""

import functools
import io
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from epicourse.data import _town, personal
from epicourse.data._dice import Dice

DAY_ONE = date(2029, 1, 1)
_SPELLINGS = {
    True: {"yes": 12, "Yes": 3, "Y": 3, "y": 1, "yes ": 1},
    False: {"no": 12, "No": 3, "N": 3, "n": 1, "": 1},
}
_DATE_FORMATS = {"clinic": "%Y-%m-%d", "hospital": "%d/%m/%Y"}


@dataclass(frozen=True, repr=False)
class Files:
    """`register` and `cases` are open CSV text, read from the start each time they are named.

    It unpacks as those two: `register, cases = data.outbreak(student_id)`.
    """

    name: str  # of the town
    school_contacts: int  # the mean number of pupils in close contact with a case
    school_coverage: float  # the share of pupils who are vaccinated
    _register: str
    _cases: str

    @property
    def register(self) -> io.StringIO:
        return io.StringIO(self._register)

    @property
    def cases(self) -> io.StringIO:
        return io.StringIO(self._cases)

    @property
    def letter(self) -> str:
        paragraphs = [
            f"From the health officer of {self.name}, 30 April 2029 (day {_town.CUT_OFF})",
            "I enclose our register of every home that has had a case, and the list of cases up "
            "to tonight. How catching is this illness at home, and does the vaccine work?",
            f"It has not yet reached the school, where {self.school_coverage:.0%} of the pupils "
            f"are vaccinated. A case there would be in close contact with {self.school_contacts} "
            "pupils on average. How great is the danger, and what coverage would protect them?",
        ]
        return "\n\n".join(textwrap.fill(paragraph, 80) for paragraph in paragraphs)

    def save(self, folder: str | Path = ".") -> None:
        """Write register.csv and cases.csv, to open in another program."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, text in [("register.csv", self._register), ("cases.csv", self._cases)]:
            (Path(folder) / name).write_bytes(text.encode())

    def __iter__(self) -> Iterator[io.StringIO]:
        return iter([self.register, self.cases])

    def __getitem__(self, index: int) -> io.StringIO:
        return [self.register, self.cases][index]

    def __repr__(self) -> str:
        return f"<the files from {self.name}: .letter, .register, .cases and .save()>"


def outbreak(student_id: str | int, version: int | None = None) -> Files:
    """An invented outbreak that is this student's alone. The same id gives the same bytes.

    `version` is the edition of everyone's data: by default, the notebook's own.
    """
    return _files(personal.seed(student_id, version))


@functools.lru_cache(maxsize=8)
def _files(seed: int) -> Files:
    dice = Dice(seed)
    town = _town.simulate(dice)
    register, cases = [], []
    home_numbers = dice.distinct(len(town.homes), 1000, 9999)
    person_numbers = iter(dice.distinct(sum(len(h.people) for h in town.homes), 10000, 99999))
    for number, home in zip(home_numbers, town.homes):
        for person in home.people:
            code = f"P{next(person_numbers)}"
            register += _entries(code, f"H{number}", person, dice)
            if person.onset is not None:
                cases += _reports(code, person.onset, dice)
    return Files(
        town.name,
        town.school_contacts,
        town.school_percent / 100,
        _csv("person,home,vaccinated,immune", register),
        _csv("person,reported_by,onset", dice.shuffled(cases)),
    )


def _entries(code: str, home: str, person: _town.Person, dice: Dice) -> list[str]:
    """A person's line in the register. Some were entered twice, not always in the same words."""
    lines = []
    for _ in range(2 if dice.happens(0.03) else 1):
        vaccinated = dice.weighted(_SPELLINGS[person.vaccinated])
        immune = dice.weighted(_SPELLINGS[person.immune])
        lines.append(f"{code},{home},{vaccinated},{immune}")
    return lines


def _reports(code: str, onset: int, dice: Dice) -> list[str]:
    """A case's lines in the list. A second report gives the same day, a later one, or none."""
    first, second = ("hospital", "clinic") if dice.happens(0.3) else ("clinic", "hospital")
    days: dict[str, int | None] = {first: onset}
    if dice.happens(0.1):
        later = min(onset + dice.whole(0, 3), _town.CUT_OFF)
        days[second] = None if dice.happens(0.25) else later
    lines = []
    for source, day in days.items():
        typed = dice.weighted({code: 17, code.lower(): 2, f"{code} ": 1})
        written = "" if day is None else f"{DAY_ONE + timedelta(day - 1):{_DATE_FORMATS[source]}}"
        lines.append(f"{typed},{source},{written}")
    return lines


def _csv(heading: str, lines: list[str]) -> str:
    return "\n".join([heading, *lines, ""])
