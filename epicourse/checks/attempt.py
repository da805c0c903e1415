"""One run of a test: seeds, stand-ins, quiet, and crashes put into plain words."""

import builtins
import contextlib
import io
import re
import sys
import traceback
import types
import warnings
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special, stats

from epicourse.checks import state, timing
from epicourse.checks.failure import MISTAKE, CheckFailed, Crashed, NotAnswered

PRINTED_CHARACTERS = 1000
_ABSENT = object()


class _Excerpt(io.StringIO):
    """Keeps the start of what an answer prints. Tests call an answer thousands of times."""

    def write(self, text: str) -> int:
        super().write(text[: max(0, PRINTED_CHARACTERS - self.tell())])
        return len(text)


@dataclass
class Attempt:
    test: Callable[..., None]
    use_stand_ins: bool
    replaced: dict[str, Any] = field(default_factory=dict)
    leaned_on: set[str] = field(default_factory=set)  # the stand-ins that may have been called
    has_compared: bool = False  # a value with the right one
    printed: _Excerpt = field(default_factory=_Excerpt)
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))

    @property
    def namespace(self) -> dict[str, Any]:
        return self.test.__globals__

    def run(self, **overrides: Any) -> CheckFailed | None:
        """Run the test, in which `overrides` take the place of the notebook's own names."""
        state.ledger.clear()
        attempts.append(self)
        with state.seeded_globals(0), _quiet(self.printed):
            self.seed(self.test.__name__)
            names = shielded(self.namespace) | overrides
            test = types.FunctionType(self.test.__code__, names, closure=self.test.__closure__)
            try:
                test(*[self.rng][: self.test.__code__.co_argcount])
            except (Exception, SystemExit) as error:
                return self.explain(error)
            finally:
                attempts.pop()
                for name, original in self.replaced.items():
                    self.namespace[name] = original
                    if original is _ABSENT:
                        del self.namespace[name]
        return None

    def seed(self, label: str) -> None:
        seed = zlib.crc32(label.encode()) + state.seed_offset
        state.seed_globals(seed)
        state.noise = np.random.default_rng([seed, 1])
        self.rng.bit_generator.state = np.random.default_rng([seed, 2]).bit_generator.state

    def stand_in(self, name: str, function: Callable[..., Any]) -> None:
        if self.use_stand_ins:
            self.replaced.setdefault(name, self.namespace.get(name, _ABSENT))
            self.namespace[name] = function

    def show_printed(self) -> None:
        if printed := self.printed.getvalue():
            print(f"Your code printed (at most {PRINTED_CHARACTERS} characters are shown):")
            print(printed.rstrip())

    def explain(self, error: BaseException) -> CheckFailed:
        if isinstance(error, CheckFailed):
            return error
        if isinstance(error, NotImplementedError):
            return NotAnswered.at(error.__traceback__)
        kind = f"{type(error).__name__}: {str(error)[:300]}".rstrip(": ")
        trace = error.__traceback__
        own = [
            summary
            for (frame, _), summary in zip(traceback.walk_tb(trace), traceback.extract_tb(trace))
            if frame.f_globals is self.namespace
        ]
        if own:
            line = f"\n    {own[-1].line}" if own[-1].line else ""
            where = f"in {own[-1].name}, line {own[-1].lineno}{line}"
            if isinstance(error, TypeError) and re.search(r"'bitwise_xor'|for \^", kind):
                where += f"\n{MISTAKE}`^` is used for a power. In Python that is `**`."
            return Crashed(f"Your code raised {kind}\n{where}")
        if isinstance(error, NameError):
            is_choice = {"option", "choice"} & set(self.test.__code__.co_names)
            return Crashed(
                f"`{error.name}` is not defined. See that the answer's cell has run without an "
                "error, and that it keeps the name it was given."
                + ' Put the letter in quotation marks, as in "a".'
                * bool(is_choice)
            )
        return Crashed(
            f"The check could not use your answer ({kind}). "
            "Compare its arguments and what it returns with the docstring."
        )


attempts: list[Attempt] = []


def exercise_and_part(test: Callable[..., None]) -> tuple[str, str]:
    """Of a function named `test_<exercise>` or `test_<exercise>__<part>`."""
    exercise, _, part = test.__name__.removeprefix("test_").partition("__")
    return exercise, part


def shielded(namespace: dict[str, Any]) -> dict[str, Any]:
    """A notebook's names, but with the usual meaning for those that tests rely on."""
    from epicourse import checks, data

    names = {k: v for k, v in namespace.items() if k not in vars(builtins)}
    return names | dict(np=np, stats=stats, special=special, checks=checks, data=data)


def shell() -> Any:
    """The running IPython, if there is one."""
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


@contextlib.contextmanager
def _quiet(printed: io.StringIO) -> Iterator[None]:
    """No warnings, and nothing printed or shown."""
    pyplot, publisher = sys.modules.get("matplotlib.pyplot"), getattr(shell(), "display_pub", None)
    with contextlib.ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        stack.enter_context(np.errstate(all="ignore"))
        stack.enter_context(contextlib.redirect_stdout(printed))
        stack.enter_context(contextlib.redirect_stderr(printed))
        stack.callback(timing.close_figures, keep=timing.figures())
        silenced = [(pyplot, "show"), (pyplot, "pause"), (pyplot, "savefig")]
        for owner, name in [*silenced, (publisher, "publish"), (publisher, "clear_output")]:
            if hasattr(owner, name):
                stack.callback(setattr, owner, name, getattr(owner, name))
                setattr(owner, name, lambda *_, **__: None)
        yield
