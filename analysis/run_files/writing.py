"""Writes the tables, figures and report into a folder that may hold files of the user's own."""

import hashlib
import os
import tempfile
from pathlib import Path

import pandas as pd

from ...formula.errors import InputError
from ...formula.formats.saving import write_whole
from ..description import Description
from ..experiment import write_outputs
from ..outputs import Outputs
from ..report.page import write_lone_report
from ..scores.records import experiment_of
from ..text import listed

# Lists what was written, as sha256sum would. Only those files are ever replaced or removed.
_CHECKSUMS = ".cardlab-checksums"


def write_analysis(runs: pd.DataFrame, description: Description, folder: Path) -> Outputs:
    with tempfile.TemporaryDirectory() as scratch:
        # Captions and labels name the experiment after its folder.
        draft = Path(scratch, description.name.replace("/", "-").strip(".")[:60] or "runs")
        draft.mkdir()
        experiment = experiment_of(runs.reset_index(drop=True), description, draft)
        outputs = write_outputs(experiment)
        write_lone_report(experiment)
        paths = [*outputs.files(draft), draft / "report.html"]
        _deliver({path.relative_to(draft).as_posix(): path.read_bytes() for path in paths}, folder)
    return outputs


def _deliver(files: dict[str, bytes], folder: Path) -> None:
    record = folder / _CHECKSUMS
    earlier = set(record.read_text("utf-8", "replace").splitlines()) if record.is_file() else set()
    current = {_checksum(name, content) for name, content in files.items()}
    present = [*folder.glob("tables/*"), *folder.glob("figures/*"), *folder.glob("report.html")]
    names = {path.relative_to(folder).as_posix() for path in present}
    known = {line.partition("  ")[2] for line in earlier | current}
    ours = {
        name
        for name in names & known
        if (folder / name).is_file() and not (folder / name).is_symlink()
        if _checksum(name, (folder / name).read_bytes()) in earlier | current
    }
    if theirs := [name for name in files if os.path.lexists(folder / name) and name not in ours]:
        raise InputError(
            f"nothing was written, since {folder} has files that were edited, or that this command "
            f"did not write: {listed(theirs, 3)}. Move them, or name another folder with -o"
        )
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    # Both sets are recorded meanwhile, so that an interrupted command can be repeated.
    write_whole([f"{line}\n".encode() for line in sorted(earlier | current)], record)
    for name, content in files.items():
        write_whole([content], folder / name)
    for name in ours - files.keys():
        (folder / name).unlink()
    write_whole([f"{line}\n".encode() for line in sorted(current)], record)


def _checksum(name: str, content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()}  {name}"
