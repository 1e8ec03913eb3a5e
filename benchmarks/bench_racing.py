"""How often verdicts are right, and how often they decide. Arguments pick parts by name."""

import csv
import itertools
import lzma
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import yaml
from measuring import print_table
from public_files import files

from cardlab.analysis.scores.comparison import Standing, Verdict

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from simulated_races import compared, equal_times, race_on, recommendation_on

TRIALS = {2: 1000, 8: 150, 40: 30}  # by the number of encodings; 1,000 verdicts, and 5,000 in grids
PUBLISHED_LIMIT = 1800
# The default's advice is measured on instances that no default run meets.
CHECKS = {
    "tomography": {"size": 28, "seed": {"from": 5001, "to": 5012}},
    "pigeonhole": {"holes": 11},
}
# The advice must face these too, whatever the race found. They led a grid of all encodings.
KNOWN_BEST = {"tomography": ["bdd", "auto"], "pigeonhole": ["nested", "pysat-pb-adder"]}
Lines = Iterator[tuple[object, ...]]


def behind(standings: dict[str, Standing]) -> list[bool]:
    return [each.verdict == Verdict.BEHIND for each in list(standings.values())[1:]]


def share(outcomes: Iterable[Iterable[bool]]) -> str:
    return f"{np.mean(list(itertools.chain(*outcomes))):.1%}"


def false_verdicts() -> Lines:
    """The encodings are equal, so every `behind` is false. A limit of 3 s cuts a fifth of runs."""
    for noise, limit in itertools.product(("log-normal", "exponential", "Pareto"), (1e9, 3)):
        grids, races = [], []
        for count, trials in TRIALS.items():
            small = (equal_times(noise, count, 5 + seed % 16, seed) for seed in range(5 * trials))
            grids.append(share(behind(compared(times, limit)) for times in small))
            large = (equal_times(noise, count, 60, seed) for seed in range(trials))
            raced = (race_on(times, limit, 0.4).race.comparison for times in large)
            races.append(share(behind(each.standings) for each in raced))
        yield noise, "no" if limit > 3 else "yes", " / ".join(grids), " / ".join(races)


def false_gains() -> Lines:
    """Nine encodings differ from file to file, but are equal on average."""
    random = np.random.default_rng(0)
    for count in 1, 2, 3, 4, 6, 11, 12, 24:
        # With one or two files, a gain is claimed only for those files, so they are equal there.
        tables = np.exp(random.normal(0, 0.6 * (count > 2), (300, 9, count)))
        found = (recommendation_on(typical, 100, seed=at) for at, typical in enumerate(tables))
        yield count, share([bool(each.gain and each.gain.shown)] for each in found)


def power() -> Lines:
    random = np.random.default_rng(0)
    for lead in 3, 2:
        tables = np.exp(random.normal(0, 0.7, (1000, 2, 20))) * [[1], [lead]]
        decided = share(behind(compared(times, 600)) for times in tables)
        yield f"A {lead}-fold lead on 20 instances, with a spread of 0.7, is decided", decided
    seconds: dict[str, dict[str, float]] = {}
    with lzma.open(files("published")[0].path, "rt") as file:
        for row in csv.DictReader(file):
            own = seconds.setdefault(f"{row['Encoding']} {row['Configuration']}", {})
            own[row["Name"]] = float(row["solve-CPU"]) + float(row["Pre-CPU"]) or 1e-9
    times = np.array([[own[name] for name in sorted(own)] for own in seconds.values()])
    orders = [times[:, random.permutation(times.shape[1])] for _ in range(50)]
    counts = (sum(behind(compared(each[:, :100], PUBLISHED_LIMIT))) for each in orders)
    yield (
        "Rivals behind on 100 instances of Reeves et al.",
        f"{median(counts):g} of {len(times) - 1}",
    )
    whole = compared(times, PUBLISHED_LIMIT)
    leaders = (race_on(each, PUBLISHED_LIMIT, 0.1).race.comparison.leader for each in orders)
    factors = [whole[leader or ""].factor for leader in leaders]
    yield "Races on them at a tenth of the cost that name the best", share([np.equal(factors, 1)])
    yield "The factor of the worst of their leaders", f"{max(factors):.2f}"


def run_workflow(folder: Path, configuration: dict | None = None) -> None:
    folder.mkdir()
    if configuration:
        (folder / "config.yaml").write_text(yaml.safe_dump(configuration))
    command = [sys.executable, "-P", "-m", "cardlab.harness.cli", "run", "--cores", "8"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def default_run(folder: Path) -> Lines:
    start = time.monotonic()
    run_workflow(folder)
    yield "All", f"{time.monotonic() - start:.0f} s", "", "", ""
    for path in sorted(folder.glob("results/*/tables/ranking.csv")):
        ranking = pd.read_csv(path).query("verdict.notna() and factor.notna()")
        slow, best = ranking.query("factor >= 3"), ranking.iloc[0]
        sizes = pd.read_csv(path.with_name("by-size.csv")).query("pairs >= 5")
        unbounded = (sizes["factor low"] == 0) | np.isinf(sizes["factor high"])
        yield (
            path.parts[-3],
            f"{best['encoding']} at {best['size']:,.0f}",
            f"{(ranking['verdict'] == 'behind').sum()} of {len(ranking) - 1}",
            f"{(slow['verdict'] == 'behind').sum()} of {len(slow)}",
            unbounded.sum(),
        )


def advice_checked(default: Path) -> Lines:
    """The advice and its closest rival, on a grid of other instances."""
    for family, parameters in CHECKS.items():
        top = pd.read_csv(default / "results" / family / "tables/ranking.csv")["encoding"][:2]
        rivals = sorted({*top, *KNOWN_BEST[family]} - {"virtual best"})
        grid = {"family": family, "parameters": parameters, "encodings": rivals}
        grid["repetitions"] = 1 if "seed" in parameters else 6
        settings = {"limits": {"cpu_seconds": 8}, "solvers": ["cadical195"]}
        settings |= {"analysis": {"tables": "ranking", "figures": "none"}}
        run_workflow(folder := default / family, settings | {"experiments": {family: grid}})
        ranking = pd.read_csv(folder / "results" / family / "tables/ranking.csv", index_col=1)
        factors = ranking["factor"].dropna()
        yield family, top[0], ", ".join(f"{label} {each:.2f}" for label, each in factors.items())


def main(parts: list[str]) -> None:
    if "validity" in parts:
        header = "Times", "Timeouts", "Grids of 2 / 8 / 40", "Races of 2 / 8 / 40"
        print_table("Equal encodings that are called behind", header, false_verdicts())
        print_table("False gains of recommend", ("Files", "Share of trials"), false_gains())
    if "power" in parts:
        print_table("Verdicts that decide", ("What", "Result"), power())
    if "default" in parts:
        with tempfile.TemporaryDirectory() as scratch:
            header = "Experiment", "Advice", "Behind", "Of those 3 times slower", "Open intervals"
            print_table("The default run", header, default_run(folder := Path(scratch, "default")))
            header = "Family", "Advice", "Factors"
            print_table("The advice on other instances", header, advice_checked(folder))


if __name__ == "__main__":
    main(sys.argv[1:] or ["validity", "power", "default"])
