"""How much memory is left, so that a job is refused before FLINT or the system ends the process."""

from __future__ import annotations

import gc
import math
import os
import sys
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .errors import LimitError

BYTES_PER_SECOND = 4e9  # faster than any job fills memory
LEAST_SECONDS, MOST_SECONDS = 0.01, 0.25  # between two looks
LARGEST_RESERVE = 2**30
PROCESS = Path("/proc")
CONTROL_GROUPS = Path("/sys/fs/cgroup")


class _Room(NamedTuple):
    """The bytes that are free under one limit, and those of this process that count against it."""

    free: float
    used: float

    @property
    def reserve(self) -> float:
        return min((self.free + self.used) / 4, LARGEST_RESERVE)


def _numbers(path: Path) -> dict[str, int]:
    """A table of the kernel, in bytes. It is empty on a system that has none."""
    try:
        rows = [line.split() for line in path.read_text("ascii", "replace").splitlines()]
    except OSError:
        return {}
    return {
        row[0].rstrip(":"): int(row[1]) * (1024 if row[2:] == ["kB"] else 1)
        for row in rows
        if row[1:] and row[1].isdigit()
    }


def _number(path: Path) -> float:
    try:
        return int(path.read_text("ascii"))
    except (OSError, ValueError):  # no such controller, or "max"
        return math.inf


@cache
def _containers(process: Path, root: Path) -> list[tuple[Path, Path]]:
    """The files with the limit and the usage of each limited control group around the process."""
    try:
        entries = [line.split(":", 2) for line in (process / "self/cgroup").read_text().split("\n")]
    except OSError:
        return []
    found = []
    for _, controllers, name in (entry for entry in entries if len(entry) == 3):
        if not controllers:
            top, files = root, ("memory.max", "memory.current")
        elif "memory" in controllers.split(","):
            top, files = root / "memory", ("memory.limit_in_bytes", "memory.usage_in_bytes")
        else:
            continue
        group = Path(name.lstrip("/"))
        found += [(top / x / files[0], top / x / files[1]) for x in (group, *group.parents)]
    return [(limit, usage) for limit, usage in found if _number(limit) < 2**60]


def _rooms() -> Iterator[_Room]:
    status = _numbers(PROCESS / "self/status")
    resident = status.get("VmRSS", 0)
    if available := _numbers(PROCESS / "meminfo").get("MemAvailable"):
        yield _Room(available, resident)
    for limit, usage in _containers(PROCESS, CONTROL_GROUPS):
        counts = _numbers(usage.with_name("memory.stat"))
        prefix = "total_" if "total_inactive_file" in counts else ""
        cached = sum(counts.get(f"{prefix}{x}_file", 0) for x in ("inactive", "active"))
        if math.isfinite(free := _number(limit) - _number(usage) + cached):
            yield _Room(free, resident)
    if sys.platform != "win32":
        import resource

        if not status:  # macOS tells only the peak, in bytes
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            yield _Room(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") - peak, peak)
        for kind, key in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            allowed = resource.getrlimit(kind)[0]
            if allowed != resource.RLIM_INFINITY and key in status:
                yield _Room(allowed - status[key], status[key])


class _Watch:
    """Keeps a reserve free: a quarter of what the process could have, and at most 1 GiB.

    Allocators keep what a refused job gave back. So the reserve shrinks after a refusal, and
    smaller jobs go on.
    """

    def __init__(self) -> None:
        self.next_look, self.last_spare, self._reserve = 0.0, 0.0, math.inf

    def spare(self) -> float:
        rooms = list(_rooms())
        if not self.next_look:
            self.shrink()
        elif all(room.free > 2 * room.reserve for room in rooms):
            self._reserve = math.inf
        spare = min((x.free - min(x.reserve, self._reserve) for x in rooms), default=math.inf)
        pause = min(max(spare / BYTES_PER_SECOND, LEAST_SECONDS), MOST_SECONDS)
        self.next_look, self.last_spare = time.monotonic() + pause, spare
        return spare

    def shrink(self) -> None:
        self._reserve = 0.75 * max(min((room.free for room in _rooms()), default=math.inf), 0)


_watch = _Watch()


def fits_in_memory(size: float) -> bool:
    """Whether this many more bytes leave the reserve free."""
    if size < _watch.last_spare / 16 and time.monotonic() < _watch.next_look:
        return True
    return size <= _watch.spare()


def require_memory(size: float) -> None:
    """Refuse a step that needs this many more bytes, unless they are there."""
    if fits_in_memory(size):
        return
    gc.collect()
    spare = _watch.spare()
    if size <= spare:
        return
    _watch.shrink()
    cause = (
        f"Its next step needs about {min(size, 1e300) / 1e9:.2g} GB, and {spare / 1e9:.2g} GB can "
        "be spared"
        if spare > 0
        else "It was stopped with little left"
    )
    raise LimitError(
        f"This job needs more memory than there is. {cause}. Ask for less, or put numbers for some "
        "of the symbols."
    )


def watch_memory() -> None:
    """Stop a job that has eaten into the reserve. This is cheap enough for an inner loop."""
    if time.monotonic() >= _watch.next_look:
        require_memory(0)
