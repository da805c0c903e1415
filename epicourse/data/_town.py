"""An invented town, and the outbreak in its homes up to the cut-off (lesson 6).

Only +, -, * and / are used on floats, one at a time, since those round alike on every machine.
A change to any draw here changes everyone's data, and so the marks of work already handed in.
"""

import itertools
from dataclasses import dataclass, field

from epicourse.data._dice import Dice

CUT_OFF = 120  # the last day that the files cover
GENERATION_DAYS, LEEWAY = 12, 2
_IMMUNE, _VACCINATED, _TWO_FIRST_CASES = 0.15, 0.4, 0.08
_CONTACTS = {2: 1, 3: 2, 4: 3, 5: 3}  # in a home, with their weights
_SPREAD = 0.2  # where homes differ, half have a p this much higher, and half this much lower
_NAMES = ("Little", "Great", "Upper", "Nether", "Much", "Chipping", "Market", "Long")
_PLACES = ("Figment", "Makebelieve", "Supposing", "Whimsy", "Pretence", "Daydream", "Hearsay")


@dataclass
class Person:
    vaccinated: bool
    immune: bool = False
    onset: int | None = None  # None if they are still well on the cut-off day


@dataclass(frozen=True)
class Toss:
    """One contact's luck in one generation, against the risk in an average home."""

    sources: int
    risk: float
    is_infected: bool

    @property
    def surprise(self) -> float:
        return self.is_infected - self.risk

    @property
    def variance(self) -> float:
        return self.risk * (1 - self.risk)


@dataclass
class Home:
    people: list[Person]
    tosses: list[Toss] = field(default_factory=list)


@dataclass
class Town:
    name: str
    p: float  # the average over its homes
    efficacy: float
    homes_differ: bool
    school_contacts: int
    school_percent: int  # of its pupils who are vaccinated
    homes: list[Home] = field(default_factory=list)


def simulate(dice: Dice) -> Town:
    town = _invent(dice)
    count, lean = dice.whole(290, 330), dice.whole(-4, 4)
    # Onsets come a little early in some towns, and a little late in others.
    lateness = {-2: 9 - 2 * lean, -1: 14 - 2 * lean, 0: 16, 1: 14 + 2 * lean, 2: 9 + 2 * lean}
    while not town.homes or not _is_clear(town):
        town.homes = [_home(town, lateness, dice) for _ in range(count)]
    return town


def _invent(dice: Dice) -> Town:
    """Its school is one that the vaccine plainly can protect, or plainly cannot."""
    name = f"{dice.one_of(_NAMES)} {dice.one_of(_PLACES)}"
    p, homes_differ = dice.between(0.35, 0.55), dice.happens(0.5)
    if dice.happens(0.5):
        efficacy, r0 = dice.between(0.76, 0.85), dice.between(2.1, 2.6)
    else:
        efficacy, r0 = dice.between(0.6, 0.67), dice.between(5.6, 6.6)
    percent = dice.whole(75, 95) if r0 > 4 else dice.whole(10, 35)
    return Town(name, p, efficacy, homes_differ, round(r0 / p), percent)


def _home(town: Town, lateness: dict[int, int], dice: Dice) -> Home:
    start = _first_onset(dice)
    first = [Person(dice.happens(0.2), onset=start)]
    if dice.happens(_TWO_FIRST_CASES):
        first.append(Person(dice.happens(0.2), onset=_seen(start + dice.whole(0, LEEWAY))))
    contacts = [
        Person(dice.happens(_VACCINATED), dice.happens(_IMMUNE))
        for _ in range(dice.weighted(_CONTACTS))
    ]
    p = town.p + dice.one_of([-_SPREAD, _SPREAD]) if town.homes_differ else town.p
    home = Home(dice.shuffled(first + contacts))
    at_risk = [person for person in contacts if not person.immune]
    sources, due = len(first), start + GENERATION_DAYS
    while sources and due - LEEWAY <= CUT_OFF:
        escaped = []
        for person in at_risk:
            share = 1 - town.efficacy if person.vaccinated else 1
            is_infected = dice.happens(_risk(p * share, sources))
            if is_infected:
                person.onset = _seen(due + dice.weighted(lateness))
            else:
                escaped.append(person)
            if due + LEEWAY <= CUT_OFF:
                home.tosses.append(Toss(sources, _risk(town.p * share, sources), is_infected))
        sources, at_risk = len(at_risk) - len(escaped), escaped
        due += GENERATION_DAYS
    return home


def _first_onset(dice: Dice) -> int:
    """The later of two days and, half the time, of three: introductions grow to the cut-off."""
    return max(dice.whole(1, CUT_OFF) for _ in range(dice.whole(2, 3)))


def _seen(day: int) -> int | None:
    return day if day <= CUT_OFF else None


def _risk(p: float, sources: int) -> float:
    escape = 1.0
    for _ in range(sources):
        escape *= 1 - p
    return 1 - escape


def _is_clear(town: Town) -> bool:
    """Whether the outbreak shows what kind of town this is. If not, it is drawn again."""
    return _shows_whether_homes_differ(town) and _shows_that_sources_add_up(town)


def _shows_whether_homes_differ(town: Town) -> bool:
    """If they do, luck runs together within a home, by 3 standard deviations. If not, by none."""
    together = variance = 0.0
    for home in town.homes:
        for one, other in itertools.combinations(home.tosses, 2):
            together += one.surprise * other.surprise
            variance += one.variance * other.variance
    if town.homes_differ:
        return together > 0 and together * together > 9 * variance
    return together < 0


def _shows_that_sources_add_up(town: Town) -> bool:
    """Luck with several sources is no worse than with one, by a standard deviation or so."""
    tosses = [toss for home in town.homes for toss in home.tosses]
    several = _luck([toss for toss in tosses if toss.sources > 1])
    single = _luck([toss for toss in tosses if toss.sources == 1])
    return several - single > -0.07


def _luck(tosses: list[Toss]) -> float:
    """Infections over and above those expected, as a share of those expected."""
    surprise = expected = 0.0
    for toss in tosses:
        surprise += toss.surprise
        expected += toss.risk
    return surprise / expected
