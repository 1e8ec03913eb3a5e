"""The journal: every measurement ever finished, found again by a key made from its content.

Files are append-only JSON lines with one writer each, so a shared file system needs no locks.
docs/measurement.md describes the format.
"""

import json
import os
import secrets
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ...formula.errors import InputError
from ..storage import from_json, to_json
from .records import FORMAT, Record

Kind = TypeVar("Kind", bound=Record)
# Every line begins with its key, so that the lines nobody asks for are never parsed.
_KEY = slice(len('{"key": "'), len('{"key": "') + 32)


class Journal:
    def __init__(self, folder: Path, after: float = 0.0) -> None:
        """Records from before `after`, in seconds since the epoch, stay but are not found."""
        self._folder, self._after = folder, after
        self._name = f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(6)}"
        self._lines: defaultdict[bytes, list[bytes]] = defaultdict(list)
        self._read: defaultdict[Path, int] = defaultdict(int)
        self._lane, self._lanes = 0, 1
        for path in sorted(folder.glob("*.jsonl")):
            self._take_in(path)

    def share(self, lane: int, lanes: int) -> None:
        """In one of several forks: write a file of its own, and follow those of the others."""
        self._lane, self._lanes = lane, lanes

    def find(self, kind: type[Kind], key: str) -> list[Kind]:
        """The records under the key, oldest first."""
        for lane in range(self._lanes):
            self._take_in(self._path(lane))
        records = filter(None, (self._parse(kind, line) for line in self._lines[key.encode()]))
        return sorted((r for r in records if r.time >= self._after), key=lambda r: r.time)

    def add(self, key: str, record: Kind) -> Kind:
        record = replace(record, key=key, time=time.time())
        self._folder.mkdir(parents=True, exist_ok=True)
        with self._path(self._lane).open("ab") as file:
            file.write(json.dumps(to_json(record)).encode() + b"\n")
            if record.usage.wall_seconds > 1:
                file.flush()
                os.fsync(file.fileno())  # worth guarding against a power cut as well
        return record

    def _path(self, lane: int) -> Path:
        return self._folder / f"{self._name}-{lane}.jsonl"

    def _take_in(self, path: Path) -> None:
        with suppress(FileNotFoundError), path.open("rb") as file:
            file.seek(self._read[path])
            for line in file:
                if line.endswith(b"\n") or not path.name.startswith(self._name):
                    self._read[path] += len(line)
                    self._lines[line[_KEY]].append(line)

    def _parse(self, kind: type[Kind], line: bytes) -> Kind | None:
        try:
            fields = json.loads(line)
        except ValueError:
            return None  # torn by a kill or a full disk: that run is measured again
        if fields["format"] > FORMAT:
            raise InputError(
                f"{self._folder} holds records of format {fields['format']}, and this "
                f"cardlab reads up to {FORMAT}: upgrade cardlab"
            )
        return from_json(kind, fields)


def journal_token(folder: Path) -> str:
    """Tells one journal from the next, so that removing it makes every job run again."""
    path = folder / "token"
    if not path.exists() or not path.read_text():
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(secrets.token_hex(16))
    return path.read_text()
