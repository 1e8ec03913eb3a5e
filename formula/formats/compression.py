"""Compressed files: recognised by content when read, and by extension when written."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from io import BufferedIOBase
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple, Protocol

import zstandard

from ..errors import InputError

_SUPPORTED = "gzip, bzip2, xz or zstd"
_TAR_MARK = 257  # where the first member's header says "ustar"
_MAX_LAYERS = 2  # a download may compress a compressed file again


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


def decompressed(blocks: Iterator[bytes], name: str, size: int, layer: int = 0) -> Iterator[bytes]:
    """The content, in blocks of at most about `size` bytes."""
    head, blocks = peek(blocks, _TAR_MARK + 6)
    for kind in _COMPRESSIONS:
        if re.match(kind.magic, head) and layer < _MAX_LAYERS:
            inner = _inflated(blocks, kind.reader, f"{name}: the {kind.name} archive", size)
            return decompressed(inner, name, size, layer + 1)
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
