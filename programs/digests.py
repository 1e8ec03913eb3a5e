"""Hashes of a program's files and options, by which the journal recognises it."""

import functools
import hashlib
import json
from pathlib import Path

from ..formula.errors import InputError


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def file_digest(path: Path) -> str:
    try:
        status = path.stat()
        return _content_digest(path, status.st_ino, status.st_size, status.st_ctime_ns)
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"cannot read the program's file {path}: {error.strerror}") from None


@functools.cache
def _content_digest(path: Path, *state: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
