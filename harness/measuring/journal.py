"""The journal: every measurement ever finished, found again by a key made from its content.

Files are append-only JSON lines with one writer each, so a shared file system needs no locks.
docs/measurement.md describes the format.
"""

import json
import os
import secrets
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from ...formula.errors import InputError

FORMAT = 1
Record = dict[str, Any]

# Every line begins with its key, so that the lines nobody asks for are never parsed.
_KEY = slice(len('{"key": "'), len('{"key": "') + 32)


class Journal:
    def __init__(self, folder: Path, after: float = 0.0) -> None:
        """Records from before `after`, in seconds since the epoch, stay but are not found."""
        self._after = after
        self._path = folder / f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(6)}.jsonl"
        self._lines: defaultdict[bytes, list[bytes]] = defaultdict(list)
        for path in sorted(folder.glob("*.jsonl")):
            for line in path.read_bytes().splitlines():
                self._lines[line[_KEY]].append(line)

    def find(self, key: str) -> list[Record]:
        """The records under the key, oldest first."""
        records = filter(None, map(self._parse, self._lines.get(key.encode(), [])))
        return sorted((r for r in records if r["time"] >= self._after), key=lambda r: r["time"])

    def add(self, key: str, fields: Record) -> Record:
        line = json.dumps({"key": key, "format": FORMAT, "time": time.time(), **fields}).encode()
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("ab") as file:
            file.write(line + b"\n")
            if fields.get("usage", {}).get("wall_seconds", 0) > 1:
                file.flush()
                os.fsync(file.fileno())  # worth guarding against a power cut as well
        self._lines[key.encode()].append(line)
        return json.loads(line)

    def _parse(self, line: bytes) -> Record | None:
        try:
            record = json.loads(line)
        except ValueError:
            return None  # torn by a kill or a full disk: that run is measured again
        if record["format"] > FORMAT:
            raise InputError(
                f"{self._path.parent} holds records of format {record['format']}, and this "
                f"cardlab reads up to {FORMAT}: upgrade cardlab"
            )
        return record


def journal_token(folder: Path) -> str:
    """Tells one journal from the next, so that removing it makes every job run again."""
    path = folder / "token"
    if not path.exists() or not path.read_text():
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(secrets.token_hex(16))
    return path.read_text()
