"""Derives the rules of `auto`: each constant is tried with other values, on all that it affects.

    python benchmarks/bench_rules.py [CONSTANT ...]

The best value has the least geometric mean of the families' PAR-2. To judge a rule on a family that
it was not tuned on, the last two columns choose the value from the other families alone, and divide
its PAR-2 by that of the family's own best value. The held-out problems take no part.
"""

import hashlib
import math
import statistics
import sys
import time
from collections.abc import Iterator, Sequence
from types import ModuleType
from typing import NamedTuple
from unittest.mock import patch

from measuring import print_table
from solving_cases import WITH_GROUPS, Decision, cases, run_seconds

from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.encoders.choosers import auto, fastest
from cardlab.formula.problem import Problem

LIMITS = {"rosters": 4.0, "bounds": 2.0}  # seconds; 1 for the other families
NOISE = 0.05  # seconds added to each PAR-2, so that a few milliseconds decide nothing
NEVER = 10**9


class Rule(NamedTuple):
    module: ModuleType
    values: Sequence[object]
    families: Sequence[str]


COUNTERS = [*map(resolve, ("bdd", "k-totalizer", "mixed-network"))]
GROUPED = [*WITH_GROUPS, "multiple-choice"]
RULES = {
    "_LONGEST_NESTED": Rule(fastest, [0, 15, 200], ["pigeonhole", "sudoku", "nurses"]),
    "_SHORT_EQUALITY": Rule(fastest, COUNTERS, ["tomography", "nurses"]),
    "_SHORT_OTHER": Rule(fastest, COUNTERS, ["two a hole", "nurses", "rosters"]),
    "_FEW_EDGES": Rule(fastest, [0, 20_000, 200_000], [*GROUPED, "rosters"]),
    "_LARGE_GROUPED": Rule(
        fastest,
        [*map(resolve, ("modulo-totalizer", "watchdog"))],
        ["auction", "nurses", "weighted"],
    ),
    "_TIMES_THE_WATCHDOG": Rule(fastest, [0, 2, 20], ["knapsack", "weighted"]),
    "_LITERALS_PER_GROUP": Rule(auto, [1, 2, NEVER], ["auction", "nurses", "weighted"]),
    "_PATIENCE": Rule(auto, [0.2, 1], ["bounds", "weighted"]),
    "_SHORT_IF_STALLED": Rule(auto, [0, 100, 1000], ["bounds", "weighted"]),
}

_solving_seconds: dict[bytes, float] = {}  # by formula, since most values change only a few


def seconds(case: Decision) -> float:
    """The time to encode and to solve, or twice the limit."""
    limit, start = LIMITS.get(case.family, 1.0), time.process_time()
    fastest._without_groups.cache_clear()
    cnf = encode_problem(case.problem, resolve("auto")).cnf
    encoding_seconds, key = time.process_time() - start, hashlib.sha256(cnf.flat()).digest()
    if key not in _solving_seconds:
        encoded = case._replace(problem=Problem(cnf))
        _solving_seconds[key] = run_seconds(encoded, resolve("native"), limit)
    return min(encoding_seconds + _solving_seconds[key], 2 * limit)


def par2(family: str, constant: str, value: object) -> float:
    with patch.object(RULES[constant].module, constant, value):
        return statistics.mean(seconds(case) for case in cases(family) if not case.held_out)


def rows(constant: str) -> Iterator[list[object]]:
    _, values, families = RULES[constant]
    scores = {family: [par2(family, constant, value) for value in values] for family in families}

    def best(among: Sequence[str]) -> int:
        return min(range(len(values)), key=lambda i: math.prod(scores[f][i] + NOISE for f in among))

    for family, own in scores.items():
        chosen = best([other for other in families if other != family])
        loss = (own[chosen] + NOISE) / (min(own) + NOISE)
        yield [family, *(f"{score:.3f}" for score in own), values[chosen], f"{loss:.2f}"]
    yield ["best on all", *[""] * len(values), values[best(families)], ""]


if __name__ == "__main__":
    for name in sys.argv[1:] or RULES:
        title = f"{name}, now {getattr(RULES[name].module, name)}: PAR-2 for each value"
        header = ["family", *map(str, RULES[name].values), "chosen without it", "times its best"]
        print_table(title, header, rows(name))
