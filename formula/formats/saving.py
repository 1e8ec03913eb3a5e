"""Saving a file so that a failure or an interrupt leaves its earlier content."""

import os
from collections.abc import Iterable
from pathlib import Path

from .compression import compressor


def write_whole(pieces: Iterable[bytes], path: Path) -> None:
    """Write under another name, then rename, so that no reader sees half a file."""
    compressed = compressor(path)

    def write(target: Path) -> None:
        with open(target, "wb") as file, compressed(file) as output:
            for piece in pieces:
                output.write(piece)

    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        return write(path)
    path = path.resolve()
    draft = path.with_name(f".{path.name[:50]}.{os.urandom(4).hex()}.partial")
    try:
        write(draft)
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def save_text(path: Path, text: str) -> None:
    """Write the text whole, as UTF-8, and make its folder if that is missing."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole([text.encode(errors="backslashreplace")], path)
