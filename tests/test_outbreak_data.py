"""Lesson 6's data and its two exact analyses, against the generator and published fits."""

import json
import subprocess

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from old_libraries import bare, old_python  # noqa: F401

from epicourse import data
from epicourse.data import _town, personal
from epicourse.data._dice import Dice
from epicourse.models import outbreak
from epicourse.reference import household_study as study
from epicourse.reference import sir

DIGEST = """
import hashlib, json, sys
from epicourse import data

def digest(student, version):
    files = data.outbreak(student, version)
    text = files.register.read() + files.cases.read() + files.letter
    return hashlib.sha256(text.encode()).hexdigest()[:16]
"""
#: Work that has been handed in is marked on these data, so they may never change.
RELEASED = [
    ("ab1234", 1, "8df0449fa69b8c6c"),
    ("Zoë Ångström", 1, "279bb6b9b439a73f"),
    (20291234, 1, "4c640b0fb1e8f3b4"),
    ("ab1234", 2, "77a357a19e64b0d9"),
]


def text_of(files):
    return [file.read() for file in files]


def test_the_released_data_have_not_changed():
    exec(DIGEST, defined := {})
    assert [defined["digest"](*row[:2]) for row in RELEASED] == [row[2] for row in RELEASED]


def test_the_oldest_libraries_give_the_same_bytes(old_python):  # noqa: F811
    code = f"{DIGEST}\nprint(json.dumps([digest(*row[:2]) for row in {RELEASED!a}]))"
    printed = subprocess.check_output([old_python, "-c", code], cwd=ROOT, env=bare())
    assert json.loads(printed) == [row[2] for row in RELEASED]


def test_case_spaces_and_type_do_not_change_an_id_but_a_version_does(monkeypatch):
    monkeypatch.setattr(personal, "_version", 1)
    assert data.seed(" AB1234\u00a0") == data.seed("ab1234") != data.seed("ab1235")
    assert data.seed(np.int64(1234)) == data.seed("1234")
    data.use_version(2)
    assert text_of(data.outbreak("ab1234")) == text_of(data.outbreak("ab1234", 2))
    assert text_of(data.outbreak("ab1234")) != text_of(data.outbreak("ab1234", 1))


@pytest.mark.parametrize("bad", ["", "  ", None, ..., 12.5, True, ["ab1234"]])
def test_what_is_no_id_is_refused(bad):
    with pytest.raises(ValueError, match="student_id"):
        data.outbreak(bad)


def test_the_files_can_be_read_twice_and_saved(tmp_path):
    files = data.outbreak("ab1234")
    assert pd.read_csv(files.cases).equals(pd.read_csv(files.cases))
    files.save(tmp_path / "mine")
    saved = [(tmp_path / "mine" / name).read_text() for name in ("register.csv", "cases.csv")]
    assert saved == text_of(files)


@pytest.mark.parametrize("student", ["ab1234", "example-2", "third"])
def test_the_dictionarys_rules_recover_what_the_generator_did(student):
    town, files = _town.simulate(Dice(data.seed(student))), data.outbreak(student)
    truth = [(p.vaccinated, p.immune, p.onset) for home in town.homes for p in home.people]
    members, people = study.read(*files), outbreak.people(files)
    assert [member[1:] for member in members.values()] == truth
    np.testing.assert_array_equal(people[["vaccinated", "immune", "day"]], np.array(truth, float))

    tosses = sorted((t.sources, t.is_infected) for home in town.homes for t in home.tosses)
    table, steps = outbreak.exposures(people), study.steps(members.values())
    assert sorted(zip(table["sources"], table["infected"])) == tosses
    assert (steps.exposed.sum(), steps.infected.sum()) == (len(table), table["infected"].sum())

    likelihood, fit = outbreak.Likelihood(table), study.fit(steps)
    assert likelihood.estimates() == pytest.approx([fit.p, fit.efficacy], abs=1e-5)
    ends = [*fit.interval("p"), *fit.interval("efficacy")]
    assert likelihood.intervals() == pytest.approx(ends, abs=1e-4)
    tops = [study.fit(steps, model).loglik for model in study.MODELS]
    assert likelihood.maxima() == pytest.approx(tops, abs=1e-3)


def line_list(chains, size):
    """Published counts of chains, as people with days of onset."""
    homes = [chain for chain, count in chains.items() for _ in range(count)]
    for home, chain in enumerate(homes):
        days = [1 + 12 * g for g, cases in enumerate(chain.split("-")) for _ in range(int(cases))]
        for day in days + [None] * (size - len(days)):
            yield study.Member(str(home), False, False, day)


@pytest.mark.parametrize(
    ("chains", "size", "model", "published"),
    [
        (data.measles(), 3, "reed-frost", 575 / 729),
        (data.common_cold(), 5, "reed-frost", 0.1161669),
        (data.common_cold(), 5, "greenwood", 0.1189794),
    ],
)
def test_both_analyses_give_the_published_fits(chains, size, model, published):
    members = list(line_list(chains, size))
    assert study.fit(study.steps(members), model).p == pytest.approx(published, abs=2e-6)
    table = outbreak.exposures(pd.DataFrame(members).reset_index(names="person"))
    table = table.assign(sources=1) if model == "greenwood" else table
    assert outbreak.Likelihood(table).estimates()[0] == pytest.approx(published, abs=2e-5)


def test_two_kinds_of_home_fit_the_providence_measles_far_better():
    steps = study.steps(line_list(data.measles(), 3))
    fit = study.fit(steps, "two-kinds")
    p = np.array(fit.kinds)
    each = [(1 - p) ** 2, p * (1 - p) ** 2, p**2 * (1 - p), p**2]  # of named people, by chain
    assert fit.loglik == pytest.approx(data.measles().to_numpy() @ np.log(np.mean(each, axis=1)))
    assert fit.aic < study.fit(steps).aic - 10


def test_a_profile_interval_for_one_generation_is_that_of_a_risk_ratio():
    """6 of 10 against 9 of 60. At a fixed ratio of risks, the best p solves a quadratic."""
    steps = study.Steps(*np.array([(0, 1, 0, 1, 10, 6), (0, 1, 1, 1, 60, 9)]).T)
    fit = study.fit(steps)
    assert (fit.p, fit.efficacy) == pytest.approx((0.6, 0.75), abs=1e-5)
    for ratio in 1 - np.array(fit.interval("efficacy")):
        p = np.roots([70 * ratio, -(10 + 9 + (60 + 6) * ratio), 15]).min()
        height = [6, 4, 9, 51] @ np.log([p, 1 - p, ratio * p, 1 - ratio * p])
        assert fit.loglik - height == pytest.approx(3.841459 / 2, abs=1e-4)


def test_the_school_against_the_exact_final_size_of_a_large_one():
    exact = sir.reed_frost_final_size_law(1.6 / 600, 600)[60:].sum()
    assert study.major_outbreak(2, 0.8, 0.25) == pytest.approx(exact, abs=0.005)
    assert outbreak.major(1.6) == pytest.approx(study.major_outbreak(2, 0.8, 0.25))
    needed = study.coverage_needed(2.5, 0.8)
    assert study.major_outbreak(2.5, 0.8, needed + 1e-6) == 0
    assert study.major_outbreak(2.5, 0.8, needed - 0.01) > 0


def test_the_reference_names_what_is_wrong():
    case, contact = study.Member("a", False, False, 115), study.Member("a", False, False, None)
    with pytest.raises(ValueError, match="home a has no case"):
        study.steps([contact])
    with pytest.raises(ValueError, match="no contact was followed"):
        study.steps([case, contact])
    with pytest.raises(ValueError, match="model must be"):
        study.fit(study.steps([case, contact], cut_off=200), "beta")
