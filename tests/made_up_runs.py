"""Records of runs that never ran, in the format of the workflow, for analysis to work on."""

import csv
import itertools
import json
import math
import random

from cardlab.harness.measuring.collect import COLUMNS

LIMIT = 10.0


def run(encoding, instance, outcome, solver="minisat", **more):
    """`outcome` is a time in seconds, or the status of an unsolved run."""
    solved = not isinstance(outcome, str)
    return {
        "instance": str(instance),
        "encoding": encoding,
        "solver": solver,
        "detection": "none",
        "repetition": 0,
        "status": "unsat" if solved else outcome,
        "cpu_seconds": outcome if solved else LIMIT + 0.02 if outcome == "timeout" else None,
        "cpu_limit": LIMIT,
        "cpu_model": "Some CPU",
        "formula_hash": f"{encoding}/{instance}/{more.get('repetition', 0)}",
    } | more


def write_experiment(folder, runs, parameters=(), size=None, **analysis):
    folder.mkdir(parents=True, exist_ok=True)
    before, after = (part.split() for part in COLUMNS["runs"].split("*"))
    with (folder / "runs.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, [*before, *parameters, *after])
        writer.writeheader()
        writer.writerows({"experiment": folder.name, "family": "pigeonhole"} | r for r in runs)
    methods = list(dict.fromkeys(r["detection"] for r in runs))
    description = {
        "name": folder.name,
        "kind": "runs",
        "family": "pigeonhole",
        "size": size,
        "parameters": list(parameters),
        "encodings": {
            r["encoding"]: {"name": r["encoding"], "parameters": {}, "source": None} for r in runs
        },
        "solvers": {r["solver"]: {"spec": {"pysat": "minisat22"}, "version": "1"} for r in runs},
        "detection": [] if methods == ["none"] else methods,
        "limits": {"cpu_seconds": LIMIT, "memory_mb": 4096, "max_clauses": 20_000_000},
        "repetitions": 1 + max(r["repetition"] for r in runs),
        "scale": 1,
        "analysis": analysis,
    }
    (folder / "experiment.json").write_text(json.dumps(description), encoding="utf-8")
    return folder


def sweep(encodings, solvers, holes, seeds=1, repetitions=1, capacities=(1,)):
    """Times that grow with the size, at a rate of each encoding's own, until they time out."""
    noise = random.Random(0)
    for capacity, encoding, solver in itertools.product(capacities, encodings, solvers):
        own = random.Random(encoding)
        growth, clauses = own.uniform(6, 11), own.uniform(2, 12)
        for size, seed, repetition in itertools.product(holes, range(seeds), range(repetitions)):
            share = (size - holes[0]) / max(holes[-1] - holes[0], 1)
            time = 0.001 * len(solver) / 4 * math.exp(growth * share + noise.gauss(0, 0.4))
            yield run(
                encoding,
                f"holes={size},capacity={capacity},seed={seed}",
                time if time < LIMIT else "timeout",
                solver,
                holes=size,
                capacity=capacity,
                seed=seed,
                repetition=repetition,
                clauses=int(clauses * size ** (growth / 4)),
                auxiliaries=int(clauses * size),
            )


SWEPT = {"parameters": ("holes", "capacity", "seed"), "size": "holes"}
