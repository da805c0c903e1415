"""Persistence from the endemic level, as against from a first epidemic."""

import numpy as np
import pytest

from epicourse.reference import persistence, sirs
from epicourse.theory import sirs as theory


def test_the_endemic_level_is_where_short_steps_settle():
    gamma, delta = 0.004, 0.002  # so slow that a day is a short step
    settled = theory.deterministic(9990, 10, 3, gamma, delta, 12_000)[-1]
    np.testing.assert_allclose(sirs.endemic_level(10_000, 3, gamma, delta), settled, rtol=0.01)


def test_there_is_no_endemic_level_below_the_threshold():
    with pytest.raises(ValueError, match="R0 must be above 1"):
        sirs.endemic_level(1000, 1, 0.1, 0.01)


def test_an_established_infection_survives_in_a_town_where_a_new_one_fades_out():
    model = (2, 1 / 8, 1 / 365, 730)
    established = persistence.critical_size(
        [2000, 6000], *model, endemic=True, replicates=200, rng=1
    )
    assert established.shares[-1].p < 0.3
    assert persistence.simulate(5990, 10, *model, replicates=200, rng=2).extinct().p > 0.8
