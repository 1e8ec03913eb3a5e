"""The head and tail of an output of any length."""

_KEPT_BYTES = 16_384  # at each end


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
