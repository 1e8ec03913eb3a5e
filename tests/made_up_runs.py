"""Records of runs that never ran, in the format of the workflow, for analysis to work on."""

import csv
import itertools
import json
import math
import random

LIMIT = 10.0
# Later columns are written only where a run has them, so that old files are tested as well.
RELEASED_COLUMNS = """experiment family instance suite * encoding detection solver repetition status
    detail variables auxiliaries clauses constraints detect_seconds encode_seconds load_seconds
    solve_seconds propagate_seconds cpu_seconds wall_seconds peak_memory_mb conflicts decisions
    propagations restarts proof cpu_limit formula_hash solver_version cardlab_version cpu_model
    measured_at log"""
ODD_NAMES = [
    r"50% & $x_1^2$ #{a}",
    r"\textbf{open ~",
    "[3pt]*",
    "(a)--b",
    "_hidden",
    "=1+1",
    "<b>a|b</b>",
    'Zoë\'s "编码" `x`',
    "two\nlines",
    "long" * 20,
]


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
    runs = list(runs)
    before, after = (part.split() for part in RELEASED_COLUMNS.split("*"))
    columns = dict.fromkeys([*before, *parameters, *after, *(key for r in runs for key in r)])
    with (folder / "runs.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(columns))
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


def race(speeds, solver="minisat", holes=9, noise=0.05):
    """`speeds` gives each encoding its factor and the number of seeds that it lasted.

    Later seeds are harder, so a mean over its own runs would flatter whoever was dropped.
    Round 0 has a curve on which the order is the reverse.
    """
    luck = random.Random(1)
    for encoding, (factor, seeds) in speeds.items():
        places = [(size, 0, 0, 0.001 * size / factor) for size in range(holes - 4, holes, 2)]
        places += [
            (
                holes,
                seed,
                1 + seed // 8,
                factor * (0.2 + seed / 100) * luck.lognormvariate(0, noise),
            )
            for seed in range(seeds)
        ]
        for size, seed, number, time in places:
            values = {"holes": size, "capacity": 1, "seed": seed, "clauses": size * 100 + seed}
            outcome = time if time < LIMIT else "timeout"
            yield run(encoding, f"{size}-{seed}", outcome, solver, round=number, **values)


SWEPT = {"parameters": ("holes", "capacity", "seed"), "size": "holes"}
