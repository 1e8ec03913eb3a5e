"""Calling a function under limits on CPU time, wall time and memory."""

import ctypes
import functools
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Generic, TextIO, TypeVar

from ...formula.errors import CardlabError
from ...programs.excerpt import complaint, ending, with_complaint
from .machine import is_machine_trouble
from .meter import Stopwatch
from .usage import Limits, Usage
from .watch import Reader, watch

T = TypeVar("T")

_malloc_trim = getattr(ctypes.CDLL(None), "malloc_trim", None)
_stopwatch: Stopwatch | None = None  # set in the child
_callers_streams: list[TextIO] = []  # kept, or freeing them would print their buffers twice


@dataclass(frozen=True, eq=False)
class Finished(Generic[T]):
    """`value` is None if `usage.reached` names a limit, or if `error` says what went wrong."""

    value: T | None
    error: str
    usage: Usage
    log: str  # the head and tail of the output
    complaint: str = ""  # of a program: one line with its own error message, in case it failed


def call_limited(
    function: Callable[[], T],
    limits: Limits,
    prepare: Callable[[], object] | None = None,
    read: Reader | None = None,
) -> Finished[T]:
    """Call `prepare` and then the function in a forked child. Only the function is measured.

    `read` is given what the child writes to descriptor 1, as it arrives, in place of the log.
    Raises OSError if the machine fails, such as by a full disk, here or in the function.
    """
    if _malloc_trim is not None:
        _malloc_trim(0)  # otherwise memory that the caller has freed could be used unmeasured
    stopwatch, stream = Stopwatch(supervising=False), _error_stream()
    watched = watch(lambda: _call(function, prepare, stopwatch, stream), stopwatch, limits, read)
    crash = with_complaint(ending(watched.exit_code), complaint(watched.errors))
    value, error = watched.report or (None, crash)
    if isinstance(error, OSError):
        raise error
    usage = watched.usage
    if isinstance(error, MemoryError):
        usage = replace(usage, reached="memory_mb")
    if usage.reached:
        return Finished(None, "", usage, watched.errors)
    return Finished(value, str(error), usage, watched.errors)


def stop_measuring() -> None:
    """Within a limited call: what the function does from here on is not measured."""
    if _stopwatch is not None:
        _stopwatch.stop()


@contextmanager
def unmeasured() -> Iterator[None]:
    """Within a limited call: the time of this step, which must be short, does not count."""
    wall, cpu = time.monotonic(), time.process_time()
    yield
    if _stopwatch is not None:
        _stopwatch.leave_out(time.process_time() - cpu, time.monotonic() - wall)


def measured_seconds() -> float:
    """A clock of this process's CPU time that stands still in unmeasured steps."""
    return time.process_time() - (_stopwatch.left_out if _stopwatch else 0.0)


@functools.cache
def _error_stream() -> TextIO:
    return open(2, "w", buffering=1, encoding="utf-8", errors="replace", closefd=False)


def _call(
    function: Callable[[], T],
    prepare: Callable[[], object] | None,
    stopwatch: Stopwatch,
    stream: TextIO,
) -> tuple[T | None, str | OSError | MemoryError]:
    global _stopwatch
    _stopwatch = stopwatch
    _callers_streams.extend((sys.stdout, sys.stderr))
    sys.stdout = sys.stderr = stream
    try:
        if prepare:
            prepare()
        stopwatch.start()
        return function(), ""
    except BaseException as error:
        stopwatch.stop()
        return None, _failure(error)
    finally:
        stopwatch.stop()
        stream.flush()


def _failure(error: BaseException) -> str | OSError | MemoryError:
    if isinstance(error, OSError) and is_machine_trouble(error):
        return error
    if isinstance(error, CardlabError):
        return str(error)
    traceback.print_exc()
    if isinstance(error, MemoryError):
        return MemoryError()
    return " ".join(f"{type(error).__name__}: {error}".split())[:300].removesuffix(":")
