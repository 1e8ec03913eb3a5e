"""The final message of a run: wrong answers, errors, the answers, and where the results are."""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from ..analysis.description import Description, RunDescription
from ..analysis.outputs import answer_sentences
from .storage import RESULTS

WRONG = "WRONG ANSWERS"
SHOWN = 10  # lines of each list, so that the message fits on a screen


@dataclass(frozen=True)
class ReportSpec:
    """What the step that writes the report needs to know."""

    run: RunDescription
    shown: str  # a digest of the experiments that the report shows or links to


def summary(folders: Iterable[str]) -> str:
    wrong: list[dict[str, str]] = []
    errors: list[dict[str, str]] = []
    unbuilt: list[dict[str, str]] = []
    lines = []
    for folder in folders:
        description = Description.read(RESULTS / folder / "experiment.json")
        with (RESULTS / folder / description.records).open(encoding="utf-8", newline="") as file:
            rows = list(csv.DictReader(file))
        wrong += [r for r in rows if r["status"] == "wrong" or r.get("correct") == "false"]
        errors += [row for row in rows if row["status"] == "error"]
        unbuilt += [row for row in rows if row["status"] == "encode-timeout"]
        counts = Counter(row["status"] for row in rows).most_common()
        tally = ", ".join(f"{count:,} {status}" for status, count in counts)
        lines.append(f"{RESULTS / folder}/: {tally}")
        lines += [f"  {note}" for note in description.notes]
        lines += [f"  {answer}" for answer in answer_sentences(RESULTS / folder)[:SHOWN]]
    return "\n".join(
        [
            *_listed(WRONG, wrong),
            *_listed("ERRORS", errors),
            *_listed("FORMULAS NOT BUILT IN TIME", unbuilt),
            *lines,
            f"Open {RESULTS / 'report.html'}",
        ]
    )


def reuse_message(records: Iterable[Path], started: datetime) -> str:
    """How many of the solver runs in these files were measured before the workflow started."""
    start, times = started.isoformat(timespec="seconds"), []
    for path in records:
        with path.open(encoding="utf-8", newline="") as file:
            times += [row["measured_at"] for row in csv.DictReader(file) if row.get("cpu_seconds")]
    if not times:
        return ""
    reused = sum(time < start for time in times)
    message = (
        f"{reused:,} of {len(times):,} runs came from the journal, and "
        f"{len(times) - reused:,} were measured now."
    )
    if reused == len(times):
        message += " To reproduce them, run in an empty folder and then use `cardlab compare`."
    return message


def _listed(title: str, rows: list[dict[str, str]]) -> Iterator[str]:
    if not rows:
        return
    yield f"{title}: {len(rows):,}"
    for row in rows[:SHOWN]:
        keys = ("experiment", "instance", "encoding", "circuit", "solver")
        where = ", ".join(filter(None, map(row.get, keys)))
        log = f" (see {RESULTS / row['log']})" if row.get("log") else ""
        yield f"  {where}: {row['detail'] or row.get('counterexample')}{log}"
    if len(rows) > SHOWN:
        yield f"  and {len(rows) - SHOWN:,} more"
    yield ""
