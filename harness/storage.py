"""The layout of results/, and helpers for naming and reading its files."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import JsonValue, TypeAdapter

Typed = TypeVar("Typed")

PACKAGE = Path(__file__).resolve().parents[1]

RESULTS = Path("results")
JOURNAL = RESULTS / "journal"
LOGS = RESULTS / "logs"
CACHE = JOURNAL / "instances"
# Everything under WORK can be made again from the configuration and the journal.
WORK = RESULTS / ".work"
SPECS = WORK / "specs"
ROWS = WORK / "rows"
RECEIPTS = WORK / "receipts"
TICKETS = WORK / "tickets"
PROGRESS = WORK / "progress"
JOB_LOGS = WORK / "logs"
SUMMARY = WORK / "summary.txt"
FINAL_MESSAGE = WORK / "final-message.txt"

# `cardlab run` passes its files under this key: Snakemake cannot open every file that cardlab can.
FILES_KEY = "cardlab_files"

RESERVED_NAMES = ("journal", "logs", "report.html", "claims.csv", "run.json", "readme.md")


def digest(*parts: object) -> str:
    """A hash of any values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]


def packed(names: list[str]) -> str:
    """The names as one word, which Snakemake's --config will not parse as a number or as YAML."""
    return "x" + json.dumps(names).encode().hex()


def unpacked(word: str) -> list[str]:
    return json.loads(bytes.fromhex(word[1:]))


def files_digest(files: Iterable[Path]) -> str:
    return digest([hashlib.sha256(path.read_bytes()).hexdigest() for path in files])


def source_digest(*folders: str) -> str:
    """A hash that changes with any edit to these folders of cardlab."""
    paths = sorted(path for folder in folders for path in (PACKAGE / folder).rglob("*"))
    return files_digest(p for p in paths if p.suffix in (".py", ".yaml", ".j2", ".css", ".js"))


def read_json(path: Path) -> Any:
    return json.loads(path.read_bytes())


def to_json(record: object) -> JsonValue:
    """A dataclass as JSON's lists and dictionaries."""
    return _adapter(type(record)).dump_python(record)


def from_json(kind: type[Typed], data: object) -> Typed:
    return _adapter(kind).validate_python(data)


_adapter = cache(TypeAdapter)
