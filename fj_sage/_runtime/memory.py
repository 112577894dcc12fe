"""How much memory is left. Singular ends the process when it runs out, so work must stop before.

Four things can set the limit: the machine, a control group, and the limits on a process's address
space and on its data. They are read from Linux's /proc and /sys. Elsewhere nothing is known.
"""

from __future__ import annotations

import math
import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

MEGABYTE = 1 << 20

_SYSTEM = Path("/")
_LEAST_FREE = 64 * MEGABYTE  # enough for Sage to go on with
_STRIDE = 4 * MEGABYTE  # of growth between two readings of the limits, which take 0.3 ms
# For each version of control groups: the mount point, the limit, the use, and the file cache in it.
_UNIFIED = "sys/fs/cgroup", "memory.max", "memory.current", "inactive_file"
_LEGACY = (
    "sys/fs/cgroup/memory",
    "memory.limit_in_bytes",
    "memory.usage_in_bytes",
    "total_inactive_file",
)


class Usage(NamedTuple):
    """The bytes that a process holds. Mapped files do not count as ``resident``."""

    addresses: int = 0
    resident: int = 0
    data: int = 0


def usage(process: int | str = "self") -> Usage:
    with suppress(OSError, ValueError):
        source = os.open(f"/proc/{process}/statm", os.O_RDONLY)
        try:
            pages, size = os.read(source, 256).split(), resource.getpagesize()
        finally:
            os.close(source)
        addresses, resident, shared, _, _, data = (int(count) * size for count in pages[:6])
        return Usage(addresses, resident - shared, data)
    return Usage()


def _entry(path: Path, key: str) -> int:
    words = path.read_text().split()
    return int(words[words.index(key) + 1])


def _free_in_groups() -> Iterator[int]:
    """What each control group of the process has left, and each group above those."""
    for line in (_SYSTEM / "proc/self/cgroup").read_text().splitlines():
        _, controllers, name = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, limit, used, cache = _LEGACY if controllers else _UNIFIED
        own = Path(name.lstrip("/"))
        for group in (own, *own.parents):
            folder = _SYSTEM / mount / group
            with suppress(OSError, ValueError):  # no such group here, or its limit is "max"
                left = int((folder / limit).read_text()) - int((folder / used).read_text())
                yield left + _entry(folder / "memory.stat", cache)


def free_in_system() -> float:
    """The bytes that this process and its children can still take between them."""
    found = [math.inf]
    with suppress(OSError, ValueError):
        machine = _SYSTEM / "proc/meminfo"
        found.append(1024 * (_entry(machine, "MemAvailable:") + _entry(machine, "SwapFree:")))
    with suppress(OSError, ValueError):
        found += _free_in_groups()
    return min(found)


def _free_in_process(now: Usage) -> float:
    found = [math.inf]
    for kind, used in ((resource.RLIMIT_AS, now.addresses), (resource.RLIMIT_DATA, now.data)):
        limit = resource.getrlimit(kind)[0]
        if used and limit != resource.RLIM_INFINITY:
            found.append(limit - used)
    return min(found)


def _require(free: float, taken: int, wanted: int = 0) -> None:
    """Work may take two thirds of what was free. The rest is for its next step, and the user's."""
    if free - wanted < max(_LEAST_FREE, taken // 2):
        need = f", needs up to {wanted // MEGABYTE} MB more" if wanted >= MEGABYTE else ""
        raise MemoryError(
            f"it has taken {taken // MEGABYTE} MB{need}, and {max(free, 0) // MEGABYTE} MB are left"
        )


class Watch:
    """The memory of one task. Its checks raise MemoryError while there is still some left."""

    def __init__(self) -> None:
        self._start = self._checked = usage().resident

    def check(self, wanted: int = 0) -> None:
        """Make sure that there is room to go on, and for ``wanted`` more bytes."""
        now = usage()
        if wanted or now.resident > self._checked + _STRIDE:
            self._checked = now.resident
            free = min(free_in_system(), _free_in_process(now))
            _require(free, max(now.resident - self._start, 0), wanted)


def check_child(child: int, inherited: int) -> None:
    """The same for a child. It has an address space of its own, and dies alone if that is full."""
    taken = usage(child).resident - inherited
    if taken > _STRIDE:
        _require(free_in_system(), taken)


def volunteer() -> None:
    """Ask that this process be the first to be killed, should memory run out after all."""
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
