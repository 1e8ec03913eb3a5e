"""Solving time with `auto`, beside PySAT, hermax and pindakaas. Arguments pick parts by name.

Times are CPU seconds. All of `auto`'s time counts; the time that its peers take to encode does not.
"""

import statistics
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pindakaas
from hermax.encoder import PBAMOEnc
from measuring import measure, print_table
from solving_cases import CADICAL, WITH_GROUPS, Decision, cases, run_seconds

from cardlab.encoders.catalogue import resolve
from cardlab.encoders.encoding import Encoding, Size
from cardlab.encoders.foreign.base import Foreign
from cardlab.encoders.foreign.pysat_encodings import from_pysat
from cardlab.encoders.orders.proximity import by_proximity
from cardlab.encoders.weighted.base import GroupAware
from cardlab.encoders.weighted.draft import Draft
from cardlab.formula.cnf import Formula, Literals
from cardlab.formula.problem import Problem, Weights

AUTO, DEFAULTS, KMTOTALIZER = map(resolve, ("auto", "pysat-default", "pysat-kmtotalizer"))


@dataclass(frozen=True)
class Hermax(GroupAware):
    """It is handed cardlab's groups and lowered weights. PySAT's default encodes the rest."""

    name = "hermax"
    source = "hermax"

    encoder: str
    use_groups: bool = field(default=True, kw_only=True)

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        DEFAULTS.at_most(cnf, x, k)

    def at_most_size(self, n: int, k: int) -> Size:
        return DEFAULTS.at_most_size(n, k)

    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        top = draft.cnf.num_variables
        groups = [draft.x[draft.group == each].tolist() for each in range(draft.group[-1] + 1)]
        theirs = PBAMOEnc.leq(draft.x.tolist(), weights, groups, k, top, self.encoder, False)
        built = from_pysat(theirs.clauses, theirs.nv)
        if draft.takes(built.num_clauses, theirs.nv - top):
            draft.cnf.add_encoded(built, top)


@dataclass(frozen=True)
class Pindakaas(Foreign):
    name = "pindakaas"
    source = "pindakaas"

    encoder: str

    def build(self, n: int, k: int) -> Formula:
        theirs = pindakaas.CNF()
        terms = list(theirs.new_vars(n))
        while len(terms) > 1:  # pairwise, because `sum` is quadratic
            pairs = zip(terms[::2], terms[1::2], strict=False)
            terms = [a + b for a, b in pairs] + terms[len(terms) // 2 * 2 :]
        theirs.add_encoding(terms[0] <= k, encoder=getattr(pindakaas.Encoder, self.encoder))
        flat = np.array(theirs.to_dimacs().partition("\n")[2].split(), np.int32)
        cnf = Formula(max(n, int(np.abs(flat).max())))
        cnf.add_block(flat)
        return cnf


@cache
def times(
    family: str, encoding: Encoding, limit: float, solver: str
) -> list[tuple[Decision, float]]:
    return [(case, run_seconds(case, encoding, limit, solver)) for case in cases(family)]


def compare(
    title: str,
    families: Sequence[str],
    encodings: Sequence[Encoding],
    limit: float,
    solver: str = CADICAL,
    pooled: bool = False,
) -> None:
    """A row for each family and encoding. If `pooled`, also for all families together."""

    def rows() -> Iterator[list[object]]:
        for names in [*([family] for family in families), *[families] * pooled]:
            for encoding in encodings:
                runs = [run for family in names for run in times(family, encoding, limit, solver)]
                held_out = [seconds for case, seconds in runs if case.held_out]
                cells = scores([seconds for _, seconds in runs], limit) + scores(held_out, limit)
                yield [names[0] if len(names) == 1 else "all", encoding, *cells]

    header = ["family", "encoding", "solved", "PAR-2", "held out, solved", "their PAR-2"]
    print_table(f"{title}, {solver}, {limit} s", header, rows())


def scores(seconds: list[float], limit: float) -> list[str]:
    solved = sum(each < 2 * limit for each in seconds)
    return [f"{solved} of {len(seconds)}", f"{statistics.mean(seconds):.3f}"]


def bounds() -> None:
    compare("Bounds at the optimum", ["bounds"], [AUTO, KMTOTALIZER], 5)
    ours, theirs = (times("bounds", encoding, 5, CADICAL) for encoding in (AUTO, KMTOTALIZER))
    pairs = [(case.name, a, b) for (case, a), (_, b) in zip(ours, theirs, strict=True)]
    extra = [a - b for _, a, b in pairs if b < 0.2]
    median = statistics.median(extra)
    print(f"\n`auto` adds {median:.3f} s in the median on the {len(extra)} files of under 0.2 s.")
    lost = [f"{name} {a:.2f} / {b:.2f}" for name, a, b in pairs if a > b + 0.2]
    print(f"Slower by more than 0.2 s: {', '.join(lost) or 'none'}", flush=True)


def proximity_rows() -> Iterator[list[object]]:
    for clauses in (10**5, 10**6, 10**7)[: 2 + ("large" in sys.argv)]:
        problem, variables = Problem(), clauses // 4
        problem.at_most(problem.cnf.fresh(variables), variables // 2)
        problem.cnf.add_rows(np.random.default_rng(0).integers(1, variables + 1, (clauses, 3)))
        start = time.process_time()
        by_proximity(problem)
        yield [f"{clauses:,}", f"{time.process_time() - start:.2f}"]


def building_rows() -> Iterator[list[object]]:
    for n, k in ((100_000, 10), (20_000, 400)):
        ours = measure(
            "from cardlab import Formula, at_most",
            f"f = Formula({n}); at_most(f, range(1, {n + 1}), {k}, 'modulo-totalizer')\n"
            "f.write('/dev/null')",
        ).seconds
        theirs = measure(
            "from pysat.card import CardEnc, EncType",
            f"CardEnc.atmost(list(range(1, {n + 1})), {k}, encoding=EncType.kmtotalizer)"
            ".to_fp(open('/dev/null', 'w'))",
            repeats=1,
        ).seconds
        sizes = (f"{e.size(n, 0, k).clauses:,}" for e in (resolve("modulo-totalizer"), KMTOTALIZER))
        yield [f"{k} of {n:,}", *sizes, f"{ours:.2f}", f"{theirs:.2f}"]


GMTO = Hermax("gmto")
UNWEIGHTED = ["pigeonhole", "two a hole", "tomography", "sudoku"]
WEIGHTED = ["weighted", "knapsack", "multiple-choice"]
PARTS = {
    "groups": lambda: compare("Groups", WITH_GROUPS, [AUTO, GMTO], 5, pooled=True),
    "rosters": lambda: compare("Rosters", ["rosters"], [AUTO, DEFAULTS], 10),
    "bounds": bounds,
    "unweighted": lambda: compare("Generated", UNWEIGHTED, [AUTO, DEFAULTS, KMTOTALIZER], 2),
    "weighted": lambda: compare("Weights", WEIGHTED, [AUTO, DEFAULTS], 1),
    "groups-pysat": lambda: compare("Groups", WITH_GROUPS, [AUTO, DEFAULTS], 1, pooled=True),
    "groups-hermax": lambda: compare(
        "Groups", WITH_GROUPS, [AUTO, Hermax("mdd"), Hermax("ggpw")], 5, pooled=True
    ),
    "bounds-pysat": lambda: compare("Bounds at the optimum", ["bounds"], [AUTO, DEFAULTS], 1),
    "hard": lambda: compare("Competition formulas", ["hard"], [AUTO, KMTOTALIZER], 10),
    "kissat": lambda: compare("Bounds", ["bounds"], [AUTO, KMTOTALIZER], 2, "kissat404"),
    "minisat": lambda: compare("Bounds", ["bounds"], [AUTO, KMTOTALIZER], 2, "minisat22"),
    "pindakaas": lambda: compare(
        "Bounds",
        ["bounds"],
        [Pindakaas(name) for name in ("MIXED_RADIX", "SORTING_NETWORK", "TOTALIZER")],
        5,
    ),
    "proximity": lambda: print_table(
        "Proximity on random 3-CNF; `large` adds ten million clauses",
        ["clauses", "seconds"],
        proximity_rows(),
    ),
    "building": lambda: print_table(
        "Building and writing the modulo totalizer, wall seconds",
        ["at most", "clauses", "PySAT's", "seconds", "PySAT's"],
        building_rows(),
    ),
}

if __name__ == "__main__":
    for part in [name for name in sys.argv[1:] if name != "large"] or PARTS:
        PARTS[part]()
