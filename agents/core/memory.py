"""How much memory there is, and how much this process uses."""

import contextlib
import mmap
import os
import sys
from functools import cache
from pathlib import Path

_UNKNOWN_MACHINE = 8 * 2**30


@cache
def machine_bytes() -> int:
    """The machine's memory, or the container's limit if that is lower."""
    sizes = []
    with contextlib.suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * mmap.PAGESIZE)
    for limit in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with contextlib.suppress(ValueError, OSError):
            sizes.append(int(Path(limit).read_text()))
    return min(sizes, default=_UNKNOWN_MACHINE)


def resident_bytes(process: int | None = None) -> int:
    """The memory that a process holds, by default this one. It is 0 where the system does not tell."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            return int(Path(f"/proc/{process or 'self'}/statm").read_bytes().split()[1]) * mmap.PAGESIZE
    if sys.platform == "darwin" and process is None:
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # the peak so far
    return 0
