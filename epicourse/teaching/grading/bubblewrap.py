"""Bubblewrap: what a sandbox shows, and starting a forked kernel inside one."""

import contextlib
import json
import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO

from epicourse.handin.running.processes import Forked, ForkServer

SCRATCH_BYTES = 100_000_000
HOME, PACKAGE = "/scratch", "/student"  # as they are named inside
_SYSTEM = ["/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64", "/etc/alternatives", "/etc/fonts"]
_SYSTEM += ["/etc/ld.so.cache"]


class Bubblewrap:
    """Sandboxes that show the system, the folders `python` and what is in `stage`, read-only."""

    def __init__(self, program: str, stage: Path, python: list[str], secret: set[Path]) -> None:
        self._program, self._stage, self._python, self._secret = program, stage, python, secret
        self._size: list[str] = []

    def probe(self) -> str | None:
        """Why bubblewrap cannot be used here, or None if it can."""
        for size in (["--size", str(SCRATCH_BYTES)], []):  # --size is new in bubblewrap 0.7
            self._size = size
            command = self.wrap([sys.executable, "-S", "-c", ""], self._stage)
            done = subprocess.run(command, capture_output=True, text=True)
            if done.returncode == 0:
                return None
        return f"it does not work here ({done.stderr.strip()})"

    def wrap(self, command: list[str], sockets: Path) -> list[str]:
        """The command that runs `command` in a new sandbox."""
        options = [self._program, "--unshare-all", "--die-with-parent", "--new-session"]
        options += ["--cap-drop", "ALL", "--hostname", "grader", "--proc", "/proc", "--dev", "/dev"]
        for folder in ("/tmp", "/dev/shm", HOME):
            options += [*self._size, "--tmpfs", folder]
        # Mount from the outside in: the course may lie within Python's folders, or they within it.
        shown = {Path(p) for p in _SYSTEM + self._python}
        shown |= {Path(p).resolve() for p in self._python}
        secret = self._secret - shown
        masked = {p for p in secret if p.is_dir() and any(map(p.is_relative_to, shown))}
        for path in sorted(shown | masked, key=lambda path: len(path.parts)):
            name = str(path)
            options += ["--tmpfs", name] if path in masked else ["--ro-bind-try", name, name]
        options += [option for path in masked for option in ("--remount-ro", str(path))]
        options += ["--ro-bind", str(self._stage / "site"), PACKAGE]
        for fonts in self._stage.glob("fontlist-*.json"):
            options += ["--ro-bind", str(fonts), f"{HOME}/{fonts.name}"]
        options += ["--bind", str(sockets), str(sockets), "--chdir", HOME]
        return [*options, "--remount-ro", "/dev", "--remount-ro", "/", "--", *command]

    def fork(
        self,
        server: ForkServer,
        env: Mapping[str, str],
        arguments: list[str],
        sockets: Path,
        log: IO[bytes],
    ) -> Forked | None:
        """A kernel from `server` in a new sandbox, or None if it cannot enter one."""
        with contextlib.ExitStack() as stack:
            try:
                pid = stack.enter_context(self._empty(env, sockets))
            except (OSError, ValueError, KeyError):
                return None
            kernel = server.fork(arguments, Path(HOME), env, log, sandbox=pid, python=_python(pid))
            if kernel:
                kernel.pids.append(pid)  # which adopts the sandbox's orphans
                kernel.after.push(stack.pop_all())
            return kernel

    def warm_up(self, server: ForkServer) -> None:
        with (
            contextlib.suppress(OSError, ValueError, KeyError),
            self._empty(os.environ, self._stage) as pid,
        ):
            server.warm_up(_python(pid))

    @contextlib.contextmanager
    def _empty(self, env: Mapping[str, str], sockets: Path) -> Iterator[int]:
        """A finished sandbox, by the id of its first process. All in it are killed afterwards."""
        program, *options = self.wrap(["cat"], sockets)
        reading, writing = os.pipe()
        with open(reading, "rb") as info:
            with open(writing, "wb"):
                process = subprocess.Popen(
                    [program, "--info-fd", str(writing), *options],
                    bufsize=0,
                    env=env,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    pass_fds=[writing],
                    start_new_session=True,
                )
            with process:
                try:
                    assert process.stdin and process.stdout
                    process.stdin.write(b"?")
                    if not process.stdout.read(1):  # `cat` runs only once every mount is made
                        raise OSError("the sandbox did not start")
                    yield json.load(info)["child-pid"]
                finally:
                    process.kill()


def _python(sandbox: int) -> str:
    """Python, through a sandbox's read-only view of it.

    A server is started from this, because its kernels can reach that file as /proc/self/exe.
    """
    return f"/proc/{sandbox}/root{os.path.realpath(sys.executable)}"
