"""The two ways to start a kernel's process: as a new interpreter, or forked from a loaded one."""

import atexit
import contextlib
import json
import os
import select
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import IO, Protocol

START_SECONDS = 300
KERNEL = [sys.executable, "-m", "ipykernel_launcher"]
#: Variables that are read as Python or its libraries load, so each setting needs its own server.
_READ_EARLY = ("PYTHON", "LD_", "LANG", "LC_", "TZ", "OMP_", "OPENBLAS", "MKL_", "MPL", "MATPLOT")
_servers: dict[frozenset[tuple[str, str]], "ForkServer"] = {}


class Process(Protocol):
    pids: list[int]  # the kernel, and whatever it starts, are these or their descendants

    def is_alive(self) -> bool: ...

    def kill(self) -> None: ...


#: Given a kernel's arguments, the folder of its sockets and its log, starts it or returns None.
Launcher = Callable[[list[str], Path, IO[bytes]], Process | None]


class Spawned:
    """A command, in a process group of its own."""

    def __init__(
        self, command: list[str], folder: Path, env: Mapping[str, str], log: IO[bytes]
    ) -> None:
        self._process = subprocess.Popen(
            command,
            cwd=folder,
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=log,
            start_new_session=True,
        )
        self.pids = [self._process.pid]

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def kill(self) -> None:
        with contextlib.suppress(OSError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()


class Forked:
    """A kernel from a fork server. It lives as long as the link to its keeper is open."""

    def __init__(self, link: socket.socket, pid: int) -> None:
        self._link, self.pids = link, [pid]
        self.after = contextlib.ExitStack()  # what ends with it

    def is_alive(self) -> bool:
        poll = select.poll()
        poll.register(self._link, select.POLLIN)
        return not poll.poll(0)

    def kill(self) -> None:
        with self.after, self._link, contextlib.suppress(OSError):
            self._link.shutdown(socket.SHUT_WR)
            self._link.recv(1)  # the keeper hangs up when the kernel is gone


class ForkServer:
    """Our end of `forkserver`, which is started when it is needed. Safe from several threads.

    It loads `modules` of this package too, if every kernel is to use the copy that it finds.
    """

    def __init__(self, env: Mapping[str, str], modules: Sequence[str] = ()) -> None:
        self._env, self._modules = dict(env), modules
        self._lock = threading.Lock()
        self._running: tuple[subprocess.Popen[bytes], socket.socket] | None = None
        self._works = sys.platform == "linux"  # macOS's system libraries do not survive a fork
        atexit.register(self.stop)

    def fork(
        self,
        arguments: Sequence[str],
        folder: Path,
        env: Mapping[str, str],
        log: IO[bytes],
        *,
        sandbox: int | None = None,
        python: str = sys.executable,
    ) -> Forked | None:
        """A kernel, in the namespaces of the process `sandbox`; None if that cannot be done here.

        `python` is the file to run, should the server need starting.
        """
        request = {"arguments": arguments, "folder": str(folder.absolute()), "env": dict(env)}
        line = json.dumps(request | {"sandbox": sandbox}).encode() + b"\n"
        with self._lock:
            if not self._works:
                return None
            for _ in range(2):  # the server may have left since it was last used
                with contextlib.suppress(OSError, ValueError):
                    return self._ask(line, log, python)
                self.stop()
            self._works = False
        return None

    def warm_up(self, python: str = sys.executable) -> None:
        """Have the server load its libraries now, while the caller does something else."""
        with self._lock, contextlib.suppress(OSError):
            if self._works:
                self._running = self._running or self._start(python)

    def stop(self) -> None:
        """Kernels that are running carry on."""
        if self._running:
            (process, control), self._running = self._running, None
            control.close()
            process.kill()
            process.wait()

    def _ask(self, request: bytes, log: IO[bytes], python: str) -> Forked:
        _, control = self._running = self._running or self._start(python)
        link, theirs = socket.socketpair()
        with contextlib.ExitStack() as stack:
            stack.enter_context(link).settimeout(START_SECONDS)
            with theirs:
                socket.send_fds(control, [b"k"], [theirs.fileno(), log.fileno()])
            link.sendall(request)
            pid = int(link.recv(32))
            stack.pop_all()
        return Forked(link, pid)

    def _start(self, python: str) -> tuple[subprocess.Popen[bytes], socket.socket]:
        control, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            process = subprocess.Popen(
                [sys.executable, "-m", "epicourse.handin.running.forkserver", *self._modules],
                executable=python,
                cwd="/",
                env=self._env,
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        control.recv(16)  # from here on it has no need of the path `python`
        return process, control


def server_for(env: Mapping[str, str]) -> ForkServer:
    """This process's server for kernels with no sandbox and these variables."""
    key = frozenset(item for item in env.items() if item[0].startswith(_READ_EARLY))
    return _servers.get(key) or _servers.setdefault(key, ForkServer(env))
