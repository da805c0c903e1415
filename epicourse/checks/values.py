"""Checks on values. They take any sensible container and any numeric type."""

from collections.abc import Iterator, Mapping, ValuesView
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epicourse.checks.attempt import attempts
from epicourse.checks.failure import NO_RETURN, NotAnswered, NothingReturned, fail, sole, that
from epicourse.checks.slips import SIDEWAYS
from epicourse.validate import Floats


def array(value: Any, shape: tuple[int | None, ...], what: str) -> Floats:
    """`value` as a new float array of this shape, in which None stands for any length."""
    result = floats(value, what)
    if result.ndim != len(shape) or any(n not in (None, m) for n, m in zip(shape, result.shape)):
        wanted = str(shape).replace("None", "any")
        fail(f"{what} should have shape {wanted}, but has shape {result.shape}.")
    return result


def number(value: Any, what: str) -> float:
    """`value` as one float. An array that holds a single number will do."""
    if isinstance(value, str) and not _is_numeral(value):
        fail(f"{what} should be a bare number, with no words, units or quotation marks.")
    result = floats(value, what)
    if result.size != 1:
        fail(f"{what} should be one number, but holds {result.size}.")
    return result.item()


def vector(value: Any, length: int | None, what: str) -> Floats:
    """`value` as a flat array of `length` floats. A single row or column will do."""
    result = floats(value, what)
    if result.ndim != 1:
        result = np.atleast_1d(result.squeeze())
    if result.ndim != 1:
        fail(f"{what} should be a flat list of numbers, but has shape {result.shape}.")
    if length not in (None, result.size):
        fail(f"{what} should hold {length} numbers, but holds {result.size}.")
    return result


def table(value: Any, columns: int, what: str) -> Floats:
    """`value` as one or more rows of `columns` floats. A mapping is read as named columns."""
    result = floats(value, what)
    if isinstance(value, Mapping):
        result = result.T
    if result.ndim != 2 or result.shape[1] != columns or not len(result):
        sideways = result.ndim == 2 and len(result) == columns
        fail(
            f"{what} should be rows of {columns} numbers, but has shape {result.shape}.",
            SIDEWAYS if sideways else None,
        )
    return result


def unrounded(found: ArrayLike, places: int = 4) -> None:
    """Check that numbers which should have endless decimals go on beyond `places`.

    A 0 or an infinity is no sign of rounding, and is left for other checks.
    """
    values = np.ravel(found)
    values = values[np.isfinite(values) & (values != 0)]
    if values.size and np.array_equal(values, values.round(places)):
        fail(f"The result should not be rounded, but it holds exactly {values[0]:g}.")


def close(
    value: Any,
    expected: ArrayLike,
    what: str,
    *,
    rtol: float = 1e-6,
    atol: float = 1e-12,
    mistakes: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Check that `value` is `expected`, within a tolerance.

    `mistakes` maps a sentence that names a mistake to the value that the mistake gives.
    """
    _comparing()
    target = np.asarray(expected, dtype=float)
    if target.ndim == 0:
        seen = np.asarray(number(value, what))
    elif target.ndim == 1:
        seen = vector(value, target.size, what)
    else:
        seen = array(value, target.shape, what)
    wrong = ~np.isclose(seen, target, rtol=rtol, atol=atol)
    if wrong.any():
        index = tuple(np.argwhere(wrong)[0].tolist())
        place = f" at position {list(index)}" if index else ""
        fail(
            f"{what} gives {seen[index]:.8g}{place}, where {target[index]:.8g} was expected.",
            _matching(seen, mistakes, rtol, atol),
        )


def option(value: Any, options: str, name: str) -> str:
    """The letter chosen in a multiple-choice question. Case, spaces and brackets are ignored."""
    _answered(value, name)
    letter = value.strip(" ().").lower() if isinstance(value, str) else None
    if letter is None or letter not in list(options):
        listed = ", ".join(f'"{option}"' for option in options)
        fail(f"{name} should be one of {listed}, with the quotation marks.")
    return letter


def choice(value: Any, right: str, name: str, *, mistakes: Mapping[str, str]) -> None:
    """Check a multiple-choice answer. `mistakes` maps every wrong letter to what it overlooks."""
    _comparing()
    letter = option(value, "".join(sorted([right, *mistakes])), name)
    that(letter == right, f'{name}: "{letter}" is not right.', mistakes.get(letter))


def answer(
    value: Any,
    expected: float,
    name: str,
    *,
    atol: float,
    mistakes: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Check the answer to a numerical question, without giving the right one away."""
    _comparing()
    seen = number(value, name)
    if not abs(seen - expected) <= atol:
        fail(f"{name}: {seen:.6g} is not right.", _matching(np.asarray(seen), mistakes, 0, atol))


def _matching(
    seen: Floats, mistakes: Mapping[str, ArrayLike] | None, rtol: float, atol: float
) -> str | None:
    return sole(
        sentence
        for sentence, wrong in (mistakes or {}).items()
        if np.shape(wrong) == seen.shape
        and np.allclose(seen, np.asarray(wrong, dtype=float), rtol, atol, equal_nan=True)
    )


def _comparing() -> None:
    for attempt in attempts[-1:]:
        attempt.has_compared = True


def _is_numeral(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _answered(value: Any, name: str) -> None:
    if value is Ellipsis:
        raise NotAnswered(f"{name} is not answered yet.")


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist() if value.dtype.names else value
    if isinstance(value, (int, float, tuple, np.number)):  # which is quicker to tell than the rest
        return value
    if isinstance(value, Mapping):
        value = value.values()
    if isinstance(value, Iterator | ValuesView):
        value = list(value)
    if isinstance(value, list) and value and isinstance(value[0], Mapping):
        return [_plain(row) for row in value]
    return value


def floats(value: Any, what: str) -> Floats:
    """`value` as a new float array, of whatever shape it has."""
    _answered(value, what)
    if value is None:
        raise NothingReturned(f"{what} is None.", NO_RETURN)
    try:
        return np.array(_plain(value), dtype=float)
    except (TypeError, ValueError):
        is_rows = isinstance(value, list | tuple) and any(map(np.iterable, value))
        rule = "numbers, in rows of equal length," if is_rows else "made of numbers,"
        fail(f"{what} should be {rule} but is {repr(value)[:120]}.")
