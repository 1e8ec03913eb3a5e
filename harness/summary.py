"""The final message of a run: wrong answers, then errors, then where the results are."""

from collections import Counter
from collections.abc import Iterable, Iterator

from .measuring.collect import read_records
from .storage import RESULTS

WRONG = "WRONG ANSWERS"
SHOWN = 10


def summary(folders: Iterable[str]) -> str:
    wrong: list[dict[str, str]] = []
    errors: list[dict[str, str]] = []
    lines = []
    for folder in folders:
        rows = read_records(RESULTS / folder)
        wrong += [r for r in rows if r["status"] == "wrong" or r.get("correct") == "false"]
        errors += [row for row in rows if row["status"] == "error"]
        counts = Counter(row["status"] for row in rows).most_common()
        tally = ", ".join(f"{count:,} {status}" for status, count in counts)
        lines.append(f"  {RESULTS / folder}/: {tally}")
    return "\n".join(
        [
            *_listed(WRONG, wrong),
            *_listed("ERRORS", errors),
            "Records, tables and figures:",
            *lines,
            f"Open {RESULTS / 'report.html'}",
        ]
    )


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
