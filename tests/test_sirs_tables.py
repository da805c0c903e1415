"""A tabulated distribution has all that `checks.follows` needs for a message and a picture."""

import numpy as np
from scipy import stats

from epicourse.checks import picture
from epicourse.theory.sirs_transitions import Transitions


def test_it_is_drawn_like_the_binomial_that_it_equals():
    table = Transitions([(0, 30, 0)] * 50, 0.5, 0.4, 0.1).infectious()
    binomial = stats.binom(30, 0.6)
    np.testing.assert_allclose(table.std(), binomial.std())
    draws = binomial.rvs(50, random_state=1).astype(float)
    drawn, wanted = (picture.of_draws(draws, law, "I") for law in (table, binomial))
    assert drawn.labels == wanted.labels
    np.testing.assert_allclose(drawn.expected, wanted.expected, atol=1e-9)
