"""The chain binomial of lessons 1, 2 and 4: each susceptible's risk, and an outbreak's chance."""

from typing import Any

import numpy as np
from scipy import special

from epicourse.checks.stated import Function, Model
from epicourse.validate import Floats

SWAPPED = "the chances of infection and of escape are swapped."
FIXED_RISK = "the risk does not grow with the number of cases."
ADDED = "the risks from several cases are added."
AS_A_RATE = "a probability is used as a rate, in 1 - exp(-rate)."
NO_COEFFICIENTS = "the binomial coefficients are left out."
NO_LAST_STEP = "the last step is left out."
COUNTS_FIRST_CASES = "s0 is taken to include the first cases."
UNDERFLOW = "a probability underflows to 0. Work in logarithms."
#: Where counting the ways is the exercise, leaving them out keeps this share of the idea.
NO_WAYS = {NO_COEFFICIENTS: 0.5}

#: The risk of a susceptible who meets i cases, each of whom infects with probability p.
REED_FROST = Model(
    lambda p, i: -np.expm1(special.xlog1py(i, -p)),  # 1 - (1 - p) ** i, exact for a tiny p
    {
        SWAPPED: lambda p, i: 1 - p**i,
        FIXED_RISK: lambda p, i: p * (i > 0),
        ADDED: lambda p, i: np.minimum(1, p * i),
        AS_A_RATE: lambda p, i: 1 - np.exp(-p * i),
        "the chance of escaping every case is used as the risk.": lambda p, i: (1 - p) ** i,
        "the power is put on the risk, not on the escape.": lambda p, i: p**i * (i > 0),
    },
)
WRONG_RISKS = list(REED_FROST.mistakes)
GREENWOOD = Model(
    lambda p, i: p * (i > 0),
    {
        SWAPPED: lambda p, i: (1 - p) * (i > 0),
        AS_A_RATE: lambda p, i: (1 - np.exp(-p)) * (i > 0),
        "the Reed-Frost risk is used for Greenwood's model.": REED_FROST.right,
    },
)


def outbreak(s0: int, *cases: int) -> tuple[Any, Any]:
    """The arrays (s, i) of an outbreak with these cases, from generation 0 onwards."""
    return s0 + cases[0] - np.cumsum(cases), np.array(cases)


def log_steps(risk: Function, p: float, s: Any, i: Any, *, coefficients: bool = True) -> Floats:
    """The log probability of each step of an outbreak."""
    s, i = np.asarray(s, dtype=float), np.asarray(i, dtype=float)
    if risk is REED_FROST.right:  # 1 - risk would round to 0 among many cases
        log_escape = special.xlog1py(s[1:] * i[:-1], -p)
    else:
        log_escape = special.xlog1py(s[1:], -risk(p, i[:-1]))
    found = special.xlogy(i[1:], risk(p, i[:-1])) + log_escape
    log_ways = -np.log1p(s[:-1]) - special.betaln(i[1:] + 1, s[1:] + 1)
    return found + log_ways if coefficients else found


def _log_likelihood(coefficients: bool) -> Model:
    def total(risk: Function, p: float, s: Any, i: Any) -> float:
        return log_steps(risk, p, s, i, coefficients=coefficients).sum()

    model = REED_FROST.inside(total)
    mistakes = {
        NO_LAST_STEP: lambda p, s, i: model(p, s[:-1], i[:-1]),
        "a step is added at the end.": lambda p, s, i: model(p, [*s, s[-1]], [*i, 0]),
    }
    return model.plus(mistakes)


#: Of an outbreak (s, i) at p: without the binomial coefficients, and with them.
LOG_KERNEL = _log_likelihood(coefficients=False)
LOG_LIKELIHOOD = _log_likelihood(coefficients=True).plus({NO_COEFFICIENTS: LOG_KERNEL.right})
