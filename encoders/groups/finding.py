"""Finding at-most-one groups for the weighted constraints of a problem (Ansótegui et al. 2019).

A constraint first takes its groups from the problem's at-most-one constraints. Its other variables
are then covered greedily by cliques of literals that exclude each other, by a binary clause or by
unit propagation. Only clauses and unweighted constraints serve as evidence. They are encoded
without groups, so the formula still implies every group and keeps its models.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from ...formula.normal import normalised
from ...formula.problem import Constraint, Problem
from ..choosing import choosing
from ..parts.clauses_within import clauses_within
from ..parts.renumbering import Renumbering
from .constraint import GroupedConstraint, LiteralGroup, with_given_groups
from .exclusions import Exclusions

# An at-most-one constraint gives a group outright if half of it, or this many of its literals, lie
# in the weighted constraint. A smaller overlap has to compete with the other cliques.
_LARGE_OVERLAP = 8
# A variable proposes only so many of its at-most-one constraints, which keeps the time linear.
# It still joins the groups that other variables propose.
_MOST_PROPOSED = 100
# The implied literals that the clique covers of a problem may read: a fifth of a second or so.
_COVER_STEPS = 8_000_000


def with_groups(problem: Problem, only: Callable[[Constraint], bool] = lambda _: True) -> Problem:
    """The problem in normal form, with groups in the weighted constraints that `only` accepts."""
    if all(each.weights is None for each in problem.constraints):
        return problem
    if any(isinstance(each, GroupedConstraint) for each in problem.constraints):
        return problem
    result = normalised(problem)
    result.constraints = grouped_constraints(result, only)
    return result


@choosing()
def grouped_constraints(
    problem: Problem, only: Callable[[Constraint], bool] = lambda _: True
) -> list[Constraint]:
    """The problem's constraints. Weighted ones gain groups, and lose literals that are fixed."""
    result = list(problem.constraints)
    places = [place for place, each in enumerate(result) if each.weights and only(each)]
    if not places or not (problem.cnf.num_clauses or any(each.is_cardinality for each in result)):
        return result
    numbers = Renumbering(problem)
    groups, impossible = _groups(numbers.problem, places)
    false = set(numbers.given_literals(sorted(impossible)))
    for place, found in zip(places, groups, strict=True):
        renamed = (LiteralGroup(numbers.given_literals(list(x)), exact) for x, exact in found)
        result[place] = with_given_groups(_without_fixed(result[place], false), renamed)
    return result


def _groups(problem: Problem, places: list[int]) -> tuple[list[list[LiteralGroup]], set[int]]:
    """The groups of the constraints at these places, and the literals found to be false."""
    stated = _StatedGroups(problem)
    inputs = [problem.constraints[place].literals.tolist() for place in places]
    groups = [stated.within(literals) for literals in inputs]
    left = [_uncovered(literals, found) for literals, found in zip(inputs, groups, strict=True)]
    impossible: set[int] = set()
    if variables := list(dict.fromkeys(x for each in left if len(each) > 1 for x in each)):
        exclusions = Exclusions(problem, variables)
        impossible = exclusions.impossible
        for place, found, each in zip(places, groups, left, strict=True):
            if exclusions.steps < _COVER_STEPS:
                graph = exclusions.among([x for x in each if impossible.isdisjoint((x, -x))])
                found += _clique_cover(graph, problem.constraints[place])
    members = list({x for found in groups for group in found for x in group})
    at_least_one = stated.at_least_one | set(map(frozenset, clauses_within(problem.cnf, members)))
    exact = [[LiteralGroup(x, frozenset(x) in at_least_one) for x in found] for found in groups]
    return exact, impossible


class _StatedGroups:
    """The at-most-one and at-least-one constraints of a problem."""

    def __init__(self, problem: Problem) -> None:
        self.at_least_one: set[frozenset[int]] = set()
        self._sizes: list[int] = []
        self._holding: dict[int, dict[int, int]] = defaultdict(dict)  # by variable and number
        for each in problem.constraints:
            n = len(each.literals)
            for sign, lower, upper in (
                (1, each.lower, each.upper),
                (-1, n - each.upper, n - each.lower),
            ):
                if each.is_cardinality and lower >= 1 and (lower == 1 or upper == 1):
                    self.at_least_one.add(frozenset((sign * each.literals).tolist()))
                if each.is_cardinality and upper == 1:
                    self._add((sign * each.literals).tolist())

    def _add(self, literals: list[int]) -> None:
        for variable, literal in {abs(x): x for x in literals}.items():
            self._holding[variable][len(self._sizes)] = literal
        self._sizes.append(len(literals))

    def within(self, literals: list[int]) -> list[list[int]]:
        """Disjoint groups on the variables of these literals, the largest first."""
        holding = [self._holding[variable] for variable in dict.fromkeys(map(abs, literals))]
        overlaps = {number: [] for each in holding for number in islice(each, _MOST_PROPOSED)}
        for each in holding:
            for number in each.keys() & overlaps.keys():
                overlaps[number].append(each[number])
        groups, used = [], set()
        for number in sorted(overlaps, key=lambda number: -len(overlaps[number])):
            group = [x for x in overlaps[number] if abs(x) not in used]
            if len(group) >= max(2, min(self._sizes[number] / 2, _LARGE_OVERLAP)):
                groups.append(group)
                used.update(map(abs, group))
        return groups


def _uncovered(literals: list[int], groups: list[list[int]]) -> list[int]:
    covered = {abs(x) for group in groups for x in group}
    return [variable for variable in dict.fromkeys(map(abs, literals)) if variable not in covered]


def _clique_cover(graph: dict[int, set[int]], constraint: Constraint) -> Iterator[list[int]]:
    """Cliques on disjoint variables, grown from the heaviest literals.

    That keeps the sum of the groups' largest weights low, and so brings it close to the bound.
    """
    pairs = zip(constraint.literals.tolist(), constraint.weights or (), strict=True)
    weights = {abs(x): abs(weight) for x, weight in pairs}
    order = sorted(graph, key=lambda x: (-weights[abs(x)], -len(graph[x]), abs(x), x))
    rank, free = {x: place for place, x in enumerate(order)}, set(graph)
    for first in order:
        if first not in free or not (candidates := graph[first] & free):
            continue
        clique = [first]
        while candidates:
            clique.append(min(candidates, key=rank.__getitem__))
            candidates &= graph[clique[-1]]
        free -= {*clique, *(-x for x in clique)}
        yield clique


def _without_fixed(constraint: Constraint, false: set[int]) -> Constraint:
    literals, weights = constraint.literals.tolist(), constraint.weights or ()
    kept = [x not in false and -x not in false for x in literals] if false else []
    if all(kept):
        return constraint
    true = sum(weight for x, weight in zip(literals, weights, strict=True) if -x in false)
    return replace(
        constraint,
        literals=constraint.literals[np.array(kept)],
        lower=constraint.lower - true,
        upper=constraint.upper - true,
        weights=tuple(weight for weight, stays in zip(weights, kept, strict=True) if stays),
    )
