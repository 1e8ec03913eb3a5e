"""Two knapsack families. Each asks whether items that fit can reach a given profit.

Weights and profits are uniform in 1..max_weight, and the answer is known without solving.
`answer: alternating` makes odd seeds satisfiable, and even ones not.
"""

from fractions import Fraction
from functools import partial
from itertools import compress
from operator import mul

from ..formula.cnf import Model
from ..formula.problem import Problem
from ..formula.seeded import Seeded
from .family import Family, Instance, Parameter, by_keywords


def knapsack(items: int, dimensions: int, max_weight: int, answer: str, seed: int) -> Instance:
    """The multidimensional knapsack, where each dimension holds half of its total weight.

    A satisfiable instance asks for the profit of a greedy packing. An unsatisfiable one asks for
    more than fits even when all dimensions are pooled into one and an item may be cut (the bound
    of Dantzig 1957, on a surrogate constraint).
    """
    random = Seeded("knapsack", items, dimensions, max_weight, seed)
    profits, *weights = (
        [1 + random.below(max_weight) for _ in range(items)] for _ in range(dimensions + 1)
    )
    capacities = [sum(row) // 2 for row in weights]
    pooled = [sum(item) for item in zip(*weights, strict=True)]
    best_first = sorted(range(items), key=lambda item: Fraction(pooled[item], profits[item]))
    if satisfiable := _satisfiable(answer, seed):
        demand = sum(profits[item] for item in _greedy(best_first, weights, capacities))
    else:
        demand = _most_profit(best_first, profits, pooled, sum(capacities)) + 1

    return _instance(weights, capacities, profits, demand, satisfiable)


def multiple_choice_knapsack(
    classes: int, choices: int, dimensions: int, max_weight: int, answer: str, seed: int
) -> Instance:
    """Exactly one item of each class is packed.

    Each dimension gets a random price, and each class offers the item whose profit most exceeds
    the price of its weights. The capacities are the loads of those items, so no packing has more
    profit (Everett 1963). A satisfiable instance asks for that profit, and otherwise for one more.
    """
    random = Seeded("multiple-choice-knapsack", classes, choices, dimensions, max_weight, seed)
    items = range(classes * choices)
    profits, *weights = (
        [1 + random.below(max_weight) for _ in items] for _ in range(dimensions + 1)
    )
    prices = [Fraction(1 + random.below(3), 2 * dimensions) for _ in weights]
    gains = [profits[i] - sum(map(mul, prices, (row[i] for row in weights))) for i in items]
    members = [items[first : first + choices] for first in items[::choices]]
    best = [max(each, key=gains.__getitem__) for each in members]
    capacities = [sum(row[item] for item in best) for row in weights]
    satisfiable = _satisfiable(answer, seed)
    demand = sum(profits[item] for item in best) + (not satisfiable)
    instance = _instance(weights, capacities, profits, demand, satisfiable)
    for each in members:
        instance.problem.exactly([item + 1 for item in each], 1)
    return instance


def _satisfiable(answer: str, seed: int) -> bool:
    return seed % 2 == 1 if answer == "alternating" else answer == "satisfiable"


def _instance(
    weights: list[list[int]], capacities: list[int], profits: list[int], demand: int, answer: bool
) -> Instance:
    problem = Problem()
    packed = problem.cnf.fresh(len(profits))
    for row, capacity in zip(weights, capacities, strict=True):
        problem.at_most(packed, capacity, weights=row)
    problem.at_least(packed, demand, weights=profits)
    return Instance(problem, answer, partial(_check, weights, capacities, profits, demand))


def _greedy(order: list[int], weights: list[list[int]], room: list[int]) -> list[int]:
    packed = []
    for item in order:
        left = [free - row[item] for free, row in zip(room, weights, strict=True)]
        if min(left) >= 0:
            packed.append(item)
            room = left
    return packed


def _most_profit(order: list[int], profits: list[int], weights: list[int], room: int) -> int:
    profit = 0
    for item in order:
        taken = min(weights[item], room)
        profit += profits[item] * taken // weights[item]
        room -= taken
    return profit


def _check(
    weights: list[list[int]], capacities: list[int], profits: list[int], demand: int, model: Model
) -> str | None:
    packed = model[1 : len(profits) + 1].tolist()
    for dimension, (row, capacity) in enumerate(zip(weights, capacities, strict=True), 1):
        if (load := sum(compress(row, packed))) > capacity:
            return f"the items weigh {load} in dimension {dimension}, which holds {capacity}"
    if (profit := sum(compress(profits, packed))) < demand:
        return f"the items give a profit of {profit}, not {demand}"
    return None


_SHARED_PARAMETERS = {
    "dimensions": Parameter(int, 5, minimum=1),
    "max_weight": Parameter(int, 100, minimum=1),
    "answer": Parameter(
        str, "alternating", choices=("alternating", "satisfiable", "unsatisfiable")
    ),
    "seed": Parameter(int, 0),
}
FAMILY = Family(
    "knapsack",
    {"items": Parameter(int, required=True, minimum=1), **_SHARED_PARAMETERS},
    by_keywords(knapsack),
    size="items",
)
MULTIPLE_CHOICE = Family(
    "multiple-choice-knapsack",
    {
        "classes": Parameter(int, required=True, minimum=1),
        "choices": Parameter(int, 5, minimum=1),
        **_SHARED_PARAMETERS,
    },
    by_keywords(multiple_choice_knapsack),
    size="classes",
)
