"""The order by cores: literals of which the formula forces some to be true become neighbours."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...formula.cnf import Formula
from ...formula.problem import Constraint, Problem
from ..apply import encode_prepared
from ..choosing import choosing
from ..counters.modulo_totalizer import ModuloTotalizer
from ..encoding import Encoding, Prepared, encoded_sides
from .core_search import Cores, find_cores
from .permutation import Permutation

# Each search loads the formula anew, so only the longest few constraints get one.
MOST_SEARCHES = 3
_MOST_LITERALS = 30_000_000  # beyond this, a copy of the formula in a solver takes gigabytes
_MOST_CLAUSES = 2_000_000  # for one of the other constraints
# Tuned on public optimisation problems with their objective bounded at the optimum.
_STEPS, _STEPS_PER_LITERAL, _MOST_STEPS = 15_000_000, 30, 200_000_000


class Binding(NamedTuple):
    """A constraint as two upper bounds. `side` is the one that its cores leave less slack."""

    side: Constraint
    cores: Cores
    other: Constraint


def by_cores(problem: Problem) -> list[Permutation]:
    permutations = [np.arange(len(each.literals)) for each in problem.constraints]
    searched = longest_first(problem)[:MOST_SEARCHES]
    for index in searched:
        binding = binding_side(problem, index, len(searched), ModuloTotalizer())
        permutations[index] = order_of_cores(binding.cores)
    return permutations


def longest_first(problem: Problem) -> list[int]:
    """The positions of the constraints that are more than clauses."""
    lengths = {
        index: len(each.literals)
        for index, each in enumerate(problem.constraints)
        if each.weights or encoded_sides(len(each.literals), each.lower, each.upper)
    }
    return sorted(lengths, key=lengths.__getitem__, reverse=True)


@choosing()
def binding_side(
    problem: Problem, index: int, among: int, encoding: Encoding, patience: float = 1
) -> Binding:
    """Search both bounds of a constraint for cores. The steps are shared by `among` searches.

    The search sees the other constraints in this `encoding`. Huge ones are left out, which can
    only hide some cores.
    """
    others = replace(problem, constraints=[])
    for each in problem.constraints[:index] + problem.constraints[index + 1 :]:
        n = len(each.literals)
        if each.weights or encoding.size(n, each.lower, each.upper).clauses <= _MOST_CLAUSES:
            others.constraints.append(each)
    rest = encode_prepared(Prepared(others, encoding)).cnf
    upper, lower = _at_mosts(problem.constraints[index])
    steps = _steps(rest) // among
    pairs = [pair for pair in ((upper, lower), (lower, upper)) if pair[0].upper < upper.total]
    searched = [
        Binding(side, find_cores(rest, side, steps, patience), other) for side, other in pairs
    ]
    nothing = Binding(upper, Cores(len(upper.literals)), lower)
    return max(
        searched, key=lambda each: each.cores.proven / max(each.side.upper, 1), default=nothing
    )


def _at_mosts(constraint: Constraint) -> tuple[Constraint, Constraint]:
    """Both bounds as at-most constraints with positive weights, each literal in its place."""
    x, weights, shift = constraint.literals, constraint.weights, 0
    if weights is not None:
        shift = -sum(weight for weight in weights if weight < 0)
        x = np.where([weight < 0 for weight in weights], -x, x).astype(np.int32)
        weights = tuple(map(abs, weights))
    upper = replace(
        constraint, literals=x, lower=0, upper=constraint.upper + shift, weights=weights
    )
    return upper, replace(upper, literals=-x, upper=upper.total - constraint.lower - shift)


def _steps(rest: Formula) -> int:
    literals = sum(map(len, rest.blocks()))
    return min(_STEPS + _STEPS_PER_LITERAL * literals, _MOST_STEPS) * (literals <= _MOST_LITERALS)


def order_of_cores(cores: Cores) -> Permutation:
    """Each core joins the clusters of its terms. The clusters keep their given order."""
    leaders = list(range(cores.inputs + len(cores.found)))
    clusters = {node: [node] for node in range(cores.inputs)}
    for node, core in enumerate(cores.found, cores.inputs):
        joined = dict.fromkeys(_leader(leaders, term.node) for term in core.terms)
        parts = sorted(clusters.pop(leader) for leader in joined)
        for part in parts[1:]:
            parts[0] += part
        clusters[node] = parts[0]
        for leader in joined:
            leaders[leader] = node
    return np.array([node for cluster in sorted(clusters.values()) for node in cluster], np.intp)


def _leader(leaders: list[int], node: int) -> int:
    while leaders[node] != node:
        leaders[node] = leaders[leaders[node]]
        node = leaders[node]
    return node
