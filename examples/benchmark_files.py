"""Writes three folders of OPB files, to stand for a paper's benchmarks.

python examples/benchmark_files.py FOLDER [FILES_IN_EACH]
"""

import sys
from pathlib import Path
from random import Random

from cardlab import Problem, write_problem


def knapsack(random: Random, size: int) -> Problem:
    """Take at most half of each of three resources, and three quarters of the profit."""
    problem = Problem()
    taken = problem.cnf.new_variables(20 + 2 * size)
    profits, *resources = ([random.randint(1, 20) for _ in taken] for _ in range(4))
    for weights in resources:
        problem.at_most(taken, sum(weights) // 2, weights=weights)
    problem.at_least(taken, sum(profits) * 3 // 4, weights=profits)
    return problem


def bin_packing(random: Random, size: int) -> Problem:
    """Put each item into one of the bins, which have hardly any room to spare."""
    problem, bins = Problem(), 4 + size // 3
    weights = [random.randint(20, 60) for _ in range(3 * bins)]
    places = [problem.cnf.new_variables(bins) for _ in weights]
    for choices in places:
        problem.exactly(choices, 1)
    for contents in zip(*places, strict=True):
        problem.at_most(contents, sum(weights) // bins + 1, weights=weights)
    return problem


def market_split(random: Random, size: int) -> Problem:
    """Split the customers so that each side has half of the demand for each of three products."""
    problem = Problem()
    chosen = problem.cnf.new_variables(12 + size)
    for _ in range(3):
        demands = [random.randint(1, 30) for _ in chosen]
        problem.exactly(chosen, sum(demands) // 2, weights=demands)
    return problem


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    for family in (knapsack, bin_packing, market_split):
        folder = Path(sys.argv[1], family.__name__.replace("_", "-"))
        folder.mkdir(parents=True, exist_ok=True)
        for size in range(int(sys.argv[2]) if sys.argv[2:] else 8):
            write_problem(family(Random(size), size), folder / f"{size + 1}.opb")
