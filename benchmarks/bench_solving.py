"""Solving time with `auto`, where an experiment cannot measure it. Arguments pick parts by name.

Times are CPU seconds under CaDiCaL 1.9.5, and include encoding. families.yaml and bounds.yaml have
the other comparisons.
"""

import statistics
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from hermax.encoder import PBAMOEnc
from measuring import print_table
from solving_cases import GENERATED, WITH_GROUPS, Decision, cases, network, solving_seconds, timed

from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.encoders.encoding import Encoding, Size
from cardlab.encoders.foreign.pysat_encodings import from_pysat
from cardlab.encoders.foreign.pysat_weighted import preload_pysat_pb
from cardlab.encoders.orders.proximity import by_proximity
from cardlab.encoders.weighted.base import GroupAware
from cardlab.encoders.weighted.draft import Draft
from cardlab.formula.cnf import Formula, Literals
from cardlab.formula.problem import Problem, Weights

AUTO, DEFAULTS = map(resolve, ("auto", "pysat-default"))
LIMIT = 2.0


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


def seconds(case: Decision, encoding: Encoding, limit: float = LIMIT) -> float:
    """The time to encode and to solve, or twice the limit."""
    if not (built := timed(partial(encode_problem, case.problem, encoding), limit)):
        return 2 * limit
    total = built[1] + solving_seconds(case, built[0].cnf, limit)
    return total if total <= limit else 2 * limit


def compare(families: Sequence[str], encodings: Sequence[Encoding], limit: float = LIMIT) -> None:
    def row(name: str, runs: list[list[float]]) -> list[str]:
        columns = zip(*runs, strict=True)
        cells = (f"{sum(t <= limit for t in c)}, {statistics.mean(c):.3f}" for c in columns)
        return [f"{name} ({len(runs)})", *cells]

    def rows() -> Iterator[list[str]]:
        times: list[tuple[bool, list[float]]] = []
        for family in families:
            own = [[seconds(case, each, limit) for each in encodings] for case in cases(family)]
            times += zip((case.held_out for case in cases(family)), own, strict=True)
            yield row(family, own)
        yield row("all", [run for _, run in times])
        yield row("held out", [run for held_out, run in times if held_out])

    print_table(f"Solved within {limit} s, and PAR-2", ["problems", *map(str, encodings)], rows())


def network_rows() -> Iterator[list[object]]:
    for written, arguments in zip(cases("networks"), GENERATED["networks"][1], strict=True):
        both = written._replace(problem=network(*arguments)), written
        yield [written.name, *(f"{seconds(case, AUTO):.2f}" for case in both)]


def proximity_rows() -> Iterator[list[object]]:
    for clauses in (10**5, 10**6):
        problem, variables = Problem(), clauses // 4
        problem.at_most(problem.cnf.fresh(variables), variables // 2)
        problem.cnf.add_rows(np.random.default_rng(0).integers(1, variables + 1, (clauses, 3)))
        start = time.process_time()
        by_proximity(problem)
        yield [f"{clauses:,}", f"{time.process_time() - start:.2f}"]


PARTS = {
    "groups": lambda: compare(WITH_GROUPS, [AUTO, Hermax("gmto")]),
    "rosters": lambda: compare(["rosters"], [AUTO, DEFAULTS], 10),
    "others": lambda: compare(["weighted", *list(GENERATED)[1:]], [AUTO, DEFAULTS]),
    "conditions": lambda: print_table(
        "Binarised networks", ["widths and seed", "from memory", "from OPB"], network_rows()
    ),
    "proximity": lambda: print_table(
        "Proximity on random 3-CNF", ["clauses", "seconds"], proximity_rows()
    ),
}

if __name__ == "__main__":
    preload_pysat_pb()
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
