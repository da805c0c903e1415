"""Lesson 6's marks on other ids than the audit's. `benchmarks/investigation.py` tries 200."""

import nbformat
import numpy as np
import pytest
from helpers import ROOT, answered, insert

from benchmarks import investigation
from benchmarks.investigation import TRAPS, copied, marked, opened, total
from epicourse.handin.notebook import reading
from epicourse.handin.repairing.repair import repair
from epicourse.teaching.building import versions
from epicourse.teaching.course import Course

EXERCISES = list(investigation.tests())
BLIND = (ROOT / "benchmarks/analyses.txt").read_text().split("\n== ")[1:]


@pytest.fixture(scope="module")
def towns():
    """In one, homes differ and the vaccine cannot protect the school. The other is its opposite."""
    return [investigation.answered(opened(name), EXERCISES) for name in ("example-1", "example-3")]


def test_the_model_answers_earn_everything_and_find_what_is_so(towns):
    assert [total(town) for town in towns] == [80, 80]
    assert [town["aic"][2] < town["aic"][0] for town in towns] == [True, False]
    assert [town["coverage_needed"] > 1 for town in towns] == [True, False]


def test_a_classmates_tables_and_numbers_do_not_follow_through(towns):
    assert total(copied(*towns)) < 4  # of 80: a single number may agree by chance


def test_numbers_typed_with_no_working_earn_their_points(towns):
    names = ["estimates", "intervals", "aic", "no_spread", "major_outbreak", "coverage_needed"]
    typed = opened("example-3") | {name: np.round(towns[1][name], 3).tolist() for name in names}
    assert sum(marked(typed, name).earned for name in names) == 45


@pytest.mark.parametrize("trap", TRAPS, ids=TRAPS.values())
def test_a_trap_is_named_and_costs_once(towns, trap):
    verdicts = investigation.trap_verdicts(towns[0], trap)
    assert abs(verdicts.pop("bias in p")) > 0.005
    assert all(verdicts.values()), verdicts


def test_a_wrong_risk_costs_the_estimates_but_not_the_intervals_that_follow_from_it(towns):
    greenwood = towns[1] | {"exposures": towns[1]["exposures"].assign(sources=1)}
    names = ["estimates", "intervals", "no_spread", "coverage_needed"]
    fitted = investigation.answered(greenwood, names) | {"exposures": towns[1]["exposures"]}
    assert [marked(fitted, name).earned for name in names] == [5, 12, 3, 5]


def test_adding_a_column_further_down_raises_no_flag(tmp_path):
    course = Course(ROOT)
    release = versions.for_students(course.lesson("06"))
    for line, flags in [
        ("people['gap'] = 0", 0),
        ("people = people.assign(gap=0)", 0),
        ("people = pd.DataFrame()", 1),
    ]:
        nbformat.write(insert(answered(course, "06"), "gaps", line), tmp_path / "work.ipynb")
        assert len(repair(release, release, reading.read(tmp_path / "work.ipynb")).flags) == flags


@pytest.mark.long
@pytest.mark.parametrize("analysis", BLIND, ids=lambda text: text.partition("\n")[0])
def test_an_analysis_written_from_the_release_alone_earns_everything(analysis):
    (_, typed_id), *rest = (cell.split("\n", 1) for cell in analysis.split("\n-- ")[1:])
    notebook, earned = opened(typed_id.split('"')[1]), 0
    for name, source in rest:
        exec(source, notebook)
        earned += marked(notebook, name).earned if name in EXERCISES else 0
    assert earned == 80
