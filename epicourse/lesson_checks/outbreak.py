"""Reading the answers of lesson 6, which are tables and a few numbers, in any container."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from epicourse import checks
from epicourse.validate import Floats

PEOPLE = ("person", "home", "vaccinated", "immune", "day")
EXPOSURES = ("person", "home", "vaccinated", "generation", "sources", "infected")
PARAMETERS = ("p", "efficacy")
MODELS = ("Reed-Frost", "Greenwood", "two kinds")
WEEKS = 18
_IDS, _FLAGS = ("person", "home"), ("vaccinated", "immune", "infected")
_TRUTH = {"true": 1, "1": 1, "1.0": 1, "yes": 1, "false": 0, "0": 0, "0.0": 0, "no": 0}


def table(value: Any, columns: Sequence[str], name: str) -> pd.DataFrame:
    """Just these columns: ids as text, and the rest as floats. A date for a number reads as inf."""
    _given(value, name)
    found = _frame(value, columns, name)
    missing = ", ".join(column for column in columns if column not in found)
    checks.that(not missing, f"{name} needs the columns {', '.join(columns)}. It lacks {missing}.")
    checks.that(len(found) > 0, f"{name} has no rows.")
    return pd.DataFrame({column: _column(found[column]) for column in columns})


def flags_are_plain(found: pd.DataFrame, name: str) -> None:
    """Check that each yes-or-no column of a `table` holds both answers, and nothing else."""
    for column in (column for column in _FLAGS if column in found):
        rule = f"In {name}, {column} should be True or False in every row."
        checks.that(found[column].notna(), rule)
        checks.that(found[column].nunique() == 2, f"In {name}, {column} is the same in every row.")


def numbers(value: Any, labels: Sequence[str], name: str) -> Floats:
    """One number for each label: in that order, unless they come with those labels."""
    _given(value, name)
    return checks.vector(_in_order(value, labels), len(labels), name)


def intervals(value: Any, labels: Sequence[str], name: str) -> Floats:
    """The two ends of an interval for each label, as one flat array."""
    _given(value, name)
    if isinstance(value, pd.DataFrame):
        value = value.to_dict("list") if set(labels) <= set(value) else value.T.to_dict("list")
    ends = checks.floats(_in_order(value, labels), name)
    rule = f"{name} should hold a pair (lower, upper) for each of {' and '.join(labels)}."
    checks.that(ends.size == 2 * len(labels), rule)
    return np.sort(ends.reshape(-1, 2)).ravel()


def counts(value: Any, name: str, *, first: int) -> Floats:
    """A list of counts. If they are labelled from `first` up, a missing label counts as 0."""
    _given(value, name)
    if isinstance(value, pd.Series | Mapping):
        by_label = dict(value.items())
        if by_label and all(label in range(first, 400) for label in by_label):
            value = [by_label.get(label, 0) for label in range(first, int(max(by_label)) + 1)]
    return checks.vector(value, None, name)


def figure(value: Any) -> Any:
    """A Matplotlib figure, given as itself or by its axes."""
    _given(value, "figure")
    found = getattr(value, "figure", value)
    rule = "figure should be a Matplotlib figure, as in `figure, ax = plt.subplots()`."
    checks.that(hasattr(found, "savefig") and hasattr(found, "get_axes"), rule)
    return found


def _given(value: Any, name: str) -> None:
    if value is Ellipsis:
        raise checks.NotAnswered(f"{name} is not answered yet.")
    checks.that(value is not None, f"{name} is None: the line that sets it gives back nothing.")


def _in_order(value: Any, labels: Sequence[str]) -> Any:
    if isinstance(value, pd.Series | Mapping):
        by_label = {_letters(label): item for label, item in value.items()}
        if all(_letters(label) in by_label for label in labels):
            return [by_label[_letters(label)] for label in labels]
    return value


def _letters(label: object) -> str:
    return "".join(filter(str.isalpha, str(label))).lower()


def _frame(value: Any, columns: Sequence[str], name: str) -> pd.DataFrame:
    """Rows with no names are taken to be in the order of `columns`."""
    try:
        if _is_rows_by_id(value, columns):
            value = [{columns[0]: key, **row} for key, row in value.items()]
        found = pd.DataFrame(value)
    except (TypeError, ValueError):
        checks.fail(f"{name} should be a table, such as a DataFrame, but is {repr(value)[:80]}.")
    if list(found.columns) == list(range(len(columns))):
        return found.set_axis(list(columns), axis="columns").reset_index(drop=True)
    lacking = set(columns) - set(found.columns)
    found = found.rename(columns={c: str(c).lower() for c in found if str(c).lower() in lacking})
    in_index = [level for level in found.index.names if level in columns and level not in found]
    found = found.reset_index(in_index) if in_index else found
    return found.loc[:, ~found.columns.duplicated()].reset_index(drop=True)


def _is_rows_by_id(value: Any, columns: Sequence[str]) -> bool:
    if not isinstance(value, Mapping) or columns[0] in value:
        return False
    return all(isinstance(row, Mapping) for row in value.values())


def _column(values: pd.Series) -> pd.Series:
    is_numeric = isinstance(values.dtype, np.dtype) and values.dtype.kind in "iuf"
    if is_numeric and values.name not in _IDS + _FLAGS:
        return values.astype(float)
    words = [str(value).strip() for value in values.tolist()]
    if values.name in _IDS:
        return pd.Series([word.upper() for word in words], dtype=object)
    if values.name in _FLAGS:
        return pd.Series([_TRUTH.get(word.lower(), np.nan) for word in words], dtype=float)
    text = pd.Series(words, dtype=object)
    found = pd.to_numeric(text, errors="coerce").astype(float)
    return found.mask(found.isna() & values.notna() & (text != ""), np.inf)
