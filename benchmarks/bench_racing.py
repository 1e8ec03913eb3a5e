"""How often a race is right: on equal encodings, and replayed on the runs of Reeves et al. 2025."""

import csv
import lzma
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measuring import print_table

from cardlab.analysis.scores.comparison import Verdict

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from simulated_races import NOISES, equal_times, race_on  # noqa: E402

PUBLISHED = ROOT.parent / "shared" / "corpus" / "published-runs.csv.xz"
PUBLISHED_LIMIT = 1800
RACES = 200


def false_losers() -> Iterator[tuple[str, str]]:
    for name in NOISES:
        races = (race_on(equal_times(name, 10, 300, seed), 10, 1) for seed in range(RACES))
        wrong = sum(any(s.verdict == Verdict.BEHIND for s in r.standings.values()) for r in races)
        yield name, f"{wrong} of {RACES}"


def replays() -> Iterator[tuple[str, str]]:
    seconds: dict[str, dict[str, float]] = {}
    with lzma.open(PUBLISHED, "rt") as file:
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


if __name__ == "__main__":
    RACES = int(sys.argv[1]) if sys.argv[1:] else RACES
    print_table("Ten equal encodings", ("Times", "Races that call one behind"), false_losers())
    if PUBLISHED.exists():
        print_table("Replayed", ("Share of the grid's cost", "Races that name the best"), replays())
    else:
        print(f"\n{PUBLISHED} is missing, so nothing is replayed.")
