"""Running a program under a supervisor: a fork that starts, watches and ends it.

The supervisor has a session of its own, so it outlives a caller that is killed, and ends the run.
"""

import errno
import os
import resource
import select
import signal
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ..solver import Limit, Limits, Usage
from .excerpt import Excerpt
from .forking import fork_with_pipes, receive, send
from .lifeline import tie
from .meter import Meter, cpu_and_peak, passed
from .processes import STOP_SIGNALS, kill, tree_below

_COUNTER_SLACK_MB = 2  # the kernel counts resident pages in batches


@dataclass(frozen=True)
class Program:
    arguments: Sequence[str]  # the first is the path of the executable
    folder: Path
    environment: Mapping[str, str]


def run_supervised(
    program: Program, limits: Limits, read: Callable[[bytes], None]
) -> tuple[Usage, int, str]:
    """What the program used, its exit code (negative for a signal), and its log."""
    caller = os.getpid()

    def be_supervisor(pipes: list[int]) -> None:
        _, errors, report = pipes
        os.dup2(errors, 2)
        try:
            send(report, _supervise(program, limits, caller))
        except Exception as error:
            send(report, error)

    with ExitStack() as cleanup:
        pipes = fork_with_pipes(3, be_supervisor, lambda pid: cleanup.callback(_end, pid), cleanup)
        return _collect(pipes, read)


def _end(supervisor: int) -> None:
    with suppress(ChildProcessError, ProcessLookupError):
        os.kill(supervisor, signal.SIGTERM)
        os.waitpid(supervisor, 0)


def _collect(pipes: list[int], read: Callable[[bytes], None]) -> tuple[Usage, int, str]:
    output, _, report_pipe = pipes
    waiting = select.poll()
    for pipe in pipes:
        waiting.register(pipe, select.POLLIN)
    log, report = Excerpt(), None
    # After the report, take what the pipes hold and wait for no more.
    while ready := waiting.poll(None if report is None else 0):
        for pipe, _ in ready:
            if pipe == report_pipe:
                with open(pipe, "rb", closefd=False) as file:
                    report = receive(file) or OSError(errno.EINTR, "a run's supervisor was killed")
                if isinstance(report, BaseException):
                    raise report
            elif data := os.read(pipe, 1 << 16):
                log.add(data)
                if pipe == output:
                    read(data)
                continue
            waiting.unregister(pipe)
    assert report is not None
    return *report, log.text()


class _ProgramMeter(Meter):
    def __init__(self, root: int) -> None:
        super().__init__(tree_below(os.getpid(), root), shortest_pause=0.0005)
        self.exit_code: int | None = None  # the root's
        self._root = root
        self._reaped_cpu = 0.0

    def _look(self, limits: Limits) -> Limit | None:
        readings = [
            # Until it has started the program, the root shows the supervisor's memory.
            each._replace(memory_mb=0.0) if each.forked and each.pid == self._root else each
            for each in self.tree.readings(self.tree.pids())
        ]
        self._add(readings, self._reaped_cpu)
        return passed(limits, Usage(self.cpu, time.monotonic() - self.started, self.peak))

    def reap(self) -> bool:
        """Account for the children that have ended, and say whether any is left."""
        while True:
            try:
                pid, status, usage = os.wait4(-1, os.WNOHANG)
            except ChildProcessError:
                return False
            if not pid:
                return True
            cpu, peak = cpu_and_peak(usage)
            self._reaped_cpu += cpu
            self.cpu = max(self.cpu, self._reaped_cpu)
            if pid == self._root:
                self.exit_code = os.waitstatus_to_exitcode(status)
            # Up to the size of the process that started a program, ru_maxrss is that size.
            _, own_peak = cpu_and_peak(resource.getrusage(resource.RUSAGE_SELF))
            if pid != self._root or peak > own_peak + _COUNTER_SLACK_MB:
                self.peak = max(self.peak, peak)

    def kill_all(self) -> None:
        while True:
            children_left, pids = self.reap(), self.tree.pids()
            if not children_left and not pids:
                return
            kill(pids if self.exit_code is not None else [-self._root, *pids])
            time.sleep(0.001)


def _supervise(program: Program, limits: Limits, caller: int) -> tuple[Usage, int]:
    os.setsid()
    lifeline, _held = os.pipe()
    os.set_inheritable(lifeline, True)
    signal.signal(signal.SIGCHLD, _wake)
    started = time.monotonic()
    root = _spawn(program)
    meter = _ProgramMeter(root)
    meter.started = started
    try:
        with suppress(OSError):  # the program may have ended already
            tie(lifeline, root)
        reached = _watch(meter, limits, caller)
        wall_seconds = time.monotonic() - started
    finally:
        meter.kill_all()
    usage = Usage(meter.cpu, wall_seconds, meter.peak)
    assert meter.exit_code is not None
    return replace(usage, reached=reached or passed(limits, usage)), meter.exit_code


def _spawn(program: Program) -> int:
    os.chdir(program.folder)
    return os.posix_spawn(
        program.arguments[0],
        list(program.arguments),
        program.environment,
        setpgroup=0,
        setsigmask=(),
        setsigdef=(*STOP_SIGNALS, signal.SIGPIPE, signal.SIGXFSZ),
    )


def _watch(meter: _ProgramMeter, limits: Limits, caller: int) -> Limit | None:
    """Wait until the root ends or a limit is passed. The end of a child wakes this at once."""
    signals, wakeup = os.pipe()
    os.set_blocking(wakeup, False)
    signal.set_wakeup_fd(wakeup, warn_on_full_buffer=False)
    for number in STOP_SIGNALS:
        signal.signal(number, _wake)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    waiting = select.poll()
    waiting.register(signals, select.POLLIN)

    meter.reap()
    while meter.exit_code is None:
        woken = waiting.poll(meter.milliseconds_to_check())
        received = os.read(signals, 4096) if woken else b""
        if os.getppid() != caller or any(number in received for number in STOP_SIGNALS):
            raise InterruptedError(errno.EINTR, "the run was stopped from outside")
        meter.reap()
        due = meter.exit_code is None and not meter.milliseconds_to_check()
        if due and (reached := meter.check(limits)):
            return reached
    return None


def _wake(number: int, frame: object) -> None:
    """Nothing to do: a signal that has a handler is written to the wakeup descriptor."""
