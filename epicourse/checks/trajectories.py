"""Reading simulated paths as a marker would: through another order, or a row too few."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epicourse.checks import slips, state
from epicourse.checks.failure import fail, that
from epicourse.checks.values import floats, table
from epicourse.validate import Floats


def as_given(result: Any, start: Sequence[float], setting: str) -> Floats:
    """One path, with no slip read through. It must begin at `start`."""
    rows = table(result, len(start), "The result")
    if _is_one_row_over_again(result):
        mistake = "one list is changed in place, and appended each time. Append a new one."
        fail(f"{setting}, all the rows are alike.", mistake)
    first, wanted = (", ".join(f"{x:g}" for x in row) for row in (rows[0], start))
    that(rows[0] == start, f"{setting}, the first row should be ({wanted}), not ({first}).")
    return rows


def as_rows(result: Any) -> Any:
    """A path that has only its last row, bare or over and over, as a table of that one row."""
    if _is_one_row_over_again(result):
        return result[:1]
    is_bare = isinstance(result, tuple | list) and len(result) > 0 and np.isscalar(result[0])
    return [result] if is_bare else result


def until(rows: Floats, is_over: Any) -> Floats:
    """The rows up to the first that ends the path."""
    return rows[: is_over.argmax() + 1] if is_over.any() else rows


def _is_one_row_over_again(result: Any) -> bool:
    return isinstance(result, list) and len(result) > 1 and all(r is result[0] for r in result)


def paths(
    results: Sequence[Any],
    start: Sequence[float],
    legal: Callable[[Floats, Floats], ArrayLike],
    *,
    closing: Callable[[Floats], Sequence[float] | None] | None = None,
) -> list[Floats]:
    """Simulated paths as arrays of rows, in the reading that makes most of their steps legal.

    That sees through columns in another order, a spare column, rows and columns exchanged, a
    missing first row and doubled rows. A right answer is left as it is.

    Parameters
    ----------
    legal
        Given the columns before some steps and after them, whether each step could happen.
    closing
        Given a last row, the row that would close the path, or None if it is closed already.
        It is added only if no path is closed, for then the answer must be leaving that row out.
    """
    first = np.array(start, dtype=float)
    tables = [floats(result, "The result") for result in results]
    tables = [t.T if isinstance(r, Mapping) else t for t, r in zip(tables, results)]

    def read(table: Floats, sideways: bool, columns: Sequence[int]) -> Floats:
        rows = (table.T if sideways else table)[:, columns] if table.size else first[None]
        has_first = rows[0].tolist() == first.tolist() or np.allclose(rows[0], first)
        return rows if has_first else np.vstack([first, rows])

    def faults(reading: tuple[bool, Sequence[int]]) -> float:
        some = [_single(read(table, *reading), legal) for table in tables[:20]]
        return np.count_nonzero(np.logical_not(legal(*steps(some)))) / sum(map(len, some))

    def begins_right(reading: tuple[bool, Sequence[int]]) -> bool:
        table = max(tables[:20], key=np.size)
        return len(read(table, *reading)) == table.shape[reading[0]] if table.size else True

    readings = list(_readings([table for table in tables if table.size], first.size))
    shape = tables[0].shape
    that(len(readings) > 0, f"The result should be rows of {first.size} numbers, not {shape}.")
    best = readings[0]
    if faults(best):
        likely = [reading for reading in readings if begins_right(reading)] or readings
        best = next((reading for reading in likely if not faults(reading)), likely[0])
    if best != readings[0]:
        state.read_through(slips.SIDEWAYS if best[0] else slips.OTHER_ORDER)
    found = [read(table, *best) for table in tables]
    if not np.all(legal(*steps(found))):
        found = [_single(rows, legal) for rows in found]
    ends = [closing(rows[-1]) for rows in found] if closing else [None]
    if all(end is not None for end in ends):
        found = [np.vstack([rows, np.asarray(end)]) for rows, end in zip(found, ends)]
    return found


def steps(found: Sequence[Floats]) -> tuple[Floats, Floats]:
    """The columns before each step of these paths, and after it."""
    before = np.concatenate([rows[:-1] for rows in found])
    after = np.concatenate([rows[1:] for rows in found])
    return before.T, after.T


def _readings(tables: list[Floats], wanted: int) -> Iterator[tuple[bool, list[int]]]:
    if all(table.ndim == 2 for table in tables):
        for sideways in (False, True):
            widths = {table.shape[not sideways] for table in tables} or {wanted}
            if len(widths) == 1 and wanted <= (width := widths.pop()) <= wanted + 2:
                yield from ((sideways, [*c]) for c in itertools.permutations(range(width), wanted))


def _single(rows: Floats, legal: Callable[[Floats, Floats], ArrayLike]) -> Floats:
    """Without the rows that repeat the one before, where the model does not allow that."""
    doubled = (rows[1:] == rows[:-1]).all(axis=1) & np.logical_not(legal(*steps([rows])))
    return rows[np.append(True, ~doubled)]
