"""Killing a process group when the process that watches it is gone, even by `kill -9`."""

import fcntl
import os
import signal
import sys

_KERNEL_DOES_IT = sys.platform == "linux"
_WATCHDOG = "exec 3<&0 >/dev/null 2>&1; (read -r line <&3; kill -s KILL 0) &"


def kill_on_close(reader: int, group: int) -> None:
    """Kill the group once the pipe has no writer. A member must keep `reader` open."""
    if sys.platform == "linux" and _KERNEL_DOES_IT:
        os.set_inheritable(reader, True)
        fcntl.fcntl(reader, fcntl.F_SETOWN, -group)
        fcntl.fcntl(reader, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(reader, fcntl.F_SETFL, os.O_ASYNC)
        return
    # The watchdog is a member of the group, so the group's id cannot be reused meanwhile.
    actions = [(os.POSIX_SPAWN_DUP2, reader, 0)]
    shell = os.posix_spawn(
        "/bin/sh", ["sh", "-c", _WATCHDOG], {}, file_actions=actions, setpgroup=group
    )
    os.waitpid(shell, 0)
