"""Ending a job when Snakemake is killed, so that it cannot compete with the resumed workflow."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager


def end_with_parent() -> None:
    parent = os.getppid()

    def check(*_: object) -> None:
        if os.getppid() != parent:
            signal.setitimer(signal.ITIMER_REAL, 0)
            os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGALRM, check)
    signal.setitimer(signal.ITIMER_REAL, 1, 1)


@contextmanager
def ending_with_parent() -> Iterator[None]:
    end_with_parent()
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)  # an alarm during shutdown would kill the job
