"""Running a program under limits: the watched child starts it and waits for it."""

import errno
import os
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...programs.excerpt import complaint
from .limited import Finished
from .machine import is_machine_trouble
from .meter import Stopwatch
from .processes import tree_below
from .usage import Limits
from .watch import Reader, watch

_CALLER_CHECK_SECONDS = 0.1


@dataclass(frozen=True)
class Program:
    arguments: Sequence[str]  # the first is the path of the executable
    folder: Path
    environment: Mapping[str, str]


def run_limited(program: Program, limits: Limits, read: Reader) -> Finished[int]:
    """Run the program, and pass its standard output to `read`. The value is its exit code."""
    stopwatch, caller = Stopwatch(supervising=True), os.getpid()
    watched = watch(lambda: _supervise(program, stopwatch, caller), stopwatch, limits, read)
    report, usage, log = watched.report, watched.usage, watched.log
    said = complaint(watched.errors) or complaint(log)
    if usage.reached:
        return Finished(None, "", usage, log, said)
    if report is None:
        raise OSError(errno.EINTR, "a run's supervisor was killed")
    if isinstance(report, int):
        return Finished(report, "", usage, log, said)
    if is_machine_trouble(report) or report.filename != program.arguments[0]:
        raise report
    return Finished(None, f"cannot start {report.filename}: {report.strerror}", usage, log)


def _supervise(program: Program, stopwatch: Stopwatch, caller: int) -> int | OSError:
    def end_if_abandoned(*_: object) -> None:
        if os.getppid() != caller:
            tree_below(os.getpid()).kill()

    signal.signal(signal.SIGALRM, end_if_abandoned)
    signal.setitimer(signal.ITIMER_REAL, _CALLER_CHECK_SECONDS, _CALLER_CHECK_SECONDS)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, end_if_abandoned)  # a script may signal its whole group
    started_at = time.monotonic()
    try:
        root = subprocess.Popen(
            program.arguments, cwd=program.folder, env=program.environment, close_fds=False
        )
    except OSError as error:
        return error
    # Not earlier: until the program has started, the new process shows this one's memory.
    stopwatch.start(started_at)
    while (ended := os.wait())[0] != root.pid:  # the others are adopted orphans
        pass
    stopwatch.stop()
    root.returncode = os.waitstatus_to_exitcode(ended[1])
    return root.returncode
