"""Where a student's code runs: with the student half of the package, and under bubblewrap."""

import atexit
import compileall
import functools
import os
import shutil
import site
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import cache_from_source
from pathlib import Path

from epicourse.errors import CourseError
from epicourse.handin.running.kernel import Kernel
from epicourse.handin.running.processes import ForkServer
from epicourse.teaching import student_half
from epicourse.teaching.grading import bubblewrap

WARNING = (
    "Grading without a sandbox: a student's code runs as you, with your files and network. "
    "On Linux, install bubblewrap to isolate it."
)
SCRATCH_BYTES = bubblewrap.SCRATCH_BYTES
_ENV = {
    "LANG": "C.UTF-8",
    "PYTHONUTF8": "1",
    "PYTHONHASHSEED": "0",
    "PYTHONDONTWRITEBYTECODE": "1",
    "PYDEVD_DISABLE_FILE_VALIDATION": "1",
    "NBGRADER_EXECUTION": "autograde",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "MALLOC_ARENA_MAX": "1",
    "MALLOC_MMAP_THRESHOLD_": "16000000",  # these two keep freed arrays' memory for the next ones
    "MALLOC_TRIM_THRESHOLD_": "64000000",
}
#: Settings that Python or its libraries may need in order to load at all.
_INHERITED = ("SYSTEMROOT", "LD_LIBRARY_PATH", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")
#: These import most of what any lesson's kernel needs of the package.
_PRELOADED = [
    "epicourse.checks.answers",
    "epicourse.checks.chains",
    "epicourse.checks.events",
    "epicourse.checks.scoring",
    "epicourse.data",
    "epicourse.explore.sliders",
    "epicourse.handin.in_kernel.guard",
    "epicourse.lesson",
]


class Sandbox:
    """Starts kernels that share nothing writable. Safe to use from several threads."""

    def __init__(self, course_root: Path, mode: str = "auto") -> None:
        self._root, self._stage = course_root, _stage()
        self._bwrap: bubblewrap.Bubblewrap | None = None
        cause: str | None = "it is not installed"
        if mode != "off" and (program := shutil.which("bwrap")):
            python = [sys.prefix, sys.base_prefix, *_other_libraries()]
            secret = {course_root, Path.home(), *self._secrets()}
            secret |= {Path(p) / "epicourse" for p in site.getsitepackages() + _other_libraries()}
            found = bubblewrap.Bubblewrap(program, self._stage, python, secret)
            cause = found.probe()
            self._bwrap = None if cause else found
        self.is_isolated = cause is None
        if mode == "required" and cause:
            raise CourseError(f"The settings require bubblewrap, but {cause}.")
        self._server = _server(self.is_isolated)

    @property
    def hidden(self) -> list[str]:
        """Folders that the kernel must be told to keep out of, for want of bubblewrap."""
        return [] if self.is_isolated else sorted(map(str, self._secrets()))

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A working folder for one hand-in, removed afterwards."""
        with tempfile.TemporaryDirectory(prefix="epicourse-", ignore_cleanup_errors=True) as folder:
            yield Path(folder)

    def kernel(self, scratch: Path) -> Kernel:
        if self._bwrap:
            env = _environment(bubblewrap.HOME, bubblewrap.PACKAGE)
            launch = functools.partial(self._bwrap.fork, self._server, env)
            return Kernel(scratch, env=env, wrap=self._bwrap.wrap, launch=launch)
        for fonts in self._stage.glob("fontlist-*.json"):
            shutil.copy(fonts, scratch)
        env = _environment(str(scratch), str(self._stage / "site"))
        return Kernel(
            scratch,
            env=env,
            launch=lambda arguments, _, log: self._server.fork(arguments, scratch, env, log),
        )

    def warm_up(self) -> None:
        """Start loading the libraries that kernels will need, and return at once."""
        if self._bwrap:
            self._bwrap.warm_up(self._server)
        else:
            self._server.warm_up()

    def close(self) -> None:
        """Nothing is held: the staged files and the fork server last as long as this process."""

    def _secrets(self) -> set[Path]:
        """The instructor's folders, in the course and in the package or its checkout."""
        roots = {self._root, student_half.PACKAGE.parent}
        names = ("source", "solutions", "tests", "course", "docs", "new-masters", ".git")
        folders = {student_half.PACKAGE, *(root / name for root in roots for name in names)}
        return {folder for folder in folders if folder.is_dir()}


@functools.cache
def _stage() -> Path:
    """A folder with Matplotlib's list of fonts, and the student half, compiled, under `site`."""
    import matplotlib.font_manager  # lists the fonts once, rather than in each kernel

    stage = Path(tempfile.mkdtemp(prefix="epicourse-")).resolve()
    atexit.register(shutil.rmtree, stage, ignore_errors=True)
    for name, file in student_half.files().items():
        target = stage / "site" / name
        (target.parent / "__pycache__").mkdir(parents=True, exist_ok=True)
        shutil.copy2(file, target)
        with suppress(OSError):  # if it has been compiled, that need not be done again
            shutil.copy(cache_from_source(str(file)), cache_from_source(str(target)))
    compileall.compile_dir(stage / "site", quiet=2, ddir=bubblewrap.PACKAGE)
    for fonts in Path(matplotlib.get_cachedir()).glob("fontlist-*.json"):
        shutil.copy(fonts, stage)
    return stage


@functools.cache
def _server(is_isolated: bool) -> ForkServer:
    """One for each kind of kernel, since a kernel with no sandbox could tamper with its server."""
    return ForkServer(_environment(str(_stage()), str(_stage() / "site")), _PRELOADED)


def _environment(home: str, package: str) -> dict[str, str]:
    env = {name: os.environ[name] for name in _INHERITED if name in os.environ} | _ENV
    env |= dict.fromkeys(["HOME", "USERPROFILE", "TMPDIR", "TEMP", "MPLCONFIGDIR"], home)
    env["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.defpath])
    env["PYTHONPATH"] = os.pathsep.join([package, *_other_libraries()])
    return env


def _other_libraries() -> list[str]:
    """Folders of installed packages outside the environment, such as the user's own."""
    found = [path for path in sys.path if Path(path).name in ("site-packages", "dist-packages")]
    return [path for path in found if path not in site.getsitepackages()]
