"""A temporary folder that goes away even if this process is killed."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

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


def require_room(folder: Path) -> None:
    """Raise OSError if the disk is full, so that no solver is blamed for a truncated file."""
    with tempfile.TemporaryFile(dir=folder) as probe:
        probe.write(os.urandom(1 << 16))
        probe.flush()
        os.fsync(probe.fileno())
