"""What can be told of an answer from its compiled code, and a wrong answer made from it."""

import contextlib
import dis
import functools
from collections.abc import Callable, Iterator
from types import CodeType, ModuleType
from typing import Any

import numpy as np

_DOING_NOTHING = {"RESUME", "NOP", "LOAD_CONST", "RETURN_VALUE", "RETURN_CONST"}


def is_empty(function: Any) -> bool:
    """Whether a function does nothing but return a constant, as with a bare `pass`."""
    steps = {step.opname for step in _instructions(function)}
    return bool(steps) and steps <= _DOING_NOTHING


def names_used(function: Any) -> set[str]:
    """The notebook's names that a function reads."""
    return {step.argval for step in _instructions(function) if step.opname == "LOAD_GLOBAL"}


def unused(function: Any) -> str:
    """A sentence on the arguments that a function ignores, if it ignores any but `rng`."""
    code = getattr(function, "__code__", None)
    if code is None:
        return ""
    read = {"rng"}
    for step in _instructions(function):
        if "LOAD_FAST" in step.opname or step.opname == "LOAD_DEREF":
            read.update(step.argval if isinstance(step.argval, tuple) else [step.argval])
    ignored = [f"`{name}`" for name in code.co_varnames[: code.co_argcount] if name not in read]
    if not ignored:
        return ""
    sentence = f"Your function never uses its argument {' or '.join(ignored)}."
    values = {name: function.__globals__.get(name, print) for name in names_used(function)}
    data = sorted(n for n, v in values.items() if not (callable(v) or isinstance(v, ModuleType)))
    if data:
        sentence += f" It uses the notebook's {', '.join(f'`{name}`' for name in data)}."
    return sentence


def decoy(answer: Callable[..., Any]) -> Callable[..., Any]:
    """The answer with every number that it gives spoilt, so that no sound test would pass it."""

    @functools.wraps(answer, updated=())
    def spoilt(*arguments: Any, **options: Any) -> Any:
        result = answer(*arguments, **options)
        if callable(result):
            return decoy(result)
        with contextlib.suppress(TypeError, ValueError):
            return -1.7 * np.array(result, dtype=float) - 0.37
        return -0.37

    return spoilt


def _instructions(function: Any) -> Iterator[dis.Instruction]:
    waiting = [function.__code__] if hasattr(function, "__code__") else []
    for code in waiting:
        waiting += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        yield from dis.get_instructions(code)
