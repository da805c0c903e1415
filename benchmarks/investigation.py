"""Lesson 6 on many students' ids: is it right, is it fair, and is it theirs alone?

Every mark here comes from the master's own test cells, run in this process.
"""

import contextlib
import functools
import io
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd

from benchmarks.classes import cells_alone, graded_copy, hand_in, measure, new_course
from benchmarks.grading import report
from epicourse import data
from epicourse.checks import CheckFailed
from epicourse.checks.marks import IDEA, Criterion, Marks
from epicourse.data import _town
from epicourse.data._dice import Dice
from epicourse.handin.notebook import cells
from epicourse.models import outbreak
from epicourse.reference import household_study as study
from epicourse.teaching.audit import bank
from epicourse.teaching.building import lint, versions
from epicourse.teaching.course import material

IDS = 200
OTHER_MISTAKES_ON = 100  # of those ids: there are many such mistakes
LESSON = material().lesson("06")
#: The bank's answer for each of the four traps.
TRAPS = {
    outbreak.UNFINISHED: "wrong_unfinished_counted",
    outbreak.SPREAD_ONLY: "wrong_only_homes_with_spread",
    outbreak.IMMUNE_KEPT: "wrong_immune_kept",
    outbreak.SECOND_FIRST: "wrong_second_first_case",
}
Notebook = dict[str, Any]  # its variables


@functools.cache
def tests() -> dict[str, tuple[Any, float]]:
    """Each exercise that rests on the data: its compiled test, and its points."""
    found = filter(cells.is_test, versions.for_grading(LESSON).cells)
    return {
        cells.exercise_of(cells.name(cell)): (compile(cell.source, "<test>", "exec"), points)
        for cell in found
        if (points := cells.points(cell)) and cells.name(cell) != "test_figure"
    }


@functools.cache
def model_answers() -> dict[str, str]:
    return {name: lint.without_markers(LESSON.model_answers()[name]) for name in tests()}


@functools.cache
def banked(exercise: str) -> dict[str, bank.Answer]:
    return {answer.label: answer for answer in bank.read(LESSON, exercise).answers}


def opened(student_id: str) -> Notebook:
    """A notebook in which only the id has been typed."""
    matplotlib.use("agg")
    notebook = {"student_id": student_id, "town": data.outbreak(student_id)}
    exec(next(c.source for c in _master() if cells.has_tag(c, cells.SETUP)), notebook)
    return notebook


def answered(notebook: Notebook, names: Iterable[str], **instead: str) -> Notebook:
    """A copy, with the model answers to these exercises run, but for any given `instead`."""
    notebook = dict(notebook)
    for name in names:
        exec(instead.get(name) or model_answers()[name], notebook)
    return notebook


def marked(notebook: Notebook, name: str) -> Marks:
    test, points = tests()[name]
    notebook = dict(notebook)
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            exec(test, notebook)
    except CheckFailed as failure:
        return Marks(points, 0, [Criterion(name, IDEA, points, 0, str(failure))])
    return notebook[f"test_{name}"]


def total(notebook: Notebook) -> float:
    return sum(marked(notebook, name).earned for name in tests())


def copied(notebook: Notebook, classmate: Notebook) -> Notebook:
    """One student's id, and every one of another's answers."""
    return opened(notebook["student_id"]) | {name: classmate[name] for name in tests()}


def names_only(marks: Marks, words: str) -> bool:
    """Whether points were lost, and this mistake was named, and no other."""
    named = {criterion.mistake for criterion in marks.criteria if criterion.mistake}
    return marks.earned < marks.points and len(named) == 1 and words in named.pop()


def trap_verdicts(right: Notebook, trap: str) -> dict[str, Any]:
    """A student falls into a trap in the table, and does every later step rightly."""
    source = banked("exposures")[TRAPS[trap]].source
    fallen = answered(right, ["exposures", "estimates"], exposures=source)
    typed = right | {"estimates": np.round(fallen["estimates"], 3), "exposures": ...}
    return {
        "bias in p": fallen["estimates"][0] - right["estimates"][0],
        "named in the table": names_only(marked(fallen, "exposures"), trap),
        "named from typed estimates": names_only(marked(typed, "estimates"), trap),
        "estimates follow through": marked(fallen, "estimates").earned == 13,
    }


def against_the_truth(notebook: Notebook) -> dict[str, Any]:
    """The model answers' figures, and those of the model that their AIC chooses."""
    town = _town.simulate(Dice(data.seed(notebook["student_id"])))
    one_kind, greenwood, two_kinds = notebook["aic"]
    fits = {"Reed-Frost": (notebook["estimates"], notebook["intervals"])}
    fits["chosen"] = fits["Reed-Frost"]
    if two_kinds < one_kind:
        fit = study.fit(study.steps(study.read(*notebook["town"]).values()), "two-kinds")
        fits["chosen"] = (fit.p, fit.efficacy), (fit.interval("p"), fit.interval("efficacy"))
    found: dict[str, Any] = {"homes differ": town.homes_differ}
    for model, (estimates, intervals) in fits.items():
        for name, estimate, (low, high) in zip(["p", "efficacy"], estimates, intervals):
            found[f"{model}: error in {name}"] = estimate - getattr(town, name)
            found[f"{model}: covers {name}"] = low <= getattr(town, name) <= high
    needed = (1 - 1 / (town.school_contacts * town.p)) / town.efficacy
    lead = one_kind - two_kinds
    return found | {
        "AIC lead of the true model": lead if town.homes_differ else -lead,
        "AIC lead over Greenwood": greenwood - one_kind,
        "can protect": needed < 1,
        "coverage needed": notebook["coverage_needed"],
        "major outbreak": notebook["major_outbreak"],
        "cases": notebook["people"]["day"].count(),
        "rows": len(notebook["exposures"]),
    }


def main(ids: int = IDS) -> None:
    towns, traps, totals, swapped = [], defaultdict(list), [], []
    told, harmless = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    classmate = answered(opened("student-0"), tests())
    for number in range(1, ids + 1):
        right = answered(opened(f"student-{number}"), tests())
        totals.append(total(right))
        swapped.append(total(copied(right, classmate)))
        towns.append(against_the_truth(right))
        for trap in TRAPS:
            traps[trap].append(trap_verdicts(right, trap))
        for name, answer in _other_mistakes() if number <= OTHER_MISTAKES_ON else ():
            marks = marked(answered(right, [name], **{name: answer.source}), name)
            told[name, answer.label] += names_only(marks, answer.told)
            harmless[name, answer.label] += marks.earned == marks.points
        classmate = right

    full = sum(points for _, points in tests().values())
    _print_towns(pd.DataFrame(towns))
    verdicts = pd.DataFrame({TRAPS[trap]: pd.DataFrame(traps[trap]).mean() for trap in TRAPS}).T
    print(f"\n{verdicts.round(3).to_string()}\n")
    print(f"The bank's other mistakes, on {min(ids, OTHER_MISTAKES_ON)} ids:")
    for key, count in told.items():
        print(f"{' '.join(key):55} named {count:4}   got full marks {harmless[key]:4}")
    print(f"\nA classmate's answers earn {np.mean(swapped):.1f} of {full:g}", end=" ")
    print(f"on average, {np.median(swapped):g} at the median and {max(swapped):g} at most.")
    report("Ids on which the model answers lose anything", sum(t < full for t in totals), most=0)
    least = verdicts[["named in the table", "named from typed estimates"]].min(axis=None)
    report("The share of ids on which the hardest trap is named", least, least=0.95)


def cost(size: int = 6) -> None:
    """Grading a class's lesson 6 beside its lesson 5. Every other hand-in has a mistake."""
    whole, alone = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for number in ("05", "06"):
            course = new_course(Path(folder, number), material().lesson(number).assignment)
            lesson = course.lesson(number)
            for student in range(size):
                hand_in(course, lesson, student, student)
            whole[number] = measure(course, "epicourse", "grade").seconds
            alone[number] = np.mean(
                [cells_alone(graded_copy(course, lesson, k)) for k in range(size)]
            )
            print(f"Lesson {number}: {whole[number]:.1f} s for {size} hand-ins by the clock.")
            print(f"  The cells of one take {alone[number]:.2f} s of processor time.")
    report("Lesson 6 over lesson 5, by the clock", whole["06"] / whole["05"], most=1)
    report("Lesson 6 over lesson 5, in its cells", float(alone["06"] / alone["05"]), most=1)


@functools.cache
def _master() -> list[Any]:
    return LESSON.master().cells


def _other_mistakes() -> list[tuple[str, bank.Answer]]:
    return [
        (name, answer)
        for name in tests()
        for answer in banked(name).values()
        if answer.told not in ("", "nothing")
        if name != "exposures" or answer.label not in TRAPS.values()
    ]


def _print_towns(towns: pd.DataFrame) -> None:
    groups = {"all": towns, "alike": towns[~towns["homes differ"]]}
    groups["differ"] = towns[towns["homes differ"]]
    figures = {}
    for label, group in groups.items():
        chosen = group.filter(like=": ").astype(float)
        figures[f"{label} ({len(group)})"], figures[f"{label}, s.e."] = chosen.mean(), chosen.sem()
    print(pd.DataFrame(figures).round(3).to_string(), end="\n\n")
    ranges = ["cases", "rows", "AIC lead over Greenwood", "major outbreak"]
    print(towns[ranges].agg(["min", "max"]).round(2).to_string(), end="\n\n")
    for by, what in [
        ("homes differ", "AIC lead of the true model"),
        ("can protect", "coverage needed"),
    ]:
        print(what, towns.groupby(by)[what].agg(["size", "min", "max"]).round(2).to_string())
