"""How often a race is right, on simulated, published and real runs. Arguments pick parts."""

import csv
import itertools
import lzma
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from measuring import print_table

from cardlab.analysis.scores.comparison import Verdict

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from simulated_races import equal_times, race_on, rare_timeouts  # noqa: E402

PUBLISHED = ROOT.parent / "shared" / "corpus" / "published-runs.csv.xz"
PUBLISHED_LIMIT = 1800
RACES = {2: 200, 8: 60, 40: 20}  # by the number of encodings
INSTANCES, REPLAYS, DEFAULT_RUNS = 150, 200, 5
# The default's advice is measured on instances that no default run meets.
CHECKS = {
    "tomography": {"size": 28, "seed": {"from": 5001, "to": 5016}},
    "pigeonhole": {"holes": 11},
}
# The advice must face these too, whatever the races found. They led a grid of all encodings.
KNOWN_BEST = {"tomography": ["bdd"], "pigeonhole": ["nested", "pysat-pb-adder"]}


def false_losers() -> Iterator[tuple[object, ...]]:
    """All encodings have the same PAR-2, so any verdict `behind` is false."""
    for rate, limit in itertools.product((0, 0.01, 0.05, 0.2), (10, 100)):
        cells = []
        for encodings, races in RACES.items():
            wrong = 0
            for seed in range(races):
                times = equal_times("log-normal", encodings, INSTANCES, seed)
                if rate:
                    times = rare_timeouts(rate, limit, INSTANCES, seed, encodings - 1)
                wrong += bool(race_on(times, limit, 1).race.comparison.rivals(Verdict.BEHIND))
            cells.append(f"{wrong} of {races}")
        yield f"{rate:.0%}" if rate else "none (log-normal times)", limit, *cells


def replays() -> Iterator[tuple[str, str]]:
    seconds: dict[str, dict[str, float]] = {}
    with lzma.open(PUBLISHED, "rt") as file:
        for row in csv.DictReader(file):
            own = seconds.setdefault(f"{row['Encoding']} {row['Configuration']}", {})
            own[row["Name"]] = float(row["solve-CPU"]) + float(row["Pre-CPU"])
    times = np.array([[own[name] for name in sorted(own)] for own in seconds.values()])
    best = str(np.where(times < PUBLISHED_LIMIT, times, 2 * PUBLISHED_LIMIT).mean(axis=1).argmin())
    orders = (np.random.default_rng(seed).permutation(times.shape[1]) for seed in range(REPLAYS))
    races = (race_on(times[:, order], PUBLISHED_LIMIT, 0.1).race for order in orders)
    yield "10%", f"{Counter(race.comparison.leader for race in races)[best]} of {REPLAYS}"


def run_workflow(folder: Path, configuration: dict | None = None) -> None:
    folder.mkdir()
    if configuration:
        (folder / "config.yaml").write_text(yaml.safe_dump(configuration))
    command = [sys.executable, "-P", "-m", "cardlab.harness.cli", "run", "--cores", "8"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def by_size(folder: Path) -> pd.DataFrame:
    tables = sorted(folder.glob("results/*/tables/by-size.csv"))
    return pd.concat(pd.read_csv(path).assign(experiment=path.parts[-3]) for path in tables)


def default_runs(scratch: Path) -> Iterator[tuple[object, ...]]:
    """Fresh default runs: their advice, and whether one contradicts another at the same size."""
    tables = []
    for number in range(DEFAULT_RUNS):
        start = time.monotonic()
        run_workflow(folder := scratch / f"default-{number}")
        seconds = time.monotonic() - start
        tables.append(by_size(folder))
        advice = tables[-1].query("verdict == 'best'").groupby("experiment").last()
        names = (f"{name}: {row.encoding} at {row['size']}" for name, row in advice.iterrows())
        yield f"{seconds:.0f} s", "; ".join(names)
    every = pd.concat(tables)
    keys = ["experiment", "size", "encoding"]
    clashes = every.query("verdict == 'best'").merge(every.query("verdict == 'behind'"), on=keys)
    yield "", f"leaders that are behind in another run: {len(clashes)}"


def advice_checked(scratch: Path) -> Iterator[tuple[object, ...]]:
    """Each run's advice, and the next best at its largest size, on a grid of other instances."""
    tables = [by_size(folder) for folder in sorted(scratch.glob("default-*"))]
    for family, parameters in CHECKS.items():
        tops = [own.query(f"experiment == '{family}'") for own in tables]
        tops = [own[own["size"] == own["size"].max()]["encoding"].tolist() for own in tops]
        rivals = sorted({label for top in tops for label in top[:2]} | {*KNOWN_BEST[family]})
        grid = {"family": family, "parameters": parameters, "encodings": rivals}
        grid["repetitions"] = 1 if "seed" in parameters else 24
        settings = {"limits": {"cpu_seconds": 8}, "solvers": ["cadical195"]}
        settings |= {"analysis": {"tables": "none", "figures": "none"}}
        run_workflow(scratch / family, settings | {"experiments": {family: grid}})
        runs = pd.read_csv(scratch / family / "results" / family / "runs.csv")
        if "seed" not in parameters:  # the races met the first shuffles
            runs = runs[runs["repetition"] >= 12]
        solved = runs["status"].isin(["sat", "unsat"])
        par2 = runs["cpu_seconds"].where(solved, 16).groupby(runs["encoding"]).mean().sort_values()
        scores = ", ".join(f"{label} {seconds:.2f}" for label, seconds in par2.items())
        yield family, scores, ", ".join(f"{par2[top[0]] / par2.min():.2f}" for top in tops)


def main(parts: list[str]) -> None:
    if "simulated" in parts:
        header = "Timeouts on one side", "Limit", *(f"{count} encodings" for count in RACES)
        print_table("Races that call an equal encoding behind", header, false_losers())
    if "replayed" in parts and not PUBLISHED.exists():
        print(f"\nReplayed: not run, since {PUBLISHED} is missing.")
    elif "replayed" in parts:
        print_table("Replayed", ("Share of the grid's cost", "Races that name the best"), replays())
    if "default" in parts:
        with tempfile.TemporaryDirectory() as folder:
            print_table("Default runs", ("Time", "Advice"), default_runs(Path(folder)))
            header = "Family", "PAR-2 (s)", "Each run's advice against the best"
            print_table("The advice on other instances", header, advice_checked(Path(folder)))


if __name__ == "__main__":
    main(sys.argv[1:] or ["simulated", "replayed", "default"])
