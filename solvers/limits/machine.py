"""This machine's processor, cores and memory, and which errors are its fault and not a solver's."""

import errno
import functools
import os
import platform
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

_MACHINE_ERRORS = {
    errno.EAGAIN,
    errno.EDQUOT,
    errno.EFBIG,
    errno.EIO,
    errno.EMFILE,
    errno.ENFILE,
    errno.ENOMEM,
    errno.ENOSPC,
    errno.EROFS,
    errno.ESTALE,
}


def is_machine_trouble(error: BaseException) -> bool:
    """Whether the machine caused the error, such as by a full disk or too many processes."""
    return isinstance(error, OSError) and error.errno in _MACHINE_ERRORS


def usable_cores() -> int:
    """How many processes can each have a whole core, given affinity and cgroup quota."""
    if sys.platform != "linux":
        return os.cpu_count() or 1
    quotas = cpu_quotas(_text(Path("/proc/self/cgroup")), Path("/sys/fs/cgroup"))
    return max(1, int(min([len(os.sched_getaffinity(0)), *quotas])))


def machine_memory_mb() -> float:
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**20


def cpu_quotas(membership: str, mount: Path) -> Iterator[float]:
    """The quotas, in cores, of the groups in a /proc/PID/cgroup text and of their ancestors."""
    for line in membership.splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers:
            root, files = mount, ["cpu.max"]
        elif "cpu" in controllers.split(","):
            root, files = mount / "cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        group = Path(name.lstrip("/"))
        for folder in (group, *group.parents):
            words = " ".join(_text(root / folder / file) for file in files).split()
            if len(words) == 2 and words[0].isdigit():  # no quota reads "max" or "-1"
                yield int(words[0]) / int(words[1])


@functools.cache
def cpu_model() -> str:
    if sys.platform == "darwin":
        command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
        return subprocess.run(command, capture_output=True, text=True).stdout.strip() or "unknown"
    lines = (line.partition(":") for line in _text(Path("/proc/cpuinfo")).splitlines())
    fields = {key.strip(): " ".join(value.split()) for key, _, value in lines}
    # ARM processors give part numbers in place of a name.
    parts = [platform.machine(), fields.get("CPU implementer"), fields.get("CPU part")]
    return fields.get("model name") or " ".join(filter(None, parts))


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
