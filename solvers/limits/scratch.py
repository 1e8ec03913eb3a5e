"""A temporary folder that goes away even if this process is killed."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeVar

from .limited import Finished, call_limited
from .usage import Limits
from .watch import Reader

T = TypeVar("T")

# `read` returns once this process and its forks, which hold the pipe, have all ended.
_CLEANUP_SCRIPT = 'trap "" HUP INT TERM; read -r line; rm -rf -- "$FOLDER"'


@contextmanager
def scratch_folder() -> Iterator[Path]:
    folder = Path(tempfile.gettempdir(), f"cardlab-{os.urandom(8).hex()}")
    with subprocess.Popen(
        ["/bin/sh", "-c", _CLEANUP_SCRIPT],
        env={"FOLDER": str(folder), "PATH": os.environ.get("PATH", "") + ":/bin:/usr/bin"},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as cleaner:
        try:
            folder.mkdir(mode=0o700)
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)
            cleaner.kill()


def call_with_scratch(
    function: Callable[[], T], limits: Limits, read: Reader | None = None
) -> Finished[T]:
    """Like `call_limited`, but the child's temporary files are removed even if it is killed."""
    with scratch_folder() as folder:
        use_folder = partial(setattr, tempfile, "tempdir", str(folder))
        return call_limited(function, limits, use_folder, read)


def require_room(folder: Path) -> None:
    """Raise OSError if the disk is full, so that no solver is blamed for a truncated file."""
    with tempfile.TemporaryFile(dir=folder) as probe:
        probe.write(os.urandom(1 << 16))
        probe.flush()
        os.fsync(probe.fileno())
