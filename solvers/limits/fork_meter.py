"""What a forked function uses, apart from the pages it inherits and the cost of forking."""

import mmap
import os
import signal
import time
from dataclasses import replace

from ..solver import Limit, Limits, Usage
from .meter import Meter, cpu_and_peak, own_cpu_and_peak, passed, total_cpu
from .processes import Reading, kill, tree_below


class Marks:
    """The child's own figures at the start and end of its work, in memory that the caller sees."""

    def __init__(self) -> None:
        shared = memoryview(mmap.mmap(-1, 48)).cast("d")
        # Each is CPU seconds, peak megabytes and the time, which is 0 until the others are set.
        self.start, self.stop = shared[:3], shared[3:]


def set_mark(mark: "memoryview[float]") -> None:
    if not mark[2]:
        mark[0], mark[1] = own_cpu_and_peak()
        mark[2] = time.monotonic()


class ForkMeter(Meter):
    """In the caller. The child stays unreaped until `finish`, so its id cannot pass to another."""

    def __init__(self, child: int, marks: Marks) -> None:
        super().__init__(tree_below(child, child), shortest_pause=0.02)
        self._child, self._marks = child, marks
        self._exit: tuple[int, float, float, float] | None = None

    def child_has_ended(self) -> bool:
        return not any(each.alive for each in self.tree.readings([self._child]))

    def _look(self, limits: Limits) -> Limit | None:
        started_at = self._marks.start[2]
        readings = list(self.tree.readings([self._child, *self.tree.pids()]))
        if not started_at or self._marks.stop[2]:
            # Preparing and handing back are not scored, but they must not go on for ever either.
            ample = Limits(
                limits.cpu_seconds + 60, limits.wall_seconds + 120, 2 * limits.memory_mb + 1024
            )
            memory = sum(self._net(each).memory_mb for each in readings) if started_at else 0.0
            usage = Usage(total_cpu(readings), time.monotonic() - self.started, memory)
            return passed(ample, usage)
        self._add([*map(self._net, readings)])
        return passed(limits, Usage(self.cpu, time.monotonic() - started_at, self.peak))

    def _net(self, reading: Reading) -> Reading:
        cpu, inherited_mb, _ = self._marks.start
        if reading.pid == self._child:
            reading = reading._replace(own_cpu=reading.own_cpu - cpu)
        if reading.forked:
            return reading._replace(memory_mb=max(0.0, reading.memory_mb - inherited_mb))
        return reading

    def finish(self, limits: Limits, reached: Limit | None) -> tuple[Usage, int]:
        """End the tree. Gives the totals, and the child's exit code."""
        ended_at = time.monotonic()
        exit_code, cpu, peak, others_cpu = self.kill_all()
        if self._marks.stop[2]:
            cpu, peak, ended_at = self._marks.stop
        cpu_before, inherited_mb, started_at = self._marks.start
        if not started_at:
            return Usage(0.0, ended_at - self.started, 0.0, reached), exit_code
        usage = Usage(
            max(self.cpu, cpu - cpu_before + others_cpu),
            max(0.0, ended_at - started_at),
            max(self.peak, peak - inherited_mb),
        )
        return replace(usage, reached=reached or passed(limits, usage)), exit_code

    def kill_all(self) -> tuple[int, float, float, float]:
        """The child's exit code, CPU time and peak, and the CPU time of those it left behind."""
        if self._exit is None:
            self._exit = self._kill_all()
        return self._exit

    def _kill_all(self) -> tuple[int, float, float, float]:
        others_cpu = 0.0
        # The child goes last, because it holds the orphans together.
        if not self._marks.stop[2]:
            kill([self._child], signal.SIGSTOP)
        while pids := self.tree.pids():
            readings = list(self.tree.readings(pids))
            others_cpu = max(others_cpu, total_cpu(readings))
            living = [each.pid for each in readings if each.alive]
            if not living and self.tree.pids() == pids:
                break
            kill(living)
            time.sleep(0.001)
        kill([-self._child, self._child])
        _, status, usage = os.wait4(self._child, 0)
        return os.waitstatus_to_exitcode(status), *cpu_and_peak(usage), others_cpu
