"""The datasets of the course. Each call returns a fresh copy.

A chain such as ``"1-2-1"`` lists the cases in each generation. The published counts come from
secondary transcriptions; the tests check that fits to them agree with published fits.
"""

import pandas as pd

from epicourse.data.files import Files, outbreak
from epicourse.data.personal import seed, use_version

__all__ = [
    "Files",
    "common_cold",
    "eyam",
    "households_of_four",
    "influenza",
    "measles",
    "outbreak",
    "seed",
    "use_version",
]


def _chains(households: dict[str, int]) -> pd.Series:
    return pd.Series(households, name="households").rename_axis("chain")


def measles() -> pd.Series:
    """Measles in Providence, Rhode Island: 334 households of three, one first case in each.

    Bailey, N. T. J. (1975). The Mathematical Theory of Infectious Diseases, 2nd ed. Griffin.
    """
    return _chains({"1": 34, "1-1": 25, "1-1-1": 36, "1-2": 239})


def households_of_four() -> pd.Series:
    """500 synthetic households of four, from Nathan Green's chain binomial worksheet (2020)."""
    chains = ["1", "1-1", "1-1-1", "1-1-1-1", "1-1-2", "1-2", "1-2-1", "1-3"]
    return _chains(dict(zip(chains, [11, 12, 14, 27, 49, 63, 152, 172])))


def common_cold() -> pd.Series:
    """The common cold: 664 outbreaks in about 70 families of five, one first case in each.

    Heasman, M. A. and Reid, D. D. (1961). Br J Prev Soc Med 15:12-16, Table V, as the R package
    chainbinomial gives it.
    """
    return _chains({
        "1": 423, "1-1": 131, "1-1-1": 36, "1-1-1-1": 14, "1-1-1-1-1": 4, "1-1-1-2": 2,
        "1-1-2": 8, "1-1-2-1": 2, "1-1-3": 2, "1-2": 24, "1-2-1": 11, "1-2-1-1": 3,
        "1-2-2": 1, "1-3": 3, "1-3-1": 0, "1-4": 0,
    })  # fmt: skip


def influenza() -> pd.Series:
    """Influenza: 42 households of three susceptibles, by their final number of cases.

    Longini, I. M. and Koopman, J. S. (1982). Biometrics 38:115-126.
    """
    return pd.Series([29, 9, 2, 2], name="households").rename_axis("cases")


def eyam() -> pd.DataFrame:
    """Plague in Eyam, 261 people: susceptibles S and infectives I, t months after 18 June 1666.

    Raggett, G. F. (1982). J Appl Stat 9:212-226, as the R package MultiBD gives it. His rates, a
    month, are 0.0212 for infection and 3.39 for removal. The counts are disputed: Whittles and
    Didelot (2016), Proc R Soc B 283:20160618, find a much larger village.
    """
    return pd.DataFrame(
        {
            "t": [0, 0.5, 1, 1.5, 2, 2.5, 3, 4],
            "S": [254, 235, 201, 153, 121, 110, 97, 83],
            "I": [7, 14, 22, 29, 20, 8, 8, 0],
        }
    )
