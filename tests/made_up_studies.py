"""Records of studies that never ran, in the format of the workflow."""

import csv
import json

from cardlab.harness.measuring.collect import COLUMNS

_PARAMETERS = {
    "sizes": ["n", "k", "bound"],
    "properties": ["k"],
    "circuits": ["n"],
    "recovery": ["size"],
}


def size(encoding, n, k, clauses, **more):
    row = {"encoding": encoding, "n": n, "k": k, "bound": k, "clauses": clauses, "auxiliaries": n}
    return row | {"arc_consistent": True} | more


def verified(encoding, k, level, **more):
    """`level` counts the properties that hold: correct, conflict, arc consistent, AC+."""
    names = "correct", "conflict", "arc_consistent", "ac_plus"
    flags = {name: place < level for place, name in enumerate(names)}
    return {"encoding": encoding, "k": k, "sizes": "4 9"} | flags | more


def write_study(folder, kind, rows, **described):
    folder.mkdir(parents=True, exist_ok=True)
    before, after = (part.split() for part in COLUMNS[kind].split("*"))
    with (folder / "records.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, [*before, *_PARAMETERS[kind], *after])
        writer.writeheader()
        writer.writerows({"experiment": folder.name, "status": "ok"} | row for row in rows)
    labels = [row["encoding"] for row in rows if "encoding" in row]
    description = {
        "name": folder.name,
        "kind": kind,
        "family": "sudoku" if kind == "recovery" else None,
        "size": None if kind == "properties" else _PARAMETERS[kind][0],
        "parameters": _PARAMETERS[kind],
        "encodings": {label: {"name": label, "parameters": {}, "source": ""} for label in labels},
        "solvers": {},
        "analysis": {},
    }
    (folder / "experiment.json").write_text(json.dumps(description | described), encoding="utf-8")
    return folder


def redescribe(folder, **described):
    path = folder / "experiment.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | described))
    return folder
