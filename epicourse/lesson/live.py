"""What a notebook's code uses, read from the code objects that are in the kernel now."""

import dis
import functools
import hashlib
import pickle
from collections.abc import Iterable
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

Namespace = dict[str, Any]
#: Where decorators keep the function that they wrap: functools, np.vectorize and Numba.
_WRAPPED = ("__wrapped__", "__func__", "func", "pyfunc", "py_func")
_DEPTH = 4  # of wrappers and containers
_FOLDER = Path.cwd()  # a kernel starts in its notebook's folder


@functools.lru_cache(maxsize=1024)
def reads(code: CodeType) -> frozenset[str]:
    """The global names that this code looks up, in the functions that it defines too."""
    found = _operands(code, "LOAD_NAME", "LOAD_GLOBAL")
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            found |= reads(inner)
    return found


def sets(code: CodeType) -> frozenset[str]:
    """The global names that a cell's code assigns."""
    return _operands(code, "STORE_NAME", "STORE_GLOBAL")


def reach(names: Iterable[str], namespace: Namespace) -> set[str]:
    """These names, and all that the notebook's functions among them use, however indirectly."""
    found: set[str] = set()
    waiting = list(names)
    while waiting:
        name = waiting.pop()
        if name not in found:
            found.add(name)
            for function in functions_in(namespace.get(name), namespace):
                if function.__globals__ is namespace:
                    waiting += reads(function.__code__)
                if namespace.get(function.__name__) is function:  # under another name
                    waiting.append(function.__name__)
    return found


def fingerprint(names: Iterable[str], namespace: Namespace) -> dict[str, object]:
    """Equal to an earlier one unless these names, or something that they use, have changed."""
    reached = reach(names, namespace) & namespace.keys()
    return {name: _content(namespace[name], namespace) for name in reached}


def is_own(names: Namespace, namespace: Namespace) -> bool:
    """Whether these are the globals of the notebook, or of a file that lies beside it."""
    file = names.get("__file__")
    return names is namespace or (isinstance(file, str) and Path(file).parent == _FOLDER)


def functions_in(value: Any, namespace: Namespace) -> list[FunctionType]:
    """The learner's functions that a value is, wraps or holds."""
    found, level = {}, [value]
    for _ in range(_DEPTH):
        for each in level:
            if isinstance(each, FunctionType) and is_own(each.__globals__, namespace):
                found[id(each)] = each
        level = [part for each in level for part in _parts(each, namespace) if callable(part)]
    return list(found.values())


def _parts(value: Any, namespace: Namespace) -> Iterable[Any]:
    if isinstance(value, ModuleType):
        return vars(value).values() if is_own(vars(value), namespace) else []
    if isinstance(value, type):
        return vars(value).values() if value.__module__ == namespace.get("__name__") else []
    if isinstance(value, dict):
        return value.values()
    if isinstance(value, list | tuple):
        return value
    if callable(value):
        return [getattr(value, name, None) for name in _WRAPPED]
    return [type(value)]


def _content(value: Any, namespace: Namespace) -> object:
    if isinstance(value, np.random.Generator):
        return None  # every draw changes it, and none changes what an answer does
    functions = functions_in(value, namespace)
    code = [(f.__code__, _digest([f.__defaults__, f.__kwdefaults__])) for f in functions]
    if isinstance(value, FunctionType) and functions and not value.__closure__:
        return code
    return code, _digest(value) or id(value)


def _digest(value: Any) -> bytes | None:
    try:
        return hashlib.sha256(pickle.dumps(value)).digest()
    except Exception:  # an object can refuse in any way that it likes
        return None


def _operands(code: CodeType, *operations: str) -> frozenset[str]:
    return frozenset(i.argval for i in dis.get_instructions(code) if i.opname in operations)
