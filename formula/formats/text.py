"""Text files as people save them: compressed or not, in any Unicode form, with any line ends."""

import codecs
import os
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path

from ..errors import InputError, warn
from .causes import broken, decoded
from .compression import decompressed, peek

MAX_FILE_BYTES = 8 << 30  # after decompression; its clauses take about as much memory
MAX_TEXT_BYTES = 256 << 20  # of one line, and of a file that is read in one piece
# Beyond MAX_TEXT_BYTES, a file that expands more than this is taken for a compression bomb. The
# public benchmarks that cardlab is measured on expand at most 35 times.
_MAX_EXPANSION = 150

# Small enough that the arrays made from one piece stay in the processor's cache.
_PIECE_BYTES = 1 << 17
# UTF-32 comes first, because its little-endian mark begins like that of UTF-16.
_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}


def display_name(path: Path | str) -> str:
    return "standard input" if str(path) == "-" else str(path)


def read_text(path: Path | str) -> str:
    """The whole text, with \\n for line ends. "-" is standard input.

    A line that is not UTF-8 is read as Windows-1252, with a warning unless only its # comment
    is affected.
    """
    lines = b"".join(read_pieces(path, MAX_TEXT_BYTES)).split(b"\n")
    for number, line in enumerate(lines, 1):
        if not line.partition(b"#")[0].isascii() and decoded(line).encode() != line:
            warn(
                f"{display_name(path)}, line {number}: not UTF-8, so read as Windows-1252; "
                "save the file as UTF-8 if that is wrong"
            )
            break
    return "\n".join(map(decoded, lines))


def read_pieces(path: Path | str, limit: int = MAX_FILE_BYTES) -> Iterator[bytes]:
    """The text in pieces of whole lines that end in \\n, except perhaps the last.

    UTF-16 and UTF-32 are converted to UTF-8. Other bytes are left as they are.
    """
    name, line = display_name(path), 1
    for piece in _whole_lines(_narrowed(_content(path, limit), name), name):
        if line == 1:
            piece = piece.removeprefix(codecs.BOM_UTF8)
        if b"\r" in piece:
            # The first form results from converting a file to CRLF twice.
            piece = piece.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\0" in piece:
            line += piece.count(b"\n", 0, piece.index(b"\0"))
            raise broken(name, line, "binary data; the file is damaged, or is not a text file")
        line += piece.count(b"\n")
        yield piece.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def _content(path: Path | str, limit: int) -> Iterator[bytes]:
    """The decompressed bytes in blocks, up to the limit on their size."""
    name, stored, expanded = display_name(path), 0, 0

    def blocks() -> Iterator[bytes]:
        nonlocal stored
        with nullcontext(sys.stdin.buffer) if str(path) == "-" else open(path, "rb") as file:
            while block := file.read(_PIECE_BYTES):
                stored += len(block)
                yield block

    try:
        size = os.path.getsize(path) if os.path.isfile(path) else 0
        for block in decompressed(blocks(), name, _PIECE_BYTES):
            expanded += len(block)
            if max(size, expanded) > limit:
                raise InputError(f"{name}: larger than the limit of {limit >> 20:,} MiB")
            if expanded > max(MAX_TEXT_BYTES, _MAX_EXPANSION * max(size, stored)):
                raise InputError(
                    f"{name}: expands to over {_MAX_EXPANSION} times its size; if that is right, "
                    "decompress it first"
                )
            yield block
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or error}") from None


def _narrowed(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    first, blocks = peek(blocks, 64)
    if (encoding := _wide_encoding(first)) is None:
        yield from blocks
        return
    try:
        for text in codecs.iterdecode(blocks, encoding):
            yield text.encode()
    except UnicodeError:
        raise InputError(f"{name}: its {encoding.upper()} text is damaged or truncated") from None


def _wide_encoding(head: bytes) -> str | None:
    for marks, encoding in _MARKS.items():
        if head.startswith(marks):
            return encoding
    # Without a byte-order mark, UTF-16 is recognised by every other byte being zero.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _whole_lines(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    waiting = bytearray()
    for block in blocks:
        # A carriage return at the very end may be half of a line end.
        if cut := (block.rfind(b"\n") + 1 or block.rstrip(b"\r").rfind(b"\r") + 1):
            yield bytes(waiting) + block[:cut]
            waiting.clear()
        waiting += block[cut:]
        if len(waiting) > MAX_TEXT_BYTES:
            raise InputError(f"{name}: a line is longer than {MAX_TEXT_BYTES >> 20} MiB")
    if waiting:
        yield bytes(waiting)
