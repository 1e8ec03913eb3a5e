"""A job that outlived its run would compete for the cores with the run that resumes it."""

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
        signal.setitimer(signal.ITIMER_REAL, 0)  # Python drops the handler as it shuts down
