"""Text files as people save them: compressed or not, in any Unicode form, with any line ends."""

import codecs
import os
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path

from ..errors import InputError, warn
from .causes import broken
from .compression import Expansion, decompressed, peek

MAX_FILE_BYTES = 8 << 30  # after decompression
MAX_TEXT_BYTES = 256 << 20  # of one line, and of a file that is read in one piece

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
    expansion, data = Expansion(), bytearray()
    for piece in read_pieces(path, MAX_TEXT_BYTES, expansion):
        data += piece
        expansion.undeclared_items += piece.count(b"\n")
    try:
        return data.decode()
    except UnicodeDecodeError:
        pass
    lines, guessed = [], []
    for number, line in enumerate(data.split(b"\n"), 1):
        try:
            lines.append(line.decode())
        except UnicodeDecodeError:
            lines.append(line.decode("cp1252", errors="replace"))
            if not line.partition(b"#")[0].isascii():
                guessed.append(number)
    if guessed:
        warn(
            f"{display_name(path)}, line {guessed[0]}: not UTF-8, so read as Windows-1252; "
            "save the file as UTF-8 if that is wrong"
        )
    return "\n".join(lines)


def read_pieces(
    path: Path | str, limit: int = MAX_FILE_BYTES, expansion: Expansion | None = None
) -> Iterator[bytes]:
    """The text in pieces of whole lines that end in \\n, except perhaps the last.

    UTF-16 and UTF-32 are converted to UTF-8. Other bytes are left as they are.
    """
    name, expansion = display_name(path), expansion or Expansion()
    text = _narrowed(decompressed(_blocks(path, limit), name, _PIECE_BYTES, expansion), name)
    line, size = 1, 0
    for piece in _whole_lines(text, name, expansion):
        if (size := size + len(piece)) > limit:
            raise _too_large(name, limit)
        if size == len(piece):
            piece = piece.removeprefix(codecs.BOM_UTF8)
        if b"\r" in piece:
            # The first form results from converting a file to CRLF twice.
            piece = piece.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\0" in piece:
            line += piece.count(b"\n", 0, piece.index(b"\0"))
            raise broken(name, line, "binary data; the file is damaged, or is not a text file")
        line += piece.count(b"\n")
        yield piece.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def _too_large(name: str, limit: int) -> InputError:
    return InputError(f"{name}: larger than the limit of {limit >> 20:,} MiB")


def _blocks(path: Path | str, limit: int) -> Iterator[bytes]:
    name = display_name(path)
    try:
        with nullcontext(sys.stdin.buffer) if str(path) == "-" else open(path, "rb") as file:
            if os.path.isfile(path) and os.path.getsize(path) > limit:
                raise _too_large(name, limit)
            while block := file.read(_PIECE_BYTES):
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


def _whole_lines(blocks: Iterator[bytes], name: str, expansion: Expansion) -> Iterator[bytes]:
    waiting = bytearray()
    for block in blocks:
        expansion.expanded += len(block)
        expansion.check(name, len(waiting))
        # A carriage return at the very end may be half of a line end.
        if cut := (block.rfind(b"\n") + 1 or block.rstrip(b"\r").rfind(b"\r") + 1):
            yield bytes(waiting) + block[:cut]
            waiting.clear()
        waiting += block[cut:]
        if len(waiting) > MAX_TEXT_BYTES:
            raise InputError(f"{name}: a line is longer than {MAX_TEXT_BYTES >> 20} MiB")
    if waiting:
        yield bytes(waiting)
