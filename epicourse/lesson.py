"""What a lesson's own cells call, so that a student sees a plain line in place of a traceback."""

import sys
import textwrap
from types import TracebackType
from typing import Any

from IPython.core.getipython import get_ipython

from epicourse.checks import state
from epicourse.checks.failure import CheckFailed, NotAnswered, Stopped
from epicourse.plots import style

_PLACEHOLDER = "not answered yet"


def begin() -> None:
    """Set the course's figure style, and report an unanswered exercise in one plain line."""
    style.use()
    shell = get_ipython()
    if shell is not None:
        shell.set_custom_exc((NotImplementedError,), _show_plainly)
        shell.events.register("post_execute", _draw_figures_once)


def needs(*exercises: str) -> None:
    """Say that this cell uses these answers. If it then fails, one line points to them."""
    shell: Any = get_ipython()
    if shell is None:
        return
    answers = {name: shell.user_ns.get(name) for name in exercises}
    failed = {n: f for n, (answer, f) in state.failed.items() if answers.get(n, ...) is answer}
    for name, failure in failed.items():
        if isinstance(failure, Stopped):
            raise CheckFailed(f"This cell uses {name}, whose check had to stop it. Mend it first.")
    doubtful = [name for name, failure in failed.items() if not isinstance(failure, NotAnswered)]
    blank = [name for name, answer in answers.items() if _is_blank(answer)]

    def point(
        shell: Any, kind: type, error: Exception, trace: TracebackType, tb_offset: int | None = None
    ) -> None:
        if blank and isinstance(error, NameError):  # for want of what an earlier cell would make
            error = NotAnswered(f"{blank[0]} is {_PLACEHOLDER}.")
        elif not isinstance(error, CheckFailed) and str(error) != _PLACEHOLDER:
            cause = textwrap.shorten(f"{kind.__name__}: {error}", 120, placeholder=" ...")
            error = CheckFailed(
                f"This cell needs a working {' and '.join(doubtful[:1] or exercises)}: see the "
                f"check under the exercise, and run the cells from there down. ({cause})"
            )
        _show_plainly(shell, kind, error, trace, tb_offset)

    def finish(result: Any) -> None:
        shell.events.unregister("post_run_cell", finish)
        shell.set_custom_exc((NotImplementedError,), _show_plainly)
        if doubtful and result is not None and result.success:
            print(f"This may be wrong: it uses {' and '.join(doubtful)}, whose check failed.")

    shell.set_custom_exc((Exception,), point)
    shell.events.register("post_run_cell", finish)


def _draw_figures_once() -> None:
    """After each cell pyplot draws a figure for a window, though an inline one has none."""
    pyplot = sys.modules.get("matplotlib.pyplot")
    if pyplot and pyplot.get_fignums() and "inline" in pyplot.get_backend():
        pyplot.uninstall_repl_displayhook()


def _is_blank(answer: Any) -> bool:
    constants = getattr(getattr(answer, "__code__", None), "co_consts", ())
    return answer is Ellipsis or _PLACEHOLDER in constants


def _show_plainly(
    shell: Any, kind: type, error: Exception, trace: TracebackType, tb_offset: int | None = None
) -> None:
    if str(error) == _PLACEHOLDER:
        error = NotAnswered.at(trace)
    shell.showtraceback((type(error), error, trace), tb_offset=tb_offset)
