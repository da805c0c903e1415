"""Slips in how a result is given, which a marker would charge once and then read through.

Each has one sentence, so that students and the class report meet it under one name in every lesson.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from epicourse.validate import Floats

ROUNDED = "the result is rounded, or has too few decimal places."
OTHER_ORDER = "the results are in another order."
SIDEWAYS = "rows and columns are the wrong way round."
SHARES = "shares are given in place of counts."
POISSON = "the draws are Poisson, so they vary too much."


@dataclass(frozen=True)
class Slip:
    name: str  # the sentence that the student is told
    undo: Callable[[Floats], Any]  # from the result as given to the result as meant


PER_CENT = Slip("the result is in per cent.", lambda found: found / 100)
SIGN = Slip("the sign is reversed.", np.negative)
LOGARITHM = Slip("this is the logarithm of the result that was asked for.", np.exp)
NO_LOGARITHM = Slip("the logarithm is never taken.", np.log)
BASE_10 = Slip("the logarithm is to base 10.", lambda found: found * np.log(10))
REVERSED = Slip(OTHER_ORDER, lambda found: found[::-1])
NOT_COMBINED = "the terms are not combined into one number."
NOT_ADDED, NOT_MULTIPLIED = Slip(NOT_COMBINED, np.sum), Slip(NOT_COMBINED, np.prod)

#: Those that are looked for in the result of any formula.
COMMON = (PER_CENT, SIGN, LOGARITHM, NO_LOGARITHM, BASE_10, REVERSED)
