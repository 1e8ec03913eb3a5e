"""How often a race is right, on simulated, published and real runs. Arguments pick parts."""

import csv
import json
import lzma
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from measuring import print_table

from cardlab.analysis.scores.comparison import Verdict
from cardlab.harness.config.recommendation import SHORTLIST

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from simulated_races import NOISES, equal_times, race_on  # noqa: E402

CORPUS = ROOT.parent / "shared" / "corpus"
PUBLISHED_LIMIT = 1800
RACES, REAL_RACES = 200, 20
# These families treat all inputs alike, so no order of them is better than another.
SYMMETRIC = {
    "knapsack": {"items": 14, "dimensions": 3, "max_weight": 20},
    "propagation": {"n": 1000, "k": 2},
}


def calls_one_behind(noise: str, seed: int) -> bool:
    race = race_on(equal_times(noise, 10, 300, seed), 10, 1)
    return any(each.verdict == Verdict.BEHIND for each in race.standings.values())


def false_losers() -> Iterator[tuple[str, str]]:
    with ProcessPoolExecutor() as pool:
        for noise in NOISES:
            wrong = sum(pool.map(calls_one_behind, [noise] * RACES, range(RACES)))
            yield noise, f"{wrong} of {RACES}"


def replays() -> Iterator[tuple[str, str]]:
    seconds: dict[str, dict[str, float]] = {}
    with lzma.open(CORPUS / "published-runs.csv.xz", "rt") as file:
        for row in csv.DictReader(file):
            own = seconds.setdefault(f"{row['Encoding']} {row['Configuration']}", {})
            own[row["Name"]] = float(row["solve-CPU"]) + float(row["Pre-CPU"])
    times = np.array([[own[name] for name in sorted(own)] for own in seconds.values()])
    best = str(np.where(times < PUBLISHED_LIMIT, times, 2 * PUBLISHED_LIMIT).mean(axis=1).argmin())
    for share in (0.1, 0.05):
        orders = (np.random.default_rng(seed).permutation(times.shape[1]) for seed in range(RACES))
        races = (race_on(times[:, order], PUBLISHED_LIMIT, share) for order in orders)
        winners = Counter(next(iter(race.standings)) for race in races)
        yield f"{share:.0%}", f"{winners[best]} of {RACES}"


def cardlab(folder: str, *arguments: object) -> bytes:
    command = [sys.executable, "-P", "-m", "cardlab.harness.cli", *map(str, arguments)]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True).stdout


def rankings(folder: str, seconds: float, experiments: dict[str, dict]) -> list[pd.DataFrame]:
    configuration = {
        "limits": {"cpu_seconds": seconds},
        "solvers": ["cadical195"],
        "analysis": {"tables": "ranking", "figures": "none"},
        "experiments": experiments,
    }
    Path(folder, "config.yaml").write_text(yaml.safe_dump(configuration))
    cardlab(folder, "run", "--cores", "all")
    tables = (Path(folder, "results", name, "tables", "ranking.csv") for name in experiments)
    return [pd.read_csv(table, index_col="encoding") for table in tables]


def real_false_losers() -> Iterator[tuple[str, str]]:
    def ten_shuffles(race: int) -> list[dict[str, object]]:
        seeds = {"from": 10 * race + 1, "to": 10 * race + 10}
        return [{"name": "sequential", "order": "shuffled", "order_seed": seeds}]

    for family, parameters in SYMMETRIC.items():
        shared = {"family": family, "parameters": parameters, "budget": "8s"}
        races = {f"race-{at}": shared | {"encodings": ten_shuffles(at)} for at in range(REAL_RACES)}
        with tempfile.TemporaryDirectory() as folder:
            wrong = sum(
                (each["verdict"] == "behind").any() for each in rankings(folder, 0.2, races)
            )
        yield family, f"{wrong} of {REAL_RACES}"


def recommendations() -> Iterator[tuple[str, str, str, str]]:
    files = sorted(map(str, (CORPUS / "bounds").iterdir()))
    grid = {"family": "files", "parameters": {"paths": files}, "encodings": list(SHORTLIST)}
    with tempfile.TemporaryDirectory() as folder:
        (ranking,) = rankings(folder, 5, {"grid": grid})
        runs = pd.read_csv(Path(folder, "results", "grid", "runs.csv"))
    print(ranking[["verdict", "factor"]].to_string(), file=sys.stderr)
    for encodings in (SHORTLIST, [name for name in SHORTLIST if name != "auto"]):
        best = next(name for name in ranking.index if name in encodings)
        cost = runs.loc[runs["encoding"].isin(encodings), "cpu_seconds"].sum()
        options = [f"--encoding={name}" for name in encodings] + ["--seconds=5", "--json"]
        with tempfile.TemporaryDirectory() as folder:
            answer = json.loads(
                cardlab(folder, "recommend", *files, f"--budget={cost / 4}", *options)
            )
        yield f"{len(encodings)}", f"{cost:.0f} s", best, answer["encoding"]


WRONG = "Races that call one behind"
PARTS = {
    "simulated": ("Ten equal encodings, simulated", ("Times", WRONG), false_losers),
    "real": ("Ten equal encodings, run", ("Family", WRONG), real_false_losers),
    "replayed": ("Replayed", ("Share of the grid's cost", "Races that name the best"), replays),
    "recommend": (
        "`recommend` at a quarter of the grid's cost",
        ("Encodings", "The grid's cost", "Its best", "Recommended"),
        recommendations,
    ),
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        title, header, rows = PARTS[part]
        if part in ("replayed", "recommend") and not CORPUS.is_dir():
            print(f"\n{title}: not run, since the public files are not in {CORPUS}.")
        else:
            print_table(title, header, rows())
