"""Running a function in a fork that the caller itself watches: a supervisor would cost another."""

import ctypes
import functools
import io
import os
import select
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, NamedTuple, TextIO

from ...formula.errors import CardlabError
from ..solver import Limit, Limits, Usage
from .excerpt import Excerpt
from .fork_meter import ForkMeter, Marks, set_mark
from .forking import fork_with_pipes, receive, send
from .lifeline import tie
from .machine import is_machine_trouble
from .processes import STOP_SIGNALS

_malloc_trim = getattr(ctypes.CDLL(None), "malloc_trim", None)
_marks: Marks | None = None  # set in the child


class Result(NamedTuple):
    value: Any = None
    error: str = ""
    out_of_memory: bool = False
    trouble: OSError | None = None


def run_forked(
    function: Callable[[], object], limits: Limits, prepare: Callable[[], object] | None
) -> tuple[Usage, int, str, Result | None]:
    """What the function used, the child's exit code, its log, and the result if it sent one."""
    if _malloc_trim is not None:
        _malloc_trim(0)  # or the function could fill the caller's freed pages unnoticed
    marks, stream, meters = Marks(), _error_stream(), []
    with ExitStack() as cleanup:
        lifeline, held = os.pipe()
        cleanup.callback(os.close, lifeline)
        cleanup.callback(os.close, held)

        def be_child(pipes: list[int]) -> None:
            global _marks
            _marks = marks
            _detach(lifeline, held)
            # Dropping the caller's streams would flush what they hold a second time.
            _callers_streams = sys.stdout, sys.stderr
            sys.stdout = sys.stderr = stream
            _hand_back(_call(function, prepare, marks), pipes[1])

        def started(child: int) -> None:
            meters.append(ForkMeter(child, marks))
            cleanup.callback(meters[0].kill_all)

        output, results = fork_with_pipes(2, be_child, started, cleanup)
        watch = _Watch(meters[0], limits, output, results)
        result = receive(io.BufferedReader(watch))
        usage, exit_code = meters[0].finish(limits, watch.reached)
        return usage, exit_code, watch.whole_log(), result


def stop_measuring() -> None:
    """Within a limited call: what the function does from here on is not measured."""
    if _marks is not None:
        set_mark(_marks.stop)


class _Watch(io.RawIOBase):
    """The pipe of the result. While it is awaited, the log is kept and the limits are checked."""

    def __init__(self, meter: ForkMeter, limits: Limits, output: int, results: int) -> None:
        self.reached: Limit | None = None
        self._meter, self._limits, self._output, self._results = meter, limits, output, results
        self._log = Excerpt()
        self._waiting = select.poll()
        self._waiting.register(output, select.POLLIN)
        self._waiting.register(results, select.POLLIN)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self.reached:
            ready = dict(self._waiting.poll(self._meter.milliseconds_to_check()))
            if self._output in ready:
                self._read_output()
            if self._results in ready:
                return os.readv(self._results, [buffer])
            if not self._meter.milliseconds_to_check():
                if self._meter.child_has_ended():  # its own children may keep the pipe open
                    break
                self.reached = self._meter.check(self._limits)
        return 0

    def whole_log(self) -> str:
        self._waiting.unregister(self._results)
        while self._waiting.poll(0):
            self._read_output()
        return self._log.text()

    def _read_output(self) -> None:
        if data := os.read(self._output, 1 << 16):
            self._log.add(data)
        else:
            self._waiting.unregister(self._output)


@functools.cache
def _error_stream() -> TextIO:
    return open(2, "w", buffering=1, encoding="utf-8", errors="replace", closefd=False)


def _detach(lifeline: int, held: int) -> None:
    os.setpgid(0, 0)
    os.dup2(1, 2)
    tie(lifeline, os.getpid())
    os.close(held)
    signal.set_wakeup_fd(-1)
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())


def _call(
    function: Callable[[], object], prepare: Callable[[], object] | None, marks: Marks
) -> Result:
    try:
        if prepare:
            prepare()
        set_mark(marks.start)
        value = function()
        set_mark(marks.stop)
        return Result(value)
    except BaseException as error:
        set_mark(marks.stop)
        return _failure(error)


def _hand_back(result: Result, pipe: int) -> None:
    sys.stderr.flush()
    try:
        send(pipe, result)
    except Exception:
        traceback.print_exc()
        raise
    while _may_have_children():  # the caller ends this process, after any that it has left behind
        signal.pause()


def _may_have_children() -> bool:
    if sys.platform == "linux":
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return False
    return True


def _failure(error: BaseException) -> Result:
    if isinstance(error, OSError) and is_machine_trouble(error):
        return Result(trouble=error)
    if isinstance(error, CardlabError):
        return Result(error=str(error))
    traceback.print_exc()
    summary = " ".join(f"{type(error).__name__}: {error}".split())[:300].removesuffix(":")
    return Result(error=summary, out_of_memory=isinstance(error, MemoryError))
