"""A model, stated once: the right function, and what each named mistake makes of it."""

from collections.abc import Callable, Mapping, Sequence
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

    def listed(self, sentences: Sequence[str]) -> list[Function]:
        """The mistakes that have these sentences."""
        if isinstance(sentences, str):
            raise TypeError(f"Give the mistake in a list: [{sentences!r}].")
        for sentence in sentences:
            if sentence not in self.mistakes:
                known = list(self.mistakes)
                raise ValueError(f"The model has no mistake named {sentence!r}, only {known}.")
        return [self.mistakes[sentence] for sentence in sentences]

    def only(self, *sentences: str) -> "Model":
        """The same model, with just these of its mistakes."""
        return Model(self.right, dict(zip(sentences, self.listed(sentences))))

    def plus(self, mistakes: Mapping[str, Function]) -> "Model":
        """The same model, with more mistakes."""
        return Model(self.right, {**self.mistakes, **mistakes})
