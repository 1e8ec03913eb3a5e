"""Deciding from their content whether the files under results/ are up to date.

Snakemake's own decision depends on its metadata, on file times and on its options. So each step
that writes results also writes a receipt: the digest of its files. Each such step has an empty
input file, its ticket. If the receipt is missing or no longer matches, the plan names a new ticket,
and a missing input makes Snakemake run the step again.
"""

import json
import secrets
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..formula.formats.saving import save_text
from .storage import RECEIPTS, files_digest, read_json


def write_receipt(spec: str, ticket: str, files: Iterable[Path]) -> None:
    files = list(files)
    receipt = {"ticket": ticket, "files": list(map(str, files)), "digest": files_digest(files)}
    save_text(RECEIPTS / f"{spec}.json", json.dumps(receipt))


def ticket_for(spec: str) -> str:
    with suppress(OSError, ValueError):
        receipt = read_json(RECEIPTS / f"{spec}.json")
        if files_digest(map(Path, receipt["files"])) == receipt["digest"]:
            return receipt["ticket"]
    return secrets.token_hex(8)
