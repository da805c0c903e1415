"""A process that loads the libraries once, and forks a copy of itself for each kernel. Linux only.

The server is a new interpreter, and all that it ever receives is file descriptors. So no notebook,
test or answer is in its memory, and each kernel starts from the same state. For each kernel it
forks a keeper, which reads the request, enters the sandbox if there is one, forks the kernel, and
kills it when the grader hangs up or dies.
"""

import contextlib
import gc
import importlib
import inspect
import json
import os
import select
import signal
import socket
import sys
import tempfile
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from epicourse.handin.running import linux_namespaces
from epicourse.moves import OldModules

IDLE_SECONDS = 120  # unused for so long, the server gives its memory back
_LIBRARIES = """
    ipykernel.kernelapp ipykernel.debugger IPython.core.completerlib IPython.core.debugger
    IPython.extensions.storemagic numpy.random pandas scipy.integrate scipy.optimize scipy.stats
    matplotlib.pyplot matplotlib.backends.backend_agg ipywidgets stack_data
    pygments.formatters.terminal256 IPython.core.logger IPython.core.pylabtools
    IPython.core.oinspect tornado.platform.asyncio
""".split()  # noqa: SIM905


def serve() -> None:
    """Take requests from the socket that is standard input, until it closes."""
    control = socket.socket(fileno=0)
    control.send(b"started")
    _load(sys.argv[1:])
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # keepers need no waiting for
    while select.select([control], [], [], IDLE_SECONDS)[0]:
        _, descriptors, _, _ = socket.recv_fds(control, 1, 2)
        if not descriptors:
            return
        if os.fork() == 0:
            control.detach()
            try:
                _keep(*descriptors)
            except Exception:
                traceback.print_exc()
            finally:
                os._exit(0)
        for descriptor in descriptors:
            os.close(descriptor)


def _load(own: list[str]) -> None:
    """Import the libraries as they would be imported inside a kernel, then our `own` modules."""
    gc.disable()
    sys.path[:] = [path for path in sys.path if path != os.getcwd()]
    os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # slow to load, and never used
    for name in _LIBRARIES:
        with contextlib.suppress(ImportError):
            importlib.import_module(name)
    if "pandas" in sys.modules:
        sys.modules["pandas"].set_option("display.max_columns", 20)  # it took us for a terminal
    for module in _own_modules():
        del sys.modules[module.__name__]  # a kernel may have another copy on its path
    sys.meta_path[:] = [hook for hook in sys.meta_path if not isinstance(hook, OldModules)]
    for name in own:
        importlib.import_module(name)
    inspect.getmodule(None, "<cell>")  # lists every module's file, as a first traceback would
    gc.freeze()
    gc.enable()
    modes = [line.split()[1] for line in Path("/proc/self/maps").read_text().splitlines()]
    if any("w" in mode and "s" in mode for mode in modes):
        sys.exit("A library has mapped writable memory that every kernel would share.")


def _own_modules() -> list[ModuleType]:
    return [m for name, m in sys.modules.items() if name.partition(".")[0] == "epicourse"]


def _keep(descriptor: int, log: int) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.dup2(os.open(os.devnull, os.O_RDWR), 0)  # in place of the server's socket
    os.dup2(log, 2)
    link = socket.socket(fileno=descriptor)
    with link.makefile("rb") as file:
        request = json.loads(file.readline())
    if request["sandbox"]:
        linux_namespaces.join(request["sandbox"])
    os.chdir(request["folder"])
    kernel = os.fork()
    if kernel == 0:
        link.close()
        _be_kernel(request)
    try:
        link.sendall(b"%d\n" % kernel)
        ended = os.WEXITED | os.WNOHANG | os.WNOWAIT
        while not (select.select([link], [], [], 0.1)[0] or os.waitid(os.P_PID, kernel, ended)):
            pass
    finally:
        os.kill(kernel, signal.SIGKILL)
        with contextlib.suppress(OSError):
            os.killpg(kernel, signal.SIGKILL)
        os.waitpid(kernel, 0)


def _be_kernel(request: dict[str, Any]) -> NoReturn:
    from ipykernel import kernelapp

    os.setsid()
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    os.closerange(3, max(map(int, os.listdir("/proc/self/fd"))) + 1)
    old, new = (env.get("PYTHONPATH", "").split(os.pathsep) for env in (os.environ, request["env"]))
    moved = dict(zip(old, new))  # a sandbox shows the package at another path
    # It may hide a folder that a .pth file names, which a Python started there would pass over.
    kept = [p for p in sys.path if p in moved or p.endswith(".zip") or os.path.exists(p)]
    sys.path[:] = [moved.get(path, path) for path in kept]
    sys.path_importer_cache.clear()
    for package in (module for module in _own_modules() if hasattr(module, "__path__")):
        package.__path__ = [folder.replace(old[0], new[0], 1) for folder in package.__path__]
    os.environ.clear()
    os.environ.update(request["env"])
    tempfile.tempdir = None
    if "numpy.random" in sys.modules:
        sys.modules["numpy.random"].seed()  # `random` does this for itself
    sys.argv = ["ipykernel_launcher", *request["arguments"]]
    kernelapp.launch_new_instance(parent_handle=0)  # the keeper watches the grader
    os._exit(0)


if __name__ == "__main__":
    serve()
