"""The CPU time, wall time and memory of a forked child and all its descendants."""

import mmap
import os
import resource
import sys
import time
from dataclasses import replace

from .processes import MB, Reading, Tree, total_cpu
from .usage import Limit, Limits, Usage, passed

_MAXRSS_PER_MB = MB if sys.platform == "darwin" else 1024
_COUNTER_SLACK_MB = 2  # the kernel counts resident pages in batches
# Seconds between two readings. They trade the cost of watching against how far a run can exceed a
# limit, and benchmarks/bench_limits.py measures both.
_SHORTEST_PAUSE, _USUAL_PAUSE, _LARGE_TREE_PAUSE, _IDLE_PAUSE = 0.0005, 0.02, 0.1, 0.5
_CPU, _PEAK, _TIME = range(3)


class Stopwatch:
    """The child's usage at the start and end of its work, in memory shared with the caller.

    A child that is `supervising` only waits for a program, so its own use does not count.
    """

    def __init__(self, supervising: bool) -> None:
        self.supervising = supervising
        self.left_out = 0.0  # CPU seconds
        shared = memoryview(mmap.mmap(-1, 48)).cast("d")
        # The time is written last, and is 0 until then.
        self.started, self.stopped = shared[:3], shared[3:]

    def start(self, at: float | None = None) -> None:
        self.started[_CPU], self.started[_PEAK] = self._cpu_and_peak()
        self.started[_TIME] = at or time.monotonic()

    def stop(self) -> None:
        if not self.stopped[_TIME]:
            self.stopped[_CPU], self.stopped[_PEAK] = self._cpu_and_peak()
            self.stopped[_TIME] = time.monotonic()

    def leave_out(self, cpu_seconds: float, wall_seconds: float) -> None:
        if self.started[_TIME] and not self.stopped[_TIME]:
            self.left_out += cpu_seconds
            self.started[_CPU] += cpu_seconds
            self.started[_TIME] += wall_seconds

    def _cpu_and_peak(self) -> tuple[float, float]:
        own_cpu, own_peak = _cpu_and_peak(resource.getrusage(resource.RUSAGE_SELF))
        cpu, peak = _cpu_and_peak(resource.getrusage(resource.RUSAGE_CHILDREN))
        if self.supervising:
            # A program's ru_maxrss starts at its parent's size, so only a larger value is real.
            return cpu, peak if peak > own_peak + _COUNTER_SLACK_MB else 0.0
        return own_cpu + cpu, max(own_peak, peak)


class Meter:
    """Measures from the caller. The child is reaped only in `end`, so its id is not reused."""

    def __init__(self, tree: Tree, stopwatch: Stopwatch) -> None:
        self._tree, self._stopwatch = tree, stopwatch
        self._forked_at = time.monotonic()
        self._cpu = self._peak = 0.0
        self._own_cpu: dict[int, float] = {}
        # A fork reports its peak memory when it ends. A small program's peak must be sampled.
        self._shortest_pause = _SHORTEST_PAUSE if stopwatch.supervising else _USUAL_PAUSE
        self._next_check = self._forked_at + self._shortest_pause
        self._busy_at, self._busy_cpu = self._forked_at, 0.0  # when it last used much CPU time
        self._ended: tuple[Usage, int] | None = None

    def milliseconds_to_check(self) -> float:
        return 1000 * max(0.0, self._next_check - time.monotonic())

    def check(self, limits: Limits) -> Limit | None:
        """Look at the living processes, and name the limit that they have passed."""
        now = time.monotonic()
        reached = self._look(limits)
        cost = time.monotonic() - now
        usual = min((now - self._forked_at) / 10, _USUAL_PAUSE)
        pause = max(self._shortest_pause, usual, min(4 * cost, _LARGE_TREE_PAUSE))
        self._next_check = now + cost + max(pause, self._idle_pause(now, limits))
        return reached

    def _idle_pause(self, now: float, limits: Limits) -> float:
        """A run that sleeps is read less and less often, but again at its wall time limit."""
        if self._cpu >= self._busy_cpu + _USUAL_PAUSE:
            self._busy_at, self._busy_cpu = now, self._cpu
        wall_left = self._stopwatch.started[_TIME] + limits.wall_seconds - now
        return min((now - self._busy_at) / 2, _IDLE_PAUSE, wall_left)

    def end(self) -> tuple[Usage, int]:
        """Kill what is left of the tree. Returns the totals, and the child's exit code."""
        self._ended = self._ended or self._end()
        return self._ended

    def _look(self, limits: Limits) -> Limit | None:
        started_at = self._stopwatch.started[_TIME]  # read first, since it is written last
        readings = [*map(self._net, self._tree.readings([self._tree.top, *self._tree.pids()]))]
        sizes = [reading.memory_mb for reading in readings]
        if not started_at or self._stopwatch.stopped[_TIME]:
            # Setting up and returning the result are not measured, but have generous limits.
            ample = Limits(
                limits.cpu_seconds + 60, limits.wall_seconds + 120, 2 * limits.memory_mb + 1024
            )
            wall, memory = time.monotonic() - self._forked_at, sum(sizes) if started_at else 0.0
            return passed(ample, Usage(total_cpu(readings), wall, memory))
        # A process that nobody waits for adds its time to no parent, so remember it here.
        self._own_cpu.update((each.pid, each.own_cpu) for each in readings)
        self._cpu = max(self._cpu, total_cpu(readings), sum(self._own_cpu.values()))
        self._peak = max([self._peak, *sizes])
        if sum(sizes) > self._peak:
            shares = map(self._tree.share_mb, readings)  # slow, so only for a new peak
            self._peak = max(self._peak, sum(map(min, sizes, shares)))
        cpu_before, _, started_at = self._stopwatch.started
        return passed(
            limits, Usage(self._cpu - cpu_before, time.monotonic() - started_at, self._peak)
        )

    def _net(self, reading: Reading) -> Reading:
        """The reading less a supervisor's own usage, and less the memory that a fork inherited."""
        if self._stopwatch.supervising and reading.pid == self._tree.top:
            return reading._replace(own_cpu=0.0, memory_mb=0.0)
        inherited_mb = self._stopwatch.started[_PEAK]
        if reading.forked:
            return reading._replace(memory_mb=max(0.0, reading.memory_mb - inherited_mb))
        return reading

    def _end(self) -> tuple[Usage, int]:
        ended_at, stopwatch = time.monotonic(), self._stopwatch
        others_cpu, status, last = self._tree.kill()
        cpu, peak = (0.0, 0.0) if stopwatch.supervising else _cpu_and_peak(last)
        if stopwatch.stopped[_TIME]:
            cpu, peak, ended_at = stopwatch.stopped
        cpu_before, inherited_mb, started_at = stopwatch.started
        usage = Usage(
            max(0.0, max(self._cpu, cpu + others_cpu) - cpu_before),
            max(0.0, ended_at - (started_at or self._forked_at)),
            max(self._peak, peak - inherited_mb),
        )
        if not started_at:
            usage = replace(usage, cpu_seconds=0.0, peak_memory_mb=0.0)
        return usage, os.waitstatus_to_exitcode(status)


def _cpu_and_peak(usage: resource.struct_rusage) -> tuple[float, float]:
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / _MAXRSS_PER_MB
