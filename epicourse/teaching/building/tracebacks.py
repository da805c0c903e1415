"""Runs inside the build's kernel: says which of the notebook's lines an error came through."""

import linecache
import traceback
from typing import Any

from IPython.core.getipython import get_ipython

MIME = "application/vnd.epicourse.error+json"


def watch() -> None:
    shell: Any = get_ipython()

    def after_cell(result: Any) -> None:
        error = result.error_before_exec or result.error_in_exec
        if error is not None:
            shell.display_pub.publish({MIME: _describe(error, shell)})

    shell.events.register("post_run_cell", after_cell)


def _describe(error: BaseException, shell: Any) -> dict[str, Any]:
    """A check rewords an error for students. An author needs the error that lay behind it."""
    while isinstance(error, AssertionError) and error.__cause__ is not None:
        error = error.__cause__
    frames = [
        ("".join(linecache.getlines(frame.f_code.co_filename)), line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if shell.compile.format_code_name(frame.f_code.co_filename)
    ]
    is_syntax = isinstance(error, SyntaxError) and not frames
    return {
        "kind": type(error).__name__,
        "message": str(getattr(error, "msg", None) or error),
        "is_check": isinstance(error, AssertionError),
        "undefined": error.name if isinstance(error, NameError) else None,
        "syntax_line": getattr(error, "lineno", None) if is_syntax else None,
        "frames": frames,  # the text of a cell and a line in it, outermost first
    }
