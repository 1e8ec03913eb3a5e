"""What is kept of an output of any length: its head and tail, and its error message."""

import re
import signal

_KEPT_BYTES = 16_384  # at each end: room for a solver's banner, and for its final statistics
_LONGEST_COMPLAINT = 300  # characters, so that it fits into a message or a cell of runs.csv
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
# Indented lines are left out, because they are the frames of a traceback.
_BLAMING = re.compile(r"(?!\s).*(error|exception|fatal|assert|unsupported|invalid)", re.IGNORECASE)


class Excerpt:
    def __init__(self) -> None:
        self._head = self._tail = b""
        self._length = 0

    def add(self, data: bytes) -> None:
        room = _KEPT_BYTES - len(self._head)
        self._head += data[:room]
        self._tail = (self._tail + data[room:][-_KEPT_BYTES:])[-_KEPT_BYTES:]
        self._length += len(data)

    def text(self) -> str:
        left_out = self._length - len(self._head) - len(self._tail)
        gap = f"\n[{left_out:,} bytes left out]\n".encode() if left_out else b""
        return (self._head + gap + self._tail).decode(errors="replace")


def complaint(output: str) -> str:
    """What a failed process said: its first lines that speak of an error, or else its last."""
    lines = [line for line in _COLOURS.sub("", output).splitlines() if line.strip("c \t")]
    telling = [*filter(_BLAMING.match, lines)][:2] or lines[-2:]
    return " / ".join(" ".join(line.split()) for line in telling)[:_LONGEST_COMPLAINT]


def ending(exit_code: int) -> str:
    """How a process ended, in words."""
    if exit_code >= 0:
        return f"ended with exit code {exit_code}"
    return f"killed by signal {-exit_code} ({signal.strsignal(-exit_code)})"


def with_complaint(cause: str, said: str) -> str:
    return f"{cause}: {said}" if said else cause
