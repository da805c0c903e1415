"""Runs inside the kernel, before a student's cells: no prompts, no installs, bounded resources.

These guards are against accidents. The boundary against intent is the sandbox around the kernel.
"""

import base64
import builtins
import contextlib
import functools
import gc
import getpass
import os
import re
import sys
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython
from matplotlib.backend_bases import FigureCanvasBase

import epicourse
from epicourse import checks
from epicourse.checks import state
from epicourse.checks.mending.edits import syntax_error
from epicourse.handin import MARKING_CALL, REPLACED, TEST_ENDING
from epicourse.handin.in_kernel import import_hook, keep_going
from epicourse.handin.in_kernel.snapshot import Snapshot
from epicourse.handin.in_kernel.tampering import Originals

_FILE_BYTES = 50_000_000
_STREAM_CHARACTERS = 100_000  # a little more than is kept, so that the reader sees the cut
_seeded = state.seeded_globals(0)


def begin(
    memory_mb: int | None,
    hidden: Sequence[str],
    files: Mapping[str, str] | None = None,
    mended_share: float = 0.8,
) -> None:
    shell: Any = get_ipython()
    gc.set_threshold(50_000)  # or the collector goes through each sample again as it grows
    state.mended_share = mended_share
    _seeded.__enter__()  # for the life of the kernel, so that a hand-in always runs the same way
    shell.user_ns.update(exit=sys.exit, quit=sys.exit)  # IPython's own would stop the kernel
    _answer_prompts(shell)
    _show_cheaply(shell)
    _watch_for_tests(shell)
    keep_going.install(shell)
    if files:
        import_hook.Finder(files).install(shell)
    for installer in ("pip", "conda", "mamba", "micromamba", "uv"):
        shell.register_magic_function(_not_installed, "line", installer)
    for magic in ("reset", "reset_selective"):
        shell.register_magic_function(_not_reset, "line", magic)
    shell.register_magic_function(_untimed, "line_cell", "timeit")
    os.environ.update(PIP_NO_INDEX="1", PIP_DRY_RUN="1", UV_OFFLINE="1", CONDA_OFFLINE="1")
    for stream in (sys.stdout, sys.stderr):
        shell.events.register("pre_run_cell", _Ration(stream).renew)
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (_FILE_BYTES, _FILE_BYTES))
        if memory_mb and sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_DATA, (memory_mb * 2**20,) * 2)
    if hidden:
        _hide(tuple(os.path.realpath(path) + os.sep for path in hidden))


def provide(lesson: Mapping[str, str], own: Mapping[str, str]) -> None:
    """Write data files, given in base 64. Each test finds the lesson's as they were released."""
    home = Path.cwd()

    def write(files: Mapping[str, str]) -> None:
        for name, text in files.items():
            with contextlib.suppress(OSError):  # such as a name that this system does not allow
                (home / name).parent.mkdir(parents=True, exist_ok=True)
                (home / name).write_bytes(base64.b64decode(text))

    def before_cell(info: Any) -> None:
        if lesson and info.raw_cell.endswith(TEST_ENDING):
            os.chdir(home)
            write(lesson)

    write(own)
    write(lesson)
    shell: Any = get_ipython()
    shell.events.register("pre_run_cell", before_cell)


def before_test() -> None:
    """Give the test `checks` as it was, whatever the student has done to that name or module."""
    _pristine().restore()
    shell: Any = get_ipython()
    shell.user_ns["checks"] = vars(epicourse)["checks"] = checks


@functools.cache
def _pristine() -> Snapshot:
    for name in checks.__all__:
        getattr(checks, name)  # they load on first use
    return Snapshot(checks.__name__)


def _watch_for_tests(shell: Any) -> None:
    def before_cell(info: Any) -> None:
        if info.raw_cell.endswith(TEST_ENDING):
            report_replaced()
            before_test()

    def after_cell(result: Any) -> None:
        if result is not None and result.info.raw_cell.endswith(TEST_ENDING):
            report_replaced()

    def report_replaced() -> None:
        if replaced := originals.restore():
            publish({REPLACED: ", ".join(replaced)})

    def is_a_scheme(source: str) -> bool:
        return source.endswith(TEST_ENDING) and MARKING_CALL in source

    def transformed(source: str) -> str:
        return source if is_a_scheme(source) or _is_plain_python(source) else transform(source)

    _pristine()
    originals, publish = Originals(checks.__name__), shell.display_pub.publish
    shell.events.register("post_run_cell", after_cell)
    transform, shell.transform_cell = shell.transform_cell, transformed
    shell.events.register("pre_run_cell", before_cell)
    # A scheme is long. IPython would compile it once more, search it for a closing semicolon,
    # and hash it slowly for a file name.
    awaits, is_quiet = shell.should_run_async, shell.displayhook.quiet
    history = shell.history_manager.input_hist_parsed
    shell.displayhook.quiet = lambda: not is_a_scheme(f"{history[-1]}\n") and is_quiet()
    shell.should_run_async = lambda cell, **more: not is_a_scheme(cell) and awaits(cell, **more)
    shell.compile.get_code_name = lambda raw, code, _: f"<cell {zlib.crc32(code.encode())}>"


@functools.lru_cache(maxsize=1)  # the kernel asks twice for each cell
def _is_plain_python(source: str) -> bool:
    """Whether IPython, which is slow to search for its own syntax, would find none."""
    if source[:1].isspace() or "\n" not in source.strip():  # a single line such as `pwd` is a magic
        return False
    if "In [" in source:  # a pasted prompt, as in `In [1]: p = 0.3`, would parse
        return False
    return syntax_error(source) is None


def _answer_prompts(shell: Any) -> None:
    def answer(*_: object, **__: object) -> str:
        return "1"

    def install(*_: object) -> None:
        builtins.input = getpass.getpass = answer

    install()
    shell.events.register("pre_run_cell", install)  # the kernel puts in its own before each cell


def _show_cheaply(shell: Any) -> None:
    """An error is shown without the lines around it, and a figure is drawn only to be saved."""
    shell.InteractiveTB.set_mode("Plain")
    FigureCanvasBase.draw_idle = lambda *_, **__: None  # type: ignore[method-assign]


def _not_installed(line: str) -> None:
    print("Nothing is installed while a notebook is being checked.")


def _not_reset(line: str) -> None:
    print("No variable is cleared while a notebook is being checked.")


def _untimed(line: str, cell: str | None = None) -> None:
    """`%%timeit` would run a cell many times, and then forget what it defined."""
    shell: Any = get_ipython()
    code = re.sub(r"^(\s*-\w ?\d*)*\s*", "", line) if cell is None else cell
    exec(compile(code, shell.compile.cache(code), "exec"), shell.user_ns)


class _Ration:
    """Lets each cell write only so much to a stream."""

    def __init__(self, stream: Any) -> None:
        self._stream, self._left, self._is_flushed = stream, _STREAM_CHARACTERS, True

    def renew(self, *_: object) -> None:
        """Call this before each cell, since IPython puts in a `write` of its own for each."""
        self._left = _STREAM_CHARACTERS
        with contextlib.suppress(AttributeError):  # the reader has limits of its own
            self._stream.write, self._stream.flush = self._write, self._flush

    def _write(self, text: str) -> int:
        if self._left > 0:
            type(self._stream).write(self._stream, text[: self._left])
            self._left, self._is_flushed = self._left - len(text), False
        return len(text)

    def _flush(self) -> None:
        if not self._is_flushed:  # the kernel asks four times a cell, and each waits for a thread
            self._is_flushed = True
            type(self._stream).flush(self._stream)


def _hide(folders: tuple[str, ...]) -> None:
    def refuse(event: str, arguments: tuple[Any, ...]) -> None:
        if event in ("open", "os.listdir", "os.scandir", "os.remove", "sqlite3.connect"):
            path = arguments[0]
            if isinstance(path, str | bytes | os.PathLike):
                full = os.path.realpath(os.fsdecode(path)) + os.sep
                if full.startswith(folders):
                    raise PermissionError("the instructor's files cannot be used in an answer")

    sys.addaudithook(refuse)
