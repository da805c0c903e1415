"""Putting a package back as it was when it was imported, in far less time than importing it."""

import contextlib
import copy
import sys
from collections.abc import Callable
from functools import partial
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

_FUNCTION_PARTS = ("__code__", "__defaults__", "__kwdefaults__")


class Snapshot:
    """The loaded modules of a package, with their classes, functions, containers and arrays."""

    def __init__(self, package: str) -> None:
        self._package = package
        self._modules = {name: m for name, m in sys.modules.items() if self._is_ours(name)}
        self._seen: dict[int, object] = {}
        self._steps: list[Callable[[], object]] = []
        for module in self._modules.values():
            self._take(module)

    def restore(self) -> None:
        sys.modules.update(self._modules)
        for step in self._steps:
            step()

    def _is_ours(self, module: object) -> bool:
        return f"{module}.".startswith(f"{self._package}.")

    def _take(self, item: Any) -> None:
        if id(item) in self._seen:
            return
        self._seen[id(item)] = item
        inside: list[object] = []
        if isinstance(item, list | set | dict):
            self._steps.append(partial(_refill, item, copy.copy(item)))
            inside = list(item.values() if isinstance(item, dict) else item)
        elif isinstance(item, ModuleType) and self._is_ours(item.__name__):
            self._steps.append(partial(_refill, vars(item), dict(vars(item))))
            inside = [value for name, value in vars(item).items() if name != "__builtins__"]
        elif isinstance(item, type) and self._is_ours(item.__module__):
            self._steps.append(partial(_reset_class, item, dict(vars(item))))
            inside = list(vars(item).values())
        elif isinstance(item, FunctionType) and self._is_ours(item.__module__):
            parts = {name: getattr(item, name) for name in _FUNCTION_PARTS}
            self._steps += [partial(_reset, item, name, value) for name, value in parts.items()]
            inside = [vars(item), *parts.values()]
            for cell in item.__closure__ or ():
                with contextlib.suppress(ValueError):  # it is empty
                    self._steps.append(partial(_reset, cell, "cell_contents", cell.cell_contents))
        elif isinstance(item, np.ndarray) and item.flags.writeable:
            self._steps.append(partial(np.copyto, item, item.copy()))
        elif isinstance(item, property):
            inside = [item.fget]
        elif isinstance(item, classmethod | staticmethod):
            inside = [item.__func__]
        elif isinstance(item, tuple):
            inside = list(item)
        for part in inside:
            self._take(part)


def _refill(container: Any, saved: Any) -> None:
    container.clear()
    (container.extend if isinstance(container, list) else container.update)(saved)


def _reset(owner: object, name: str, value: object) -> None:
    if getattr(owner, name, None) is not value:
        setattr(owner, name, value)


def _reset_class(kind: type, saved: dict[str, object]) -> None:
    for name in vars(kind).keys() - saved.keys():
        delattr(kind, name)
    for name, value in saved.items():
        if vars(kind).get(name) is not value:
            setattr(kind, name, value)
