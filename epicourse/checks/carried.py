"""Lending a hidden test the modules of `epicourse.models`, which students' packages lack."""

import contextlib
import functools
import sys
from collections.abc import Iterator, Mapping
from types import ModuleType

PACKAGE = "epicourse.models"


@contextlib.contextmanager
def importable(sources: Mapping[str, str]) -> Iterator[None]:
    """For a while, these modules can be imported. Each comes after those that it imports."""
    with _lent(_loaded(tuple(sources.items()))):
        yield


@functools.lru_cache(maxsize=64)
def _loaded(sources: tuple[tuple[str, str], ...]) -> dict[str, ModuleType]:
    """Tests that begin with the same modules share them, and what they have worked out."""
    if not sources:
        return {}
    name, source = sources[-1]
    modules = _loaded(sources[:-1]) | {PACKAGE: ModuleType(PACKAGE), name: ModuleType(name)}
    with _lent(modules):
        exec(compile(source, f"<{name}>", "exec"), vars(modules[name]))
    return modules


@contextlib.contextmanager
def _lent(modules: dict[str, ModuleType]) -> Iterator[None]:
    installed = {name: sys.modules[name] for name in modules if name in sys.modules}
    sys.modules.update(modules)
    try:
        yield
    finally:
        for name in modules:
            sys.modules.pop(name, None)
        sys.modules.update(installed)
