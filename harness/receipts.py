"""Whether the files under results/ are those that a spec gives, by their content alone.

Snakemake's own answer rests on its metadata, on file times and on options. So each step that writes
results leaves a receipt, and waits for a ticket: an empty file, which is new, and so makes
Snakemake run the step, whenever the receipt does not hold.
"""

import json
import secrets
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .storage import RECEIPTS, files_digest, read_json, write_whole


def write_receipt(spec: str, ticket: str, files: Iterable[Path]) -> None:
    files = list(files)
    receipt = {"ticket": ticket, "files": list(map(str, files)), "digest": files_digest(files)}
    write_whole(RECEIPTS / f"{spec}.json", json.dumps(receipt))


def ticket_for(spec: str) -> str:
    with suppress(OSError, ValueError):
        receipt = read_json(RECEIPTS / f"{spec}.json")
        if files_digest(map(Path, receipt["files"])) == receipt["digest"]:
            return receipt["ticket"]
    return secrets.token_hex(8)
