"""Running a function or a program under limits on CPU time, wall time and memory."""

import signal
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from ..solver import Limits, Usage
from .forked import Result, run_forked
from .machine import is_machine_trouble
from .supervisor import Program, run_supervised

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Finished(Generic[T]):
    """There is a value unless `usage.reached` names a limit or `error` says what went wrong."""

    value: T | None
    error: str
    usage: Usage
    log: str  # the head and tail of the output


def call_limited(
    function: Callable[[], T], limits: Limits, prepare: Callable[[], object] | None = None
) -> Finished[T]:
    """Call `prepare` and then the function in a forked child. Only the function is measured.

    Raises OSError for trouble of the machine, such as a full disk, met here or by the function.
    """
    usage, exit_code, log, result = run_forked(function, limits, prepare)
    if result is None:
        last_words = log.strip().rpartition("\n")[2][:200]
        result = Result(error=": ".join(filter(None, [ending(exit_code), last_words])))
    if result.trouble:
        raise result.trouble
    if result.out_of_memory:
        usage = replace(usage, reached="memory_mb")
    if usage.reached:
        return Finished(None, "", usage, log)
    return Finished(result.value, result.error, usage, log)


def run_limited(program: Program, limits: Limits, read: Callable[[bytes], None]) -> Finished[int]:
    """Run the program, and pass its standard output to `read`. The value is its exit code."""
    try:
        usage, exit_code, log = run_supervised(program, limits, read)
    except OSError as error:
        if is_machine_trouble(error) or error.filename != program.arguments[0]:
            raise
        return Finished(
            None, f"cannot start {error.filename}: {error.strerror}", Usage(0, 0, 0), ""
        )
    return Finished(None if usage.reached else exit_code, "", usage, log)


def ending(exit_code: int) -> str:
    """How a process ended, in words."""
    if exit_code >= 0:
        return f"ended with exit code {exit_code}"
    return f"killed by signal {-exit_code} ({signal.strsignal(-exit_code)})"
