"""Events on their way from a limited call to its caller, over the call's standard output."""

import os
import pickle
import struct
from collections.abc import Callable

from .search import Event

_LENGTH = struct.Struct("Q")  # of the pickled event that follows it in the stream


def event_writer(printed: int) -> Callable[[Event], None]:
    """Take over standard output for events. What is printed goes to that descriptor instead."""
    stream = os.fdopen(os.dup(1), "wb")
    os.dup2(printed, 1)

    def send(event: Event) -> None:
        data = pickle.dumps(event)
        stream.writelines([_LENGTH.pack(len(data)), data])
        stream.flush()

    return send


def event_reader(receive: Callable[[Event], object]) -> Callable[[bytes], None]:
    """A reader for `call_limited`, which passes each event on once it is whole."""
    unread = bytearray()

    def read(data: bytes) -> None:
        unread.extend(data)
        while len(unread) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(unread)[0]
            if len(unread) < end:
                break
            event = pickle.loads(unread[_LENGTH.size : end])
            del unread[:end]
            receive(event)

    return read
