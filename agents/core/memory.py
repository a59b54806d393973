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


def resident_bytes() -> int:
    """The memory that this process holds: now on Linux, at its peak on macOS, and 0 on Windows."""
    if sys.platform == "linux":
        return int(Path("/proc/self/statm").read_bytes().split()[1]) * mmap.PAGESIZE
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 0
