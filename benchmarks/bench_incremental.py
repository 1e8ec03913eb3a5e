"""Ways to tighten a bound, and `iff` beside two conditions. Arguments pick tables by name."""

import os
import random
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

from measuring import print_table
from pysat.solvers import Solver

import cardlab

SEEDS = range(3)
Tighten = Callable[[int], list[int]]  # adds clauses for a bound, and returns its assumptions


def dominating_set(seed: int, n: int, heaviest: int) -> tuple[cardlab.Formula, list[int]]:
    """Each vertex joins two earlier ones, by preference those with many neighbours."""
    chance, formula = random.Random(seed), cardlab.Formula(n)
    near, ends = [{vertex} for vertex in range(n + 1)], [1]
    for new in range(2, n + 1):
        for old in chance.choices(ends, k=2):
            near[new].add(old)
            near[old].add(new)
            ends += [old, new]
    formula.extend(map(sorted, near[1:]))
    return formula, chance.choices(range(1, heaviest + 1), k=n)


def anew(formula: cardlab.Formula, x: range, weights: list[int]) -> Tighten:
    def tighten(k: int) -> list[int]:
        cardlab.at_most(formula, x, k, "auto", weights=weights)
        return []

    return tighten


def incremental_sum(formula: cardlab.Formula, x: range, weights: list[int]) -> Tighten:
    return cardlab.IncrementalSum(formula, x, weights).at_most


def unary_counter(formula: cardlab.Formula, x: range, weights: list[int]) -> Tighten:
    counter = cardlab.UnaryCounter(formula, x, len(x))
    return lambda k: [counter.at_most_literal(k)]


def descend(way: Callable[..., Tighten], formula: cardlab.Formula, weights: list[int]) -> int:
    tighten, best = way(formula, range(1, len(weights) + 1), weights), sum(weights)
    with Solver("cadical195") as solver:
        formula.add_to(solver)
        while solver.solve():
            best = sum(w for w, x in zip(weights, solver.get_model(), strict=False) if x > 0)
            formula.extend([literal] for literal in tighten(best - 1))
            formula.add_to(solver)
    return best


def by_solve(formula: cardlab.Formula, weights: list[int]) -> int | None:
    problem = cardlab.Problem(formula)
    problem.minimize(range(1, len(weights) + 1), weights)
    return cardlab.solve(problem).cost


def cpu_seconds() -> float:
    return time.process_time() + sum(os.times()[2:4])


def timed(ways: list[Callable[[int], object] | None]) -> list[str]:
    """The CPU seconds of each way on all seeds together. All must give the same answers."""
    cells, answers = [], set()
    for way in ways:
        start = cpu_seconds()
        answers |= {tuple(map(way, SEEDS))} if way else set()
        cells.append(f"{cpu_seconds() - start:.2f}" if way else "")
    if len(answers) > 1:
        sys.exit(f"the answers differ: {answers}")
    return cells


def tightening() -> Iterator[list[object]]:
    loops = [partial(descend, way) for way in (anew, incremental_sum, unary_counter)]
    for n, heaviest in [(50, 1), (90, 1), (50, 100)]:
        ways = [*loops[:2], loops[2] if heaviest == 1 else None, by_solve]
        runs = [way and partial(on_graph, way, n, heaviest) for way in ways]
        yield [f"{n} vertices, weights up to {heaviest}", *timed(runs)]


def on_graph(way: Callable[..., object], n: int, heaviest: int, seed: int) -> object:
    return way(*dominating_set(seed, n, heaviest))


def is_fooled(encoding: str, with_iff: bool, seed: int) -> bool:
    """Whether two flipped pixels can silence a binarised network's last layer."""
    chance, formula = random.Random(seed), cardlab.Formula()
    layer = formula.new_variables(48)
    cardlab.at_most(formula, layer, 2)
    for width in (22, 12):
        inputs, layer = layer, formula.new_variables(width)
        for fires in layer:
            x, k = [chance.choice((1, -1)) * each for each in inputs], len(inputs) // 2
            if with_iff:
                cardlab.at_least(formula, x, k, encoding, iff=fires)
            else:
                cardlab.at_least(formula, x, k, encoding, only_if=fires)
                cardlab.at_most(formula, x, k - 1, encoding, only_if=-fires)
    cardlab.at_most(formula, layer, 1)
    with Solver("cadical195", formula) as solver:
        return bool(solver.solve())


def conditions() -> Iterator[list[object]]:
    for name in ("auto", "mixed-network", "totalizer", "sequential"):
        yield [name, *timed([partial(is_fooled, name, with_iff) for with_iff in (False, True)])]


TABLES = {
    "tightening": (
        "CPU seconds for the lightest dominating sets of three graphs",
        "graphs|each bound anew|IncrementalSum|UnaryCounter|cardlab.solve",
        tightening,
    ),
    "iff": ("CPU seconds for three binarised networks", "encoding|only_if twice|iff", conditions),
}

if __name__ == "__main__":
    for key in sys.argv[1:] or TABLES:
        title, header, rows = TABLES[key]
        print_table(title, header.split("|"), rows())
