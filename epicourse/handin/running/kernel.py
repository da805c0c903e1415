"""One Jupyter kernel, with limits on time and output, that is killed rather than asked to stop."""

import contextlib
import os
import secrets
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, cast

import zmq
from jupyter_client.connect import write_connection_file
from jupyter_client.session import Session

from epicourse.errors import CourseError
from epicourse.handin.notebook.outputs import CUT, DISPLAY_LIMIT, FIELDS, TEXT_LIMIT, Result
from epicourse.handin.running import processes
from epicourse.handin.running.time_limit import Meter

__all__ = ["CUT", "DISPLAY_LIMIT", "TEXT_LIMIT", "Kernel", "Result", "Wrapper", "abandoning"]

_abandoned = threading.Event()

#: Given the kernel's command and the folder of its sockets, returns the command to run.
Wrapper = Callable[[list[str], Path], list[str]]


@contextlib.contextmanager
def abandoning() -> Iterator[None]:
    """Make kernels that other threads are waiting on give up at once, as after Ctrl-C."""
    _abandoned.set()
    try:
        yield
    finally:
        _abandoned.clear()


class Kernel:
    """A fresh IPython kernel on this interpreter, whatever kernel a notebook names.

    Where it can be, it is forked from a process that has the libraries loaded: by `launch` if
    that is given. Otherwise it is a new interpreter, started through `wrap` if that is given.
    """

    def __init__(
        self,
        folder: Path,
        *,
        env: Mapping[str, str] | None = None,
        wrap: Wrapper | None = None,
        launch: processes.Launcher | None = None,
    ) -> None:
        with contextlib.ExitStack() as stack:
            # A socket's path may hold only about 100 characters.
            short = "/tmp" if os.name == "posix" and len(tempfile.gettempdir()) > 60 else None
            temporary = tempfile.TemporaryDirectory(dir=short, ignore_cleanup_errors=True)
            sockets = Path(stack.enter_context(temporary))
            ipc = os.name == "posix"
            key = secrets.token_hex(16).encode()
            file, connection = write_connection_file(
                str(sockets / "kernel.json"),
                ip=str(sockets / "k") if ipc else "127.0.0.1",
                transport="ipc" if ipc else "tcp",
                key=key,
            )
            arguments = ["-f", file, "--HistoryManager.enabled=False", "--colors=nocolor"]
            env = dict(os.environ if env is None else env)
            env.pop("MPLBACKEND", None)  # figures go to the notebook
            log = self._log = stack.enter_context(tempfile.TemporaryFile())
            process = launch(arguments, sockets, log) if launch else None
            if launch is None and wrap is None:
                process = processes.server_for(env).fork(arguments, folder, env, log)
            if process is None:
                command = processes.KERNEL + arguments
                if wrap:
                    command = wrap(command, sockets)
                elif ipc:
                    env["JPY_PARENT_PID"] = str(os.getpid())  # the kernel exits if we are killed
                process = processes.Spawned(command, folder, env, log)
            self._process = process
            stack.callback(process.kill)
            context = zmq.Context()
            context.setsockopt(zmq.RECONNECT_IVL, 10)
            context.setsockopt(zmq.MAXMSGSIZE, 64_000_000)
            stack.callback(context.destroy, linger=0)
            # Plain sockets, since jupyter_client 7's blocking client needs an event loop.
            self._session = Session(key=key)
            self._shell, self._iopub = context.socket(zmq.DEALER), context.socket(zmq.SUB)
            self._iopub.subscribe(b"")
            address = "ipc://{ip}-" if ipc else "tcp://{ip}:"
            self._shell.connect((address + "{shell_port}").format(**connection))
            self._iopub.connect((address + "{iopub_port}").format(**connection))
            self._wait_until_ready()
            self._resources = stack.pop_all()

    def run(self, source: str, seconds: float, *, silent: bool = False) -> Result:
        """Run code for at most `seconds`, as `Meter` counts them.

        After "timeout" or "died" the kernel is of no further use.
        """
        options = {"store_history": True, "allow_stdin": False, "stop_on_error": False}
        request = self._send("execute_request", code=source, silent=silent, **options)
        result, meter = Result(), Meter(self._process.pids, seconds)
        channel = self._iopub
        while not (overrun := meter.overrun()):
            result.seconds = meter.seconds
            if _abandoned.is_set():
                raise KeyboardInterrupt
            if not channel.poll(100):
                if self._process.is_alive():
                    continue
                return result
            try:
                answers, kind, content = self._receive(channel)
                if answers != request:
                    continue
                if kind in FIELDS:
                    result.add(kind, content)
                elif kind == "status" and content["execution_state"] == "idle":
                    channel = self._shell
                elif kind == "execute_reply":
                    result.status = "ok" if content["status"] == "ok" else "error"
                    return result
            except (AttributeError, LookupError, TypeError, ValueError):
                continue  # a malformed message, made by the code under test
        result.status, result.overrun, result.seconds = "timeout", overrun, meter.seconds
        return result

    def close(self) -> None:
        self._resources.close()

    def _send(self, kind: str, **content: object) -> str:
        message = self._session.msg(kind, content)
        self._session.send(self._shell, message)
        return message["msg_id"]

    def _receive(self, channel: zmq.Socket) -> tuple[str, str, Any]:
        """The request that a message answers, its kind and its content.

        `Session.recv` would spend most of its time on the dates in the headers.
        """
        _, frames = self._session.feed_identities(channel.recv_multipart())
        signature, parts = frames[0], cast(list[bytes], frames[1:5])
        if signature != self._session.sign(parts):
            raise ValueError("the message is not signed with the kernel's key")
        header, parent, _, content = map(self._session.unpack, parts)
        return parent["msg_id"], header["msg_type"], content

    def _wait_until_ready(self) -> None:
        # Output is lost until our subscription reaches the kernel, so ask until we hear some.
        deadline = time.monotonic() + processes.START_SECONDS
        while self._process.is_alive() and time.monotonic() < deadline:
            self._send("kernel_info_request")
            if self._iopub.poll(200):
                return
        self._log.seek(0)
        log = self._log.read(4000).decode(errors="replace")
        raise CourseError(f"A Python kernel would not start.\n{log}")
