"""Refuses an encoding that would not fit in memory, before any of it is built."""

import contextlib
import resource
from pathlib import Path

from ..formula.cnf import MAX_VARIABLE, readable
from ..formula.errors import TooLargeError
from .encoding import Size

# Three 4-byte literals and the closing 0, doubled for the copy made while building.
BYTES_PER_CLAUSE = 32
# For fewer bytes than this, the free memory is not checked.
_ALWAYS_FITS = 1 << 25
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class MemoryShortError(TooLargeError):
    """The clauses do not fit in the memory that is free now, but might at another time."""


def require_room(what: str, size: Size, variables: int, memory: int, exact: bool = True) -> None:
    """Raise unless the new auxiliaries fit in 32 bits and `memory` bytes are free."""
    error = TooLargeError
    if variables + size.auxiliaries > MAX_VARIABLE:
        reason = f"variable numbers cannot exceed {MAX_VARIABLE:,} (32 bits)"
    elif memory > _ALWAYS_FITS and memory > (free := free_memory()):
        reason = f"that takes about {readable(memory >> 20)} MB, and {free >> 20:,} MB are free"
        if memory <= _total_memory():
            error = MemoryShortError
    else:
        return
    need = f"{readable(size.clauses)} clauses"
    need = f"{need} and {readable(size.auxiliaries)} auxiliaries" if exact else f"roughly {need}"
    raise error(f"{what} would need {need}: {reason}")


def _total_memory() -> int:
    """The machine's memory. Process and container limits are ignored, as they may be lifted."""
    import psutil

    return psutil.virtual_memory().total


def free_memory() -> int:
    """The bytes left to this process by the machine, its container and `ulimit -v`."""
    import psutil  # slow to import, and seldom needed

    used = psutil.Process().memory_info()
    room = [psutil.virtual_memory().available]
    if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        room.append(limit - used.vms)
    for path in _CGROUP_LIMITS:
        with contextlib.suppress(OSError, ValueError):  # no such file, or "max"
            room.append(int(Path(path).read_text()) - used.rss)
    return max(0, min(room))
