"""Noticing that a function which the tests rely on has been replaced, and putting it back."""

import sys
from typing import Any

_LIBRARIES = ("math", "numpy", "numpy.random", "scipy.optimize", "scipy.special", "scipy.stats")


class Originals:
    """The functions, classes and constants of a package and of the libraries, as they are now."""

    def __init__(self, package: str) -> None:
        self._kept: list[tuple[Any, dict[str, object]]] = []  # each module or class, and its names
        self._code: dict[Any, object] = {}  # of each of the package's functions
        for name, module in list(sys.modules.items()):
            is_ours = f"{name}.".startswith(f"{package}.")
            if is_ours or name in _LIBRARIES:
                self._keep(module, package if is_ours else None)

    def restore(self) -> list[str]:
        """Put back whatever has been replaced, and give its names."""
        changed = []
        for owner, originals in self._kept:
            now = vars(owner)
            for name, original in originals.items():
                if now.get(name) is not original:
                    setattr(owner, name, original)
                    changed.append(f"{owner.__name__}.{name}")
        for function, code in self._code.items():
            if function.__code__ is not code:
                function.__code__ = code
                changed.append(f"{function.__name__}.__code__")
        return changed

    def _keep(self, owner: Any, package: str | None) -> None:
        originals: dict[str, object] = {}
        self._kept.append((owner, originals))
        for name, value in vars(owner).items():
            if callable(value) or name.isupper() or isinstance(value, classmethod | property):
                originals[name] = value
            if package and getattr(value, "__module__", None) == owner.__name__:
                if isinstance(value, type):
                    self._keep(value, None)
                elif hasattr(value, "__code__"):
                    self._code[value] = value.__code__
