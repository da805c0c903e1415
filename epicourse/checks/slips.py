"""Slips in how a result is given, which a marker would charge once and then read through."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from epicourse.validate import Floats


@dataclass(frozen=True)
class Slip:
    name: str  # the sentence that the student is told
    undo: Callable[[Floats], Floats]  # from the result as given to the result as meant


PER_CENT = Slip("the result is in per cent.", lambda found: found / 100)
SIGN = Slip("the sign is reversed.", np.negative)
LOGARITHM = Slip("this is the logarithm of the result that was asked for.", np.exp)
NO_LOGARITHM = Slip("the logarithm is never taken.", np.log)
BASE_10 = Slip("the logarithm is to base 10.", lambda found: found * np.log(10))
REVERSED = Slip("the results are in reverse order.", lambda found: found[::-1])
