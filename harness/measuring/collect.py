"""From the rows of an experiment's jobs to its runs.csv or records.csv."""

import csv
import io
from collections import defaultdict
from pathlib import Path
from typing import Any

from ..storage import RESULTS, ROWS, read_json, read_order, write_whole

Row = dict[str, Any]

# "*" stands for the parameters of the family.
COLUMNS = {
    "runs": """experiment family instance suite * encoding detection solver repetition status
        detail variables auxiliaries clauses constraints detect_seconds encode_seconds
        load_seconds solve_seconds propagate_seconds cpu_seconds wall_seconds peak_memory_mb
        conflicts decisions propagations restarts proof cpu_limit formula_hash solver_version
        cardlab_version cpu_model measured_at log""",
    "sizes": "experiment * encoding status clauses auxiliaries arc_consistent chosen detail",
    "properties": """experiment encoding * sizes status correct conflict arc_consistent ac_plus
        claimed counterexample detail""",
    "circuits": "experiment * circuit status gates checked detail",
    "recovery": """experiment family instance * encoding detection status planted recovered found
        detect_seconds detail""",
}


def records_name(kind: str) -> str:
    return "runs.csv" if kind == "runs" else "records.csv"


def collect(name: str) -> None:
    order = read_order(name)
    description = order["description"]
    rows = [row for job in order["jobs"] for row in read_json(ROWS / f"{job}.json")]
    rows.sort(key=lambda row: row["position"])
    mark_disagreements(rows)
    common = {
        "experiment": description["name"],
        "family": description["family"],
        "cpu_limit": description["limits"]["cpu_seconds"],
    }
    before, after = (part.split() for part in COLUMNS[description["kind"]].split("*"))
    parameters = description["parameters"]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*before, *parameters, *after])
    for row in rows:
        row |= common | {"circuit": row["encoding"]}
        values = [*map(row.get, before), *map(row["parameters"].get, parameters)]
        writer.writerow(map(_cell, [*values, *map(row.get, after)]))
    write_whole(RESULTS / order["folder"] / records_name(description["kind"]), text.getvalue())


def mark_disagreements(rows: list[Row]) -> None:
    """Where an instance got both answers, a checked model decides; without one, all are wrong."""
    answered: defaultdict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if row["status"] in ("sat", "unsat") or row.get("model_checked"):
            answered[row["instance"]].append(row)
    for group in answered.values():
        sat = [row for row in group if row["answer"] == "sat"]
        unsat = [row for row in group if row["answer"] == "unsat"]
        if not (sat and unsat):
            continue
        if witness := next((row for row in sat if row["model_checked"]), None):
            _refute(unsat, witness, "found a model that checks")
        else:
            _refute(unsat, sat[0], "answered sat")
            _refute(sat, unsat[0], "answered unsat")


def _refute(rows: list[Row], other: Row, evidence: str) -> None:
    for row in rows:
        cause = f"{other['solver']} with {other['encoding']} {evidence}"
        row |= {"status": "wrong", "detail": f"answered {row['answer']}, but {cause}"}


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    # A spreadsheet would run such text as a formula.
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "'")):
        return f"'{value}"
    return value


def read_records(folder: Path) -> list[dict[str, str]]:
    """The rows of an experiment as text."""
    kind = read_json(folder / "experiment.json")["kind"]
    with (folder / records_name(kind)).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
