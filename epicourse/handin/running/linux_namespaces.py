"""Moving a process into a sandbox that bubblewrap has made. Needs Linux 5.8 or later."""

import ctypes
import os
from pathlib import Path

_ALL = 0x7E020000  # CLONE_NEWNET | NEWPID | NEWUSER | NEWIPC | NEWUTS | NEWCGROUP | NEWNS
_PIDFD_OPEN = 434  # by number, since Pythons built for old systems have no `os.pidfd_open`
_PR_CAPBSET_DROP, _PR_SET_NO_NEW_PRIVS = 24, 38
_CAPABILITY_VERSION = 0x20080522


def join(pid: int) -> None:
    """Enter every namespace of this process, and give up all privileges for good.

    As with `nsenter`, it is the caller's next child that starts among the sandbox's processes.
    Any step that fails raises `OSError`, and the caller must then run nothing.
    """
    if _confinement(pid) not in ("", _confinement(os.getpid())):
        raise OSError("AppArmor confines the sandbox, and would not confine a process that joins")
    last_capability = int(Path("/proc/sys/kernel/cap_last_cap").read_text())
    handle = _call("syscall", _PIDFD_OPEN, pid, 0)
    _call("setns", handle, _ALL)
    os.close(handle)
    _call("prctl", _PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)
    for capability in range(last_capability + 1):
        _call("prctl", _PR_CAPBSET_DROP, capability, 0, 0, 0)
    _call("capset", (ctypes.c_uint32 * 2)(_CAPABILITY_VERSION, 0), (ctypes.c_uint32 * 6)())


def _confinement(pid: int) -> str:
    try:
        label = Path(f"/proc/{pid}/attr/current").read_text()
    except OSError:
        return ""
    return label if "(enforce)" in label or "(mixed)" in label else ""


def _call(name: str, *arguments: object) -> int:
    function = getattr(ctypes.CDLL(None, use_errno=True), name)
    result = function(*(ctypes.c_long(a) if isinstance(a, int) else a for a in arguments))
    if result < 0:
        raise OSError(ctypes.get_errno(), f"{name}: {os.strerror(ctypes.get_errno())}")
    return result
