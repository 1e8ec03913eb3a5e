"""The journal: every finished measurement, stored under a hash of what was measured.

Files are append-only JSON lines with one writer each, so a shared file system needs no locks.
docs/measurement.md describes the format.
"""

import fcntl
import json
import os
import re
import resource
import secrets
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO

from ...formula.errors import InputError
from ...formula.formats.saving import save_text
from ...solvers.limits.machine import cpu_model
from ..specs import RunLimits
from ..storage import LOGS, digest, from_json, to_json
from .records import FORMAT, JournalRecord, Kind
from .rescoring import rescored

# Every line begins with its key, so that only the lines that are asked for need parsing.
_KEY = slice(len('{"key": "'), len('{"key": "') + 32)
_FORMULA_HASH = re.compile(rb'"formula_hash": "([0-9a-f]+)"')


class Journal:
    def __init__(
        self, folder: Path, after: float = 0.0, retry_errors_before: float = 0.0, version: str = ""
    ) -> None:
        """Records older than `after` are ignored. Times are in seconds since the epoch."""
        self._folder, self._after = folder, after
        self._retry_errors_before, self._version = retry_errors_before, version
        self._name = f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(6)}"
        self._lines: defaultdict[bytes, list[bytes]] = defaultdict(list)
        self._read: defaultdict[Path, int] = defaultdict(int)
        self._writer, self._writers = 0, 1
        self._locks: IO[bytes] | None = None
        for path in sorted(folder.glob("*.jsonl")):
            self._take_in(path)

    def share(self, writer: int, writers: int, locks: IO[bytes]) -> None:
        """Call this in each forked worker. It then writes its own file and reads the others'.

        `locks` is an empty file that all the workers have open.
        """
        self._writer, self._writers, self._locks = writer, writers, locks

    @contextmanager
    def lock(self, key: str) -> Iterator[None]:
        """Wait while another worker is busy with the key, so that nothing is measured twice."""
        if self._locks is None:
            yield
            return
        fcntl.lockf(self._locks, fcntl.LOCK_EX, 1, int(key[:12], 16))
        try:
            yield
        finally:
            fcntl.lockf(self._locks, fcntl.LOCK_UN, 1, int(key[:12], 16))

    def find(self, kind: type[Kind], key: str) -> list[Kind]:
        """The records under a key or a formula's hash, oldest first."""
        for writer in range(self._writers):
            self._take_in(self._path(writer))
        records = filter(None, (self._parse(kind, line) for line in self._lines[key.encode()]))
        return sorted((r for r in records if r.time >= self._after), key=lambda r: r.time)

    def valid(self, kind: type[Kind], key: str, limits: RunLimits) -> list[Kind]:
        """The records still valid under the limits: finished ones, then stopped, then errors."""
        found = [
            record
            for record in self.find(kind, key)
            if not (_crashed(record) and record.time < self._retry_errors_before)
            and record.status != "memory-short"
            and rescored(record, limits)
        ]
        return sorted(found, key=lambda r: (r.status == "error", r.usage.reached is not None))

    def add(self, key: str, record: Kind, limits: RunLimits, started: float, log: str = "") -> Kind:
        """Store a measurement that began at `cpu_clock() == started`, and the log of a failure."""
        record = replace(record, key=key, time=time.time(), limits=limits)
        if log and record.status in ("timeout", "memout", "error", "wrong"):
            record.log = f"{LOGS.name}/{digest(key, log)}.log"
            save_text(self._folder.parent / record.log, log)
        record.cardlab_version, record.cpu_model = self._version, cpu_model()
        record.cost_seconds = cpu_clock() - started
        return self.append(record)

    def append(self, record: Kind) -> Kind:
        self._folder.mkdir(parents=True, exist_ok=True)
        with self._path(self._writer).open("ab") as file:
            file.write(json.dumps(to_json(record)).encode() + b"\n")
            if record.usage.wall_seconds > 1:
                file.flush()
                os.fsync(file.fileno())  # a long run is worth guarding against a power cut
        return record

    def _path(self, writer: int) -> Path:
        return self._folder / f"{self._name}-{writer}.jsonl"

    def _take_in(self, path: Path) -> None:
        with suppress(FileNotFoundError), path.open("rb") as file:
            file.seek(self._read[path])
            for line in file:
                if line.endswith(b"\n") or not path.name.startswith(self._name):
                    self._read[path] += len(line)
                    self._lines[line[_KEY]].append(line)
                    if formula := _FORMULA_HASH.search(line):
                        self._lines[formula[1]].append(line)

    def _parse(self, kind: type[Kind], line: bytes) -> Kind | None:
        try:
            fields = json.loads(line)
        except ValueError:
            return None  # cut short by a kill or a full disk, so that run is measured again
        if fields["format"] > FORMAT:
            raise InputError(
                f"{self._folder} holds records of format {fields['format']}, and this "
                f"cardlab reads up to {FORMAT}: upgrade cardlab"
            )
        return from_json(kind, fields)


def _crashed(record: JournalRecord) -> bool:
    """A memout below the memory limit counts too: the machine was short of memory at the time."""
    below_limit = record.usage.peak_memory_mb < record.limits.memory_mb
    return record.status == "error" or (record.status == "memout" and below_limit)


def cpu_clock() -> float:
    """CPU seconds of this process and of the children that it has waited for."""
    return time.process_time() + children_cpu_clock()


def children_cpu_clock() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return children.ru_utime + children.ru_stime


def journal_token(folder: Path) -> str:
    """A random id that goes into every job's name, so that deleting the journal reruns all jobs."""
    path = folder / "token"
    if not path.exists() or not path.read_text():
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(secrets.token_hex(16))
    return path.read_text()
