"""A cell's time, measured from outside its process, so that a busy machine changes no mark."""

import os
import time
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

#: Where processor time cannot be read, a cell has this many times its limit, by the clock.
CLOCK_FACTOR = 4
_PROC = Path("/proc")
_INTERVAL = 0.2  # the least between readings, in seconds; a cell that ends sooner is never read
_LONGEST_GAP = 2  # any more between two readings, and the grader itself was held up


class Usage(NamedTuple):
    seconds: float  # of processor time, that of children which have ended included
    is_busy: bool  # whether any thread has a processor, or is queuing for one


class Meter:
    """Watches some processes and their descendants, from now until one limit or the other.

    Code is stopped when it has computed for `limit` seconds, or has been idle for as long.
    Time spent in the queue for a processor counts as neither.
    """

    def __init__(self, pids: Collection[int], limit: float) -> None:
        self._pids, self._limit = pids, limit
        self._read_at = time.monotonic()
        self._last: Usage | None = None
        self._computing = self._idle = self._unknown = 0.0

    @property
    def seconds(self) -> float:
        """How much of the limit is used."""
        return max(self._computing, self._idle, self._unknown / CLOCK_FACTOR)

    def overrun(self) -> str:
        """Which limit has been reached, as a sentence; "" if none has. Call this often."""
        if time.monotonic() - self._read_at >= min(max(_INTERVAL, self._limit / 30), 1):
            self._read()
        if self.seconds < self._limit:
            return ""
        if self._computing >= self._limit:
            return f"Stopped after {self._limit:g} seconds of processor time."
        if self._idle >= self._limit:
            return f"Stopped after {self._limit:g} seconds spent sleeping or waiting."
        return f"Stopped after {CLOCK_FACTOR * self._limit:g} seconds."

    def _read(self) -> None:
        gap = min(time.monotonic() - self._read_at, _LONGEST_GAP)
        self._read_at, now = time.monotonic(), usage(self._pids)
        if now is None:
            self._unknown += gap
            return
        if self._last is not None:
            self._computing += max(0, now.seconds - self._last.seconds)
        self._idle += 0 if now.is_busy else gap
        self._last = now


def usage(pids: Collection[int]) -> Usage | None:
    """Of these processes and all their descendants; None on a system without Linux's /proc."""
    if not any(_stat(f"{_PROC}/{pid}") for pid in pids):
        return None
    table = {int(name): _stat(f"{_PROC}/{name}") for name in _listing(_PROC) if name.isdigit()}
    children = defaultdict(list)
    for pid, fields in table.items():
        if fields:
            children[int(fields[1])].append(pid)
    family = [pid for pid in pids if table.get(pid)]
    for pid in family:
        family += children.pop(pid, [])
    ticks = sum(int(field) for pid in set(family) for field in table[pid][11:15])
    threads = (f"{_PROC}/{p}/task/{t}" for p in family for t in _listing(f"{_PROC}/{p}/task"))
    return Usage(ticks / os.sysconf("SC_CLK_TCK"), any(_stat(t)[:1] == [b"R"] for t in threads))


def _stat(folder: str) -> list[bytes]:
    """The fields of a `stat` file from the third on, as proc(5) lists them; none if it is gone."""
    try:
        with open(f"{folder}/stat", "rb", buffering=0) as file:
            return file.read(4096).rpartition(b")")[2].split()
    except OSError:
        return []


def _listing(folder: str | Path) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError:
        return []
