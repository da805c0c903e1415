"""Run by each new kernel that `start.py` or `epicourse learn` serves, as its PYTHONSTARTUP.

After a restart, a cell in mid-lesson fails before `lesson.begin()` is there to explain it. This
file does not import epicourse, since a standalone notebook must be free to load its own copy.
"""


def _explain_a_new_kernel() -> None:
    import sys

    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is None:  # it is a plain Python, in a terminal
        return

    def after_cell(result: object) -> None:
        error = getattr(result, "error_in_exec", None)
        if isinstance(error, NameError) and not hasattr(shell, "epicourse_hooks"):
            print(
                "Python has started afresh, and knows only the cells that you have run since: "
                "choose Run > Run All Above Selected Cell, and then run this one again."
            )

    shell.events.register("post_run_cell", after_cell)


_explain_a_new_kernel()
del _explain_a_new_kernel
