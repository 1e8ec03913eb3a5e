"""Compressed files: recognised by content when read, and by extension when written."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import partial
from io import BufferedIOBase
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple, Protocol

import numpy as np
import zstandard

from ..errors import InputError

_SUPPORTED = "gzip, bzip2, xz or zstd"
_TAR_MARK = 257  # where the first member's header says "ustar"
_MAX_LAYERS = 2  # a download may compress a compressed file again
# The compressed benchmark files that cardlab is measured on expand at most 35 times.
_PLAUSIBLE_RATIO = 150
# What a file may hold beyond its header's promise once it expands more than that. These limits
# keep the time to a refusal to a few seconds.
_SPARE_BYTES, _SPARE_ITEMS, _LONGEST_LINE = 16 << 20, 200_000, 4 << 20
_BYTES_PER_WORD = 24  # generous, to allow for padding and for the names of OPB
# Without a header, clauses that differ from each other count as declared up to this ratio. Long
# clauses that share most of their literals reach about 200 under xz.
_RATIO_OF_VARIED_LINES = 2000
_PORTION = 1 << 12  # compressed bytes are counted in portions of this size


@dataclass
class Expansion:
    """Stops a compression bomb: a small file that expands to gigabytes that no header declares.

    A high ratio alone proves nothing, since regular formulas compress well. So the readers report
    what they find, and a file is refused only if it also holds much undeclared content.
    """

    compressed: int = 0  # bytes read so far, which stays 0 for a plain file
    expanded: int = 0
    declared_words: int = 0  # in the clauses and constraints that the header counts
    undeclared_items: int = 0  # other clauses and constraints, and comments that are kept

    def counted(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        for block in blocks:
            for portion in _portions(block, _PORTION):
                self.compressed += len(portion)
                yield portion

    def is_varied(self, piece: bytes) -> bool:
        """Whether these lines differ enough to be a real formula, though no header counts them."""
        if not 0 < self.expanded <= self.compressed * _RATIO_OF_VARIED_LINES:
            return False
        lines = piece.split(b"\n")
        return 2 * sum(map(len, set(lines))) > len(piece)

    def check(self, name: str, open_line: int) -> None:
        if 0 < self.compressed * _PLAUSIBLE_RATIO < self.expanded and (
            self.expanded > _SPARE_BYTES + self.declared_words * _BYTES_PER_WORD
            or self.undeclared_items > _SPARE_ITEMS
            or open_line > _LONGEST_LINE
        ):
            raise InputError(
                f"{name}: expands to over {_PLAUSIBLE_RATIO} times its size, mostly in blank "
                "space, comments or clauses that no header declares. If that is right, "
                "decompress it first"
            )


def count_words(text: bytes) -> int:
    solid = np.frombuffer(text, np.uint8) > ord(" ")
    return int(np.count_nonzero(solid[1:] > solid[:-1])) + 1


class _Stream(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


class _ZstdStream:
    """zstandard cannot bound its output, so it gets its input in small portions."""

    def __init__(self) -> None:
        self._frame = zstandard.ZstdDecompressor(max_window_size=1 << 31).decompressobj()
        self.eof = False
        self.unused_data = self.unconsumed_tail = b""

    def decompress(self, data: bytes, max_length: int, /) -> bytes:
        text, used = bytearray(), 0
        while used < len(data) and len(text) < max_length and not self._frame.eof:
            text += self._frame.decompress(data[used : used + 512])
            used += 512
        self.eof, self.unconsumed_tail = self._frame.eof, data[used:]
        self.unused_data = self._frame.unused_data + data[used:]
        return bytes(text)


class _Compression(NamedTuple):
    name: str
    extensions: tuple[str, ...]
    magic: bytes  # a regular expression
    reader: Callable[[], _Stream]
    writer: Callable[[IO[bytes]], AbstractContextManager[IO[bytes] | BufferedIOBase]]


_COMPRESSIONS = (
    _Compression(
        "gzip",
        (".gz", ".gzip"),
        rb"\x1f\x8b",
        lambda: zlib.decompressobj(wbits=31),
        # With no name and no time in it, the same problem gives the same bytes.
        lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ),
    _Compression(
        "bzip2",
        (".bz2", ".bzip2"),
        rb"BZh[1-9]",
        bz2.BZ2Decompressor,
        partial(bz2.BZ2File, mode="wb"),
    ),
    _Compression(
        "xz", (".xz",), rb"\xfd7zXZ", lzma.LZMADecompressor, partial(lzma.LZMAFile, mode="wb")
    ),
    _Compression(
        "lzma",
        (".lzma",),
        rb"\x5d\x00\x00",
        lzma.LZMADecompressor,
        partial(lzma.LZMAFile, mode="wb", format=lzma.FORMAT_ALONE),
    ),
    _Compression(
        "zstd",
        (".zst", ".zstd"),
        rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",  # a frame, or one that is to be skipped
        _ZstdStream,
        lambda file: zstandard.ZstdCompressor(write_checksum=True).stream_writer(file),
    ),
)
_BY_EXTENSION = {extension: kind for kind in _COMPRESSIONS for extension in kind.extensions}
_OTHER_EXTENSIONS = re.compile(
    r"\.(zipx?|7z|rar|tar|t[gxl]z|tbz2?|tzst|z|bz3?|lz[4ho]?|br|sz|snappy|zz|zlib|cab|cpio|jar)"
)
_OTHER_MAGIC = {
    b"PK\x03\x04": "zip",
    b"7z\xbc\xaf": "7z",
    b"Rar!\x1a": "RAR",
    b"\x04\x22\x4d\x18": "LZ4",
    b"LZIP": "lzip",
    b"\x89LZO": "lzop",
    b"\x1f\x9d": "compress (.Z)",
}


def uncompressed_name(path: Path | str) -> str:
    path = Path(path)
    return path.stem if path.suffix.lower() in _BY_EXTENSION else path.name


def compressor(
    path: Path,
) -> Callable[[IO[bytes]], AbstractContextManager[IO[bytes] | BufferedIOBase]]:
    """A wrapper that compresses as the extension says. Refuses other kinds of archive."""
    inner = Path(uncompressed_name(path)).suffix.lower()
    if inner in _BY_EXTENSION or _OTHER_EXTENSIONS.fullmatch(inner):
        promised = path.name[path.name.lower().rindex(inner, 0, len(uncompressed_name(path))) :]
        raise InputError(f"{path}: cardlab writes no {promised} files; use .gz, .bz2, .xz or .zst")
    kind = _BY_EXTENSION.get(path.suffix.lower())
    return kind.writer if kind else nullcontext


def peek(blocks: Iterator[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """The first bytes, and an iterator over all blocks from the start."""
    head = b""
    while len(head) < size and (block := next(blocks, b"")):
        head += block
    return head[:size], chain([head], blocks)


def _portions(data: bytes, size: int) -> Iterator[bytes]:
    return (data[start : start + size] for start in range(0, len(data), size))


def _gathered(blocks: Iterator[bytes], size: int) -> Iterator[bytes]:
    """The same bytes in blocks of one to two times `size`, except for the last."""
    waiting = b""
    for block in blocks:
        for portion in _portions(block, size):
            if len(waiting := waiting + portion) >= size:
                yield waiting
                waiting = b""
    if waiting:
        yield waiting


def decompressed(
    blocks: Iterator[bytes], name: str, size: int, expansion: Expansion, layer: int = 0
) -> Iterator[bytes]:
    """The content, in blocks of about `size` bytes."""
    head, blocks = peek(blocks, _TAR_MARK + 6)
    for kind in _COMPRESSIONS:
        if re.match(kind.magic, head) and layer < _MAX_LAYERS:
            blocks = blocks if layer else expansion.counted(blocks)
            inner = _inflated(blocks, kind.reader, f"{name}: the {kind.name} archive", size)
            return decompressed(_gathered(inner, size), name, size, expansion, layer + 1)
    if head.startswith(b"\xd0\xcf\x11\xe0") or re.search(r"\.(xlsx|ods|docx)$", name.lower()):
        raise InputError(f"{name}: a spreadsheet or an office document; save it as CSV or text")
    other = next((kind for magic, kind in _OTHER_MAGIC.items() if head.startswith(magic)), None)
    if other or (head[_TAR_MARK:].startswith(b"ustar") and b"\0" in head):
        raise InputError(f"{name}: a {other or 'tar'} archive; unpack it, or use {_SUPPORTED}")
    return blocks


def _inflated(
    blocks: Iterator[bytes], start: Callable[[], _Stream], archive: str, size: int
) -> Iterator[bytes]:
    # bz2.open and lzma.open would take a damaged second stream for the end of the file.
    stream = start()
    for data in blocks:
        while True:
            if stream.eof:
                if not (data := data.lstrip(b"\0")):
                    break
                stream = start()
            try:
                text = stream.decompress(data, size)
            except (OSError, zlib.error, lzma.LZMAError, zstandard.ZstdError):
                raise InputError(f"{archive} is damaged") from None
            data = stream.unused_data if stream.eof else getattr(stream, "unconsumed_tail", b"")
            if text:
                yield text
            elif not data:
                break
    if not stream.eof:
        raise InputError(f"{archive} is truncated")
