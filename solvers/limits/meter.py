"""Adding up the CPU time and memory of a process tree."""

import resource
import sys
import time
from abc import ABC, abstractmethod

from ..solver import Limit, Limits, Usage
from .processes import MB, Reading, Tree

_MAXRSS_PER_MB = MB if sys.platform == "darwin" else 1024
_LONGEST_PAUSE = 0.02


class Meter(ABC):
    """Looks at a tree now and then: often while it is young, and less if looking is slow."""

    def __init__(self, tree: Tree, shortest_pause: float) -> None:
        self.tree = tree
        self.started = time.monotonic()
        self.cpu = self.peak = 0.0
        self._own_cpu: dict[int, float] = {}
        self._shortest_pause = shortest_pause
        self._next_check = self.started + shortest_pause

    def milliseconds_to_check(self) -> float:
        return 1000 * max(0.0, self._next_check - time.monotonic())

    def check(self, limits: Limits) -> Limit | None:
        """Look at the living processes, and name the limit that they have passed."""
        now = time.monotonic()
        reached = self._look(limits)
        cost = time.monotonic() - now
        usual = min((now - self.started) / 10, _LONGEST_PAUSE)
        self._next_check = now + cost + max(self._shortest_pause, usual, min(4 * cost, 0.1))
        return reached

    @abstractmethod
    def _look(self, limits: Limits) -> Limit | None: ...

    def _add(self, readings: list[Reading], reaped_cpu: float = 0.0) -> None:
        # The time of a process that nobody waits for reaches no parent: remember it here.
        self._own_cpu.update((each.pid, each.own_cpu) for each in readings)
        self.cpu = max(self.cpu, reaped_cpu + total_cpu(readings), sum(self._own_cpu.values()))
        sizes = [reading.memory_mb for reading in readings]
        self.peak = max([self.peak, *sizes])
        if len(sizes) > 1 and sum(sizes) > self.peak:
            shares = map(self.tree.share_mb, readings)  # slow, so only for a new peak
            self.peak = max(self.peak, sum(map(min, sizes, shares)))


def passed(limits: Limits, usage: Usage) -> Limit | None:
    if usage.peak_memory_mb > limits.memory_mb:
        return "memory_mb"
    if usage.cpu_seconds > limits.cpu_seconds:
        return "cpu_seconds"
    return "wall_seconds" if usage.wall_seconds > limits.wall_seconds else None


def total_cpu(readings: list[Reading]) -> float:
    return sum(each.own_cpu + each.waited_cpu for each in readings)


def cpu_and_peak(usage: resource.struct_rusage) -> tuple[float, float]:
    """In seconds and megabytes."""
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / _MAXRSS_PER_MB


def own_cpu_and_peak() -> tuple[float, float]:
    """Of this process and the children that it has waited for."""
    own_cpu, own_peak = cpu_and_peak(resource.getrusage(resource.RUSAGE_SELF))
    waited_cpu, waited_peak = cpu_and_peak(resource.getrusage(resource.RUSAGE_CHILDREN))
    return own_cpu + waited_cpu, max(own_peak, waited_peak)
