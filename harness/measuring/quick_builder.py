"""One lasting child that builds small formulas, for which a fork each would cost more than they do.

The kernel ends it if a build is not over in a moment. That build, like any that fails, is then made
in a child of its own, under the configured limits.
"""

import gc
import os
import signal
import time
from contextlib import suppress
from functools import cache
from typing import IO, Any, NamedTuple, NoReturn

from ...solvers.limits.forking import receive, send
from ...solvers.limits.meter import own_cpu_and_peak, passed
from ...solvers.limits.processes import STOP_SIGNALS
from ...solvers.solver import Limits, Usage
from .building import Built, Recipe, build, preload

MOMENT = Limits(cpu_seconds=0.1, wall_seconds=0.1, memory_mb=32)


class _Child(NamedTuple):
    pid: int
    requests: int
    answers: IO[bytes]


class QuickBuilder:
    def __init__(self, limits: dict[str, Any]) -> None:
        self._limits = limits
        self._child: _Child | None = None
        self._promising = True

    def attempt(self, recipe: Recipe, size_only: bool) -> tuple[Built, Usage] | None:
        # A user's code may leave anything behind, and detection is part of the score.
        if not self._promising or recipe.encoding["file"] or recipe.detection != "none":
            return None
        child = self._child = self._child or _start(self._limits)
        with suppress(BrokenPipeError):
            send(child.requests, (recipe, size_only))
        if (answer := receive(child.answers)) is None:
            self.close()
        return answer

    def learn(self, usage: dict[str, Any]) -> None:
        """The next formula is likely to cost as much as the last one did, or more."""
        small = usage["cpu_seconds"] < MOMENT.cpu_seconds / 2
        self._promising = small and usage["peak_memory_mb"] < MOMENT.memory_mb

    def close(self) -> None:
        if self._child:
            child, self._child = self._child, None
            os.kill(child.pid, signal.SIGKILL)
            os.waitpid(child.pid, 0)
            os.close(child.requests)
            child.answers.close()


def _start(limits: dict[str, Any]) -> _Child:
    (asked, requests), (answers, answered) = os.pipe(), os.pipe()
    if not (pid := os.fork()):
        os.close(requests)  # so that it ends with the job
        os.close(answers)
        _serve(os.fdopen(asked, "rb"), answered, limits)
    os.close(asked)
    os.close(answered)
    return _Child(pid, requests, os.fdopen(answers, "rb"))


def _serve(requests: IO[bytes], answers: int, limits: dict[str, Any]) -> NoReturn:
    try:
        for number in (*STOP_SIGNALS, signal.SIGALRM):
            signal.signal(number, signal.SIG_DFL)
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        preload()
        cached = type(cache(int))
        caches = [each for each in gc.get_objects() if type(each) is cached]
        gc.freeze()
        _, inherited_mb = own_cpu_and_peak()
        while request := receive(requests):
            recipe, size_only = request
            signal.setitimer(signal.ITIMER_REAL, MOMENT.wall_seconds)
            started, cpu_before = time.monotonic(), time.process_time()
            built = build(recipe, limits, size_only)
            cpu, wall = time.process_time() - cpu_before, time.monotonic() - started
            signal.setitimer(signal.ITIMER_REAL, 0)
            usage = Usage(cpu, wall, own_cpu_and_peak()[1] - inherited_mb)
            if passed(MOMENT, usage):
                break
            send(answers, (built, usage))
            for each in caches:  # or the time to encode would depend on what came before
                each.cache_clear()
    finally:
        os._exit(0)
