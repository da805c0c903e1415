"""What a lesson's setup cell calls, so that a learner sees their own error or what to do next.

`live` reads what code uses, `progress` remembers how cells and checks ended, `messages` puts a
failure into words, and `hooks` joins them to IPython.
"""

from IPython.core.getipython import get_ipython

from epicourse.lesson import hooks
from epicourse.plots import style


def begin() -> None:
    """Set the course's figure style, and from now on explain any cell that fails."""
    style.use()
    shell = get_ipython()
    if shell is not None:
        hooks.install(shell)


def needs(*exercises: str) -> None:
    """Say that this cell uses these answers. Only older notebooks do: `begin` works it out."""
    found = hooks.installed(get_ipython())
    if found is not None:
        found.declare(exercises)
