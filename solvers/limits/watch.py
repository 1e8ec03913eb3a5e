"""Forking a child, and watching it from the caller until it reports or passes a limit."""

import gc
import io
import os
import pickle
import resource
import select
import signal
import traceback
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from typing import Generic, NoReturn, TypeVar

from ...programs.excerpt import Excerpt
from .lifeline import kill_on_close
from .meter import Meter, Stopwatch
from .processes import Tree, adopt_orphans, may_have_children, tree_below
from .usage import Limit, Limits, Usage, passed

T = TypeVar("T")
Reader = Callable[[bytes], None]

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@dataclass(frozen=True, eq=False)
class Watched(Generic[T]):
    report: T | None  # None if the child ended without one
    usage: Usage
    exit_code: int  # the child's; negative for a signal
    log: str
    errors: str  # the log, without what went to the reader


def watch(
    work: Callable[[], T], stopwatch: Stopwatch, limits: Limits, read: Reader | None = None
) -> Watched[T]:
    """Call `work` in a fork. It must start the stopwatch. `read` gets its standard output."""
    with ExitStack() as cleanup:
        with ExitStack() as after_fork:
            # Block signals until the clean-up that kills the child has been registered.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
            after_fork.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
            lifeline = _pipe(after_fork, cleanup)
            reports, errors = _pipe(cleanup, after_fork), _pipe(cleanup, after_fork)
            output = _pipe(cleanup, after_fork) if read else errors
            if not (child := os.fork()):
                _be_child(work, stopwatch, lifeline, reports, output, errors)
            meter = Meter(tree := tree_below(child), stopwatch)
            cleanup.callback(meter.end)
        pipes = _Pipes(tree, meter, limits, reports[0], {errors[0]: None, output[0]: read})
        report = None
        with suppress(EOFError, pickle.UnpicklingError):
            report = pickle.load(io.BufferedReader(pipes))
        usage, exit_code = meter.end()
        reached = pipes.reached or (passed(limits, usage) if any(stopwatch.started) else None)
        return Watched(report, replace(usage, reached=reached), exit_code, *pipes.finish())


def _pipe(closes_reader: ExitStack, closes_writer: ExitStack) -> tuple[int, int]:
    reader, writer = os.pipe()
    closes_reader.callback(os.close, reader)
    closes_writer.callback(os.close, writer)
    return reader, writer


def _be_child(
    work: Callable[[], object],
    stopwatch: Stopwatch,
    lifeline: tuple[int, int],
    *pipes: tuple[int, int],
) -> NoReturn:
    try:
        gc.freeze()  # collecting the caller's objects would cost time and copy their pages
        os.setpgid(0, 0)
        adopt_orphans()
        kill_on_close(lifeline[0], os.getpid())
        if not stopwatch.supervising:  # a supervisor must outlive its caller to kill daemons
            os.close(lifeline[1])
        for reader in {reader for reader, _ in pipes}:
            os.close(reader)
        reports, output, errors = (writer for _, writer in pipes)
        for number, source in enumerate((os.open(os.devnull, os.O_RDONLY), output, errors)):
            os.dup2(source, number)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.set_wakeup_fd(-1)
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_SETMASK, ())
        report = work()
        with open(reports, "wb", closefd=False) as file:
            pickle.dump(report, file, protocol=5)  # writes arrays without copying them
        while may_have_children():  # the caller ends this process, after those that it left behind
            signal.pause()
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


class _Pipes(io.RawIOBase):
    """A stream of the child's report. While it waits, it collects output and checks limits."""

    def __init__(
        self,
        tree: Tree,
        meter: Meter,
        limits: Limits,
        reports: int,
        outputs: dict[int, Reader | None],
    ) -> None:
        self.reached: Limit | None = None
        self._tree, self._meter, self._limits = tree, meter, limits
        self._reports, self._outputs = reports, outputs
        self._log, self._errors = Excerpt(), Excerpt()
        self._waiting = select.poll()
        for pipe in (reports, *outputs):
            self._waiting.register(pipe, select.POLLIN)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # pyright: ignore[reportIncompatibleMethodOverride]
        while not self.reached:
            if self._reports in self._read_outputs(self._meter.milliseconds_to_check()):
                return os.readv(self._reports, [buffer])
            if not self._meter.milliseconds_to_check():
                # The pipe may stay open after the child has ended, if its children hold it.
                if self._tree.top_has_ended() and self._reports not in self._read_outputs(0):
                    break
                self.reached = self._meter.check(self._limits)
        return 0

    def finish(self) -> tuple[str, str]:
        """All the output, and the part of it that no reader took."""
        self._waiting.unregister(self._reports)
        while self._read_outputs(0):
            pass
        return self._log.text(), self._errors.text()

    def _read_outputs(self, milliseconds: float) -> list[int]:
        """Wait up to that long, read the output that is ready, and return the ready pipes."""
        ready = [pipe for pipe, _ in self._waiting.poll(milliseconds)]
        for pipe in self._outputs.keys() & ready:
            if data := os.read(pipe, 1 << 16):
                self._log.add(data)
                if read := self._outputs[pipe]:
                    read(data)
                else:
                    self._errors.add(data)
            else:
                self._waiting.unregister(pipe)
        return ready
