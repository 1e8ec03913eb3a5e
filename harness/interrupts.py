"""Ctrl-C of a workflow. Snakemake would report it as a failure of every job that was running."""

import logging
import signal
import threading
from contextlib import suppress

import psutil

INTERRUPTED = threading.Event()
_GRACE_SECONDS = 2  # ample for a job that got the signal itself to end


def interrupt_workflow(*_: object) -> None:
    """The handler of SIGINT. A terminal signals the jobs too, and `kill -INT` does not."""
    INTERRUPTED.set()
    logging.disable()
    timer = threading.Timer(_GRACE_SECONDS, _pass_on, [psutil.Process().children(recursive=True)])
    timer.daemon = True
    timer.start()
    raise KeyboardInterrupt


def _pass_on(jobs: list[psutil.Process]) -> None:
    for job in jobs:
        with suppress(psutil.Error):
            job.send_signal(signal.SIGINT)
