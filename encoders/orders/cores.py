"""Literals that the rest of the formula forces to be true together become neighbours."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from ...formula.problem import Constraint, Problem
from ..apply import encode_problem
from ..choosers.smallest import SmallestPropagating
from .core_search import Cores, CoreSearch
from .permutation import Permutation

_STEPS = 10_000_000
# Each search loads the formula anew, so only the longest few constraints get one.
_MOST_SEARCHES, _FEWEST_LITERALS = 4, 4


def by_cores(problem: Problem) -> list[Permutation]:
    permutations = [np.arange(len(each.literals)) for each in problem.constraints]
    longest = sorted(range(len(permutations)), key=lambda index: -len(permutations[index]))
    searched = [i for i in longest[:_MOST_SEARCHES] if len(permutations[i]) >= _FEWEST_LITERALS]
    for index in searched:
        others = problem.constraints[:index] + problem.constraints[index + 1 :]
        rest = encode_problem(replace(problem, constraints=others), SmallestPropagating()).cnf
        with closing(CoreSearch(rest, tighter_side(problem.constraints[index]))) as search:
            search.run(_STEPS // len(searched))
        permutations[index] = grouped(search.cores)
    return permutations


def tighter_side(constraint: Constraint) -> Constraint:
    """The bound that allows less, as an at-most with positive weights on the same positions."""
    x, lower, upper = constraint.literals, constraint.lower, constraint.upper
    weights = constraint.weights
    if weights is not None:
        shift = -sum(weight for weight in weights if weight < 0)
        x = np.where([weight < 0 for weight in weights], -x, x).astype(np.int32)
        lower, upper, weights = lower + shift, upper + shift, tuple(abs(w) or 1 for w in weights)
    side = Constraint(x, 0, upper, weights)
    return side if upper <= side.total - lower else Constraint(-x, 0, side.total - lower, weights)


def grouped(cores: Cores) -> Permutation:
    """Each core joins the groups of its terms. The groups follow each other as given."""
    leaders = list(range(cores.inputs + len(cores.found)))
    groups = {node: [node] for node in range(cores.inputs)}
    for node, core in enumerate(cores.found, cores.inputs):
        joined = dict.fromkeys(_leader(leaders, term.node) for term in core.terms)
        parts = sorted(groups.pop(leader) for leader in joined)
        for part in parts[1:]:
            parts[0] += part
        groups[node] = parts[0]
        for leader in joined:
            leaders[leader] = node
    return np.array([node for group in sorted(groups.values()) for node in group], np.intp)


def _leader(leaders: list[int], node: int) -> int:
    while leaders[node] != node:
        leaders[node] = leaders[leaders[node]]
        node = leaders[node]
    return node
