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


def _steps(*case: Any, coefficients: bool = True) -> Floats:
    return log_steps(REED_FROST.right, *case, coefficients=coefficients)


#: Of an outbreak (s, i) at p, with the binomial coefficients.
LOG_LIKELIHOOD = REED_FROST.inside(lambda *case: log_steps(*case).sum()).plus(
    {
        NO_COEFFICIENTS: lambda *case: _steps(*case, coefficients=False).sum(),
        NO_LAST_STEP: lambda *case: _steps(*case)[:-1].sum(),
        "a step is added at the end.": lambda p, s, i: _steps(p, [*s, s[-1]], [*i, 0]).sum(),
    }
)
