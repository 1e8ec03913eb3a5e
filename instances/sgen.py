"""Small unsatisfiable formulas after Spence's sgen (Biere et al. 2014, section 5.2).

4 * groups + 1 variables fall into groups of four and one of five, with at most two true in each.
A second such partition allows at most two false in each, so one variable is left without a value.
The second partition is annealed, so that few pairs of variables share a group in both.
"""

from collections import Counter

import numpy as np

from ..formula.problem import Problem
from ..formula.seeded import Seeded
from .family import Family, Instance, Parameter, by_keywords

SWAPS_PER_VARIABLE = 200  # of the annealing; it defines the instances, so it cannot change


def sgen(groups: int, seed: int) -> Instance:
    problem = Problem()
    x = problem.cnf.fresh(4 * groups + 1)
    first = np.minimum(np.arange(len(x)) // 4, groups - 1)
    second = np.array(_annealed(first.tolist(), Seeded("sgen", groups, seed)))
    for literals, partition in ((x, first), (-x, second)):
        in_order = literals[np.argsort(partition, kind="stable")]
        for group in np.split(in_order, range(4, 4 * groups, 4)):
            problem.at_most(group, 2)
    return Instance(problem, satisfiable=False)


def _annealed(first: list[int], random: Seeded) -> list[int]:
    """The second group of each variable. It uses no floats, so that every machine agrees."""
    second = [first[i] for i in random.permutation(len(first))]
    sharing = Counter(zip(first, second, strict=True))
    pairs = sum(count * (count - 1) // 2 for count in sharing.values())

    def swap(i: int, j: int) -> int:
        """The change in the number of pairs that share both groups."""
        change = 0
        for variable, group in ((i, second[j]), (j, second[i])):
            sharing[first[variable], second[variable]] -= 1
            change += sharing[first[variable], group] - sharing[first[variable], second[variable]]
            sharing[first[variable], group] += 1
            second[variable] = group
        return change

    for step in range(SWAPS_PER_VARIABLE * len(first)):
        if not pairs:
            break
        i, j = random.below(len(first)), random.below(len(first))
        if second[i] == second[j]:
            continue
        change = swap(i, j)
        if change <= 0 or random.below((2 + step) ** change) == 0:
            pairs += change
        else:
            swap(i, j)
    return second


FAMILY = Family(
    "sgen",
    {"groups": Parameter(int, required=True, minimum=1), "seed": Parameter(int, 0)},
    by_keywords(sgen),
    size="groups",
)
