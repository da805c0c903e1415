"""A model, stated once: the right function, and what each named mistake makes of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

Function = Callable[..., Any]


@dataclass(frozen=True)
class Model:
    """`right` gives a value, a risk, some rates or a SciPy law, according to who asks.

    `mistakes` maps the sentence that names a mistake to a function of the same arguments.
    """

    right: Function
    mistakes: Mapping[str, Function] = field(default_factory=dict)

    def __call__(self, *arguments: Any) -> Any:
        return self.right(*arguments)

    def inside(self, formula: Function) -> "Model":
        """The model of `formula(right, ...)`, such as a likelihood, with the same mistakes."""

        def using(part: Function) -> Function:
            return lambda *arguments: formula(part, *arguments)

        return Model(using(self.right), {s: using(wrong) for s, wrong in self.mistakes.items()})

    def only(self, *names: str) -> "Model":
        """The same model, with just these of its mistakes."""
        return Model(self.right, {name: self.mistakes[name] for name in names})

    def plus(self, mistakes: Mapping[str, Function]) -> "Model":
        """The same model, with more mistakes."""
        return Model(self.right, {**self.mistakes, **mistakes})
