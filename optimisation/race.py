"""Running searches side by side in child processes, until the first has finished.

The caller stays in Python, so a signal reaches it at once, whatever the solvers are doing.
"""

import os
import pickle
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn, TypeAlias

from ..formula.cnf import Model
from ..formula.errors import CardlabError, TooLargeError, UnsupportedError
from ..solvers.limits.limited import call_limited, ending
from ..solvers.limits.scratch import scratch_folder
from .session import no_limits

Report: TypeAlias = Callable[[Model], None]
# It reports models, an optimal one among them if there is any, and then returns.
Search: TypeAlias = Callable[[Report], None]
_Message: TypeAlias = Model | Exception

_OUT_OF_MEMORY = "the search ran out of memory"


class _FinishedError(Exception):
    """Holds a search's last model. Raising it leaves the watch, which ends the other searches."""


def race(searches: Sequence[Search], report: Report) -> Model | None:
    """Pass on every model until one search finishes, and give its last. Raise if none can."""
    setbacks: list[Exception] = []
    unread = b""

    def read(data: bytes) -> None:
        nonlocal unread
        *names, unread = (unread + data).split(b"\n")
        for file in (folder / name.decode() for name in names):
            message: _Message = pickle.loads(file.read_bytes())
            file.unlink()
            if isinstance(message, UnsupportedError | TooLargeError):
                setbacks.append(message)  # another search may do without
            elif isinstance(message, Exception):
                raise message
            else:
                report(message)

    errors = os.dup(2)
    try:
        with scratch_folder() as folder:
            finished = call_limited(
                lambda: _start(searches, folder, errors), no_limits(), read=read
            )
    except _FinishedError as first:
        return first.args[0]
    finally:
        os.close(errors)
    if finished.usage.reached:
        raise TooLargeError(_OUT_OF_MEMORY)
    raise (
        setbacks[0] if setbacks else CardlabError(f"the search {finished.value or finished.error}")
    )


def _start(searches: Sequence[Search], folder: Path, errors: int) -> str:
    """In the watched child. If the caller lets it return, it says how the first search ended."""
    tempfile.tempdir = str(folder)  # so that a solver's files go too when it is killed
    names = os.dup(1)
    for stream in (1, 2):
        os.dup2(errors, stream)
    children = [os.fork() or _be_search(search, folder, names) for search in searches]
    codes = [os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) for child in children]
    return ending(codes[0])


def _be_search(search: Search, folder: Path, names: int) -> NoReturn:
    def send(message: _Message) -> None:
        # Only a short write to a pipe is sure not to mix with another's, so it names a file.
        file = folder / f"message-{os.getpid()}"
        while file.exists():  # the caller has not read the last one yet
            time.sleep(0.001)
        try:
            file.write_bytes(pickle.dumps(message))
        except OSError:
            file.unlink(missing_ok=True)
            raise
        os.write(names, f"{file.name}\n".encode())

    def report(model: Model) -> None:
        nonlocal last
        send(last := model)

    last = None
    try:
        search(report)
        send(_FinishedError(last))
    except MemoryError:
        send(TooLargeError(_OUT_OF_MEMORY))
    except (CardlabError, OSError) as error:
        send(error)
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stderr.flush()
        os._exit(1)
