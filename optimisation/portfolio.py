"""Running searches side by side, each in a process of its own.

    caller ← one stream of events ← relay process ← a pipe for each ← searches

The caller only waits for events, so it can stop at once, whatever the solvers are doing.
"""

import os
import signal
import sys
import traceback
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection, Pipe, wait
from typing import NoReturn, TypeAlias

from ..formula.errors import CardlabError, TooLargeError, UnsupportedError
from ..programs.excerpt import Excerpt, complaint, ending, with_complaint
from ..solvers.limits.scratch import call_with_scratch
from .search import Event, FailureEvent, MessageEvent
from .session import no_limits
from .stream import event_reader, event_writer

# A search that has been given its problem and settings, and needs only a way to send events.
_Start: TypeAlias = Callable[[Callable[[Event], object]], None]

_OUT_OF_MEMORY = "the search ran out of memory"


class _SettledError(Exception):
    """Raised to leave the limited call, which then ends every search."""


def run_portfolio(
    searches: Sequence[_Start], receive: Callable[[Event], bool], seconds: float
) -> bool:
    """Pass events to `receive` until it returns True, all searches end, or the time is up.

    Returns whether the time was up. No process or file is left behind in any case.
    """

    def until_settled(event: Event) -> None:
        if receive(event):
            raise _SettledError

    read = event_reader(until_settled)
    try:
        relay = call_with_scratch(lambda: _relay(searches), no_limits(seconds), read)
    except _SettledError:
        return False
    if relay.usage.reached == "memory_mb":
        receive(FailureEvent(TooLargeError(_OUT_OF_MEMORY)))
    elif relay.error:
        receive(FailureEvent(CardlabError(f"the search failed: {relay.error}")))
    return relay.usage.reached == "wall_seconds"


def _relay(searches: Sequence[_Start]) -> None:
    """Start the searches, and merge their events and whatever they print into one stream."""
    printed, printing = os.pipe()
    send, said = event_writer(printing), Excerpt()
    os.dup2(printing, 2)

    children: dict[Connection, int] = {}
    for search in searches:
        reader, writer = Pipe(duplex=False)
        children[reader] = os.fork() or _run_search(search, writer)
        writer.close()
    while children:
        ready = wait([printed, *children])
        if printed in ready:  # first, so that a search's last words come before its end
            said.add(text := os.read(printed, 1 << 16))
            send(MessageEvent(text.decode(errors="replace").rstrip("\n")))
        for reader in [each for each in children if each in ready]:
            try:
                send(reader.recv())
            except (EOFError, OSError):  # OSError if it was killed in the middle of an event
                # A search that finishes sends a proof, after which the caller ignores this failure.
                status = os.waitpid(children.pop(reader), 0)[1]
                cause = f"the search failed: {ending(os.waitstatus_to_exitcode(status))}"
                send(FailureEvent(CardlabError(with_complaint(cause, complaint(said.text())))))


def _run_search(search: _Start, pipe: Connection) -> NoReturn:
    try:
        signal.signal(signal.SIGXCPU, signal.SIG_DFL)
        search(pipe.send)
    except MemoryError:
        pipe.send(FailureEvent(TooLargeError(_OUT_OF_MEMORY)))
    except (CardlabError, OSError) as error:
        # Another search may do without the encoding that does not apply or does not fit.
        fatal = not isinstance(error, UnsupportedError | TooLargeError)
        pipe.send(FailureEvent(error, fatal))
    except BaseException:
        traceback.print_exc()
        sys.stderr.flush()
    finally:
        os._exit(1)
