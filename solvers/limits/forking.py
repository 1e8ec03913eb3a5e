"""Starting a child that reports back through pipes."""

import gc
import os
import pickle
import resource
import signal
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import IO, Any

from .processes import STOP_SIGNALS, adopt_orphans


def fork_with_pipes(
    count: int,
    child: Callable[[list[int]], None],
    started: Callable[[int], object],
    cleanup: ExitStack,
) -> list[int]:
    """Call `child` in a fork with the pipes' writing ends, and return their reading ends.

    The first pipe is the child's standard output. STOP_SIGNALS stay blocked in the child, and
    here until `started` has been given the child's id and has arranged for its end.
    """
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    readers: list[int] = []
    writers: list[int] = []
    try:
        for _ in range(count):
            reader, writer = os.pipe()
            cleanup.callback(os.close, reader)
            readers.append(reader)
            writers.append(writer)
        if not (pid := os.fork()):
            _be_child(child, readers, writers)
        started(pid)
    finally:
        for writer in writers:
            os.close(writer)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return readers


def _be_child(child: Callable[[list[int]], None], readers: list[int], writers: list[int]) -> None:
    exit_code = 1
    try:
        gc.freeze()  # collecting the caller's objects would cost time and copy their pages
        for reader in readers:
            os.close(reader)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(writers[0], 1)
        adopt_orphans()
        child(writers)
        exit_code = 0
    finally:
        os._exit(exit_code)


def send(pipe: int, message: object) -> None:
    with open(pipe, "wb", closefd=False) as file:
        pickle.dump(message, file, protocol=5)  # writes arrays without copying them


def receive(file: IO[bytes]) -> Any:
    """What was sent, or None if the sender ended too early."""
    with suppress(EOFError, pickle.UnpicklingError):
        return pickle.load(file)
