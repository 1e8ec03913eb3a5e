"""`auto`: the encoding for someone who just wants the formula solved.

1. It recovers conditions and ranges (rows.py), and finds at-most-one groups (groups/).
2. It adds a weighted sum of the constraints of a knapsack (surrogate.py).
3. If a short run of MiniSat, the probe, does not solve the problem, it reorders literals that seem
   to be in random order (disorder.py), and restates the longest constraints along their cores.
4. It picks a construction for each constraint by its shape (fastest.py).

Effort is counted in a solver's steps and never in seconds, so the result is the same everywhere.
benchmarks/bench_rules.py turns off each step in turn.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from ...formula.cnf import Formula
from ...formula.errors import TooLargeError
from ...formula.problem import Constraint, Problem
from ..apply import encode_prepared
from ..choosing import choosing
from ..encoding import Prepared
from ..groups.constraint import GroupedConstraint
from ..groups.finding import grouped_constraints
from ..orders.cores import MOST_SEARCHES, binding_side, longest_first, order_of_cores
from ..orders.permutation import permuted
from ..orders.stepping import SteppingSolver
from ..parts.renumbering import Renumbering
from .core_tree import along_cores, tree_clauses
from .disorder import in_proximity_order, looks_unordered
from .fastest import Fastest
from .rows import as_meant
from .surrogate import add_surrogate
from .words import choices_in_words, constraint_in_words

# Round figures. All but the last two were chosen on the tuning part of the public files.
_SHORTEST_SEARCHED = 100  # on fewer literals, cores never saved what it cost to find them
_PROBE_STEPS = 400_000  # about 0.04 s, a tenth of a search that leads nowhere
_MOST_PROBED = 300_000  # clauses of encodings; loading more takes longer than such a search
_PATIENCE = 0.2  # the share of its steps that a search for cores takes even without progress
_LITERALS_PER_GROUP = 2  # from this average on, a constraint is not searched for cores
_MOST_LITERALS = 10_000_000  # in the clauses; proximity takes ten seconds for so many
_TREE_CLAUSES, _TREE_CLAUSES_PER_LITERAL = 500_000, 50  # keep a tree's memory in bounds


@dataclass(frozen=True)
class Auto(Fastest):
    """For the shortest solving time: picks construction, order and tree from the whole problem."""

    adapts = True

    use_groups: bool = field(default=True, kw_only=True)

    def prepare(self, problem: Problem) -> Prepared:
        numbers = Renumbering(problem)
        problem = as_meant(numbers.problem)
        if self.use_groups:
            problem.constraints = grouped_constraints(problem)
        searched, choices = _standing_out(problem), []
        if summed := add_surrogate(problem):
            choices.append(f"auto added a weighted sum of {summed} constraints, which they imply")
        unordered, encoded = looks_unordered(problem), None
        if (searched or unordered) and _literals(problem.cnf) <= _MOST_LITERALS:
            encoded = _encoded_if_small(problem)
            if not (encoded and _is_easy(problem, encoded.cnf)):
                problem, changes = _improved(problem, searched, unordered)
                choices, encoded = choices + changes, None if changes else encoded
        lines = _Lines(lambda: [*choices, *choices_in_words(problem, Fastest())])
        return Prepared(numbers.restored(encoded or _encoded(problem)), Fastest(), lines)


class _Lines(Sequence[str]):
    """Lines that are written only if someone reads them, since that takes a step per constraint."""

    def __init__(self, write: Callable[[], list[str]]) -> None:
        self._written = cache(write)

    def __len__(self) -> int:
        return len(self._written())

    def __getitem__(self, index: Any) -> Any:
        return self._written()[index]

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (self._written(),)


def _literals(cnf: Formula) -> int:
    return sum(map(len, cnf.blocks()))


@choosing()
def _standing_out(problem: Problem) -> list[int]:
    """The constraints to search for cores: the few that are twice as long as all others."""
    if not problem.cnf.num_clauses and len(problem.constraints) < 2:
        return []
    longest = longest_first(problem)[: MOST_SEARCHES + 1]
    lengths = [len(problem.constraints[index].literals) for index in longest] + [0]
    for count in range(min(len(longest), MOST_SEARCHES), 0, -1):
        if lengths[count - 1] >= max(2 * lengths[count], _SHORTEST_SEARCHED):
            return [i for i in longest[:count] if not _mostly_grouped(problem.constraints[i])]
    return []


def _mostly_grouped(constraint: Constraint) -> bool:
    """Groups then show most of what cores would, at a small part of the cost."""
    if not isinstance(constraint, GroupedConstraint):
        return False
    n = len(constraint.literals)
    return n >= _LITERALS_PER_GROUP * (n - sum(len(x) - 1 for x, _ in constraint.groups))


def _encoded(problem: Problem) -> Problem:
    return encode_prepared(Prepared(problem, Fastest()))


def _encoded_if_small(problem: Problem) -> Problem | None:
    """None if it is too large to probe. A search may then find a much smaller encoding."""
    shapes = Counter(
        (len(each.literals), each.lower, each.upper)
        for each in problem.constraints
        if each.weights is None
    )
    clauses = sum(Fastest().size(*shape).clauses * count for shape, count in shapes.items())
    try:
        return _encoded(problem) if _can_probe(problem, clauses) else None
    except TooLargeError:
        return None


def _can_probe(problem: Problem, added_clauses: int) -> bool:
    return added_clauses <= max(problem.cnf.num_clauses, _MOST_PROBED)


@choosing()
def _is_easy(problem: Problem, encoded: Formula) -> bool:
    if not _can_probe(problem, encoded.num_clauses - problem.cnf.num_clauses):
        return False
    with closing(SteppingSolver(encoded)) as probe:
        return probe.solve([], _PROBE_STEPS + _literals(encoded)) is not None


def _improved(problem: Problem, searched: list[int], unordered: bool) -> tuple[Problem, list[str]]:
    """The problem in a better order or restated along cores, with a line for each change."""
    lines = []
    if unordered and (ordered := in_proximity_order(problem)):
        problem, lines = ordered, ["auto chose the order by proximity"]
    restated = problem.copy()
    for index in searched:
        restated.constraints.remove(problem.constraints[index])
        lines += _add_restated(restated, problem, index, len(searched))
    return restated if lines else problem, lines


def _add_restated(restated: Problem, problem: Problem, index: int, among: int) -> list[str]:
    """Add a constraint of `problem` to `restated`. Returns a line if cores have changed it."""
    constraint = problem.constraints[index]
    side, cores, other = binding_side(problem, index, among, Fastest(), _PATIENCE)
    if not cores.found:
        restated.constraints.append(constraint)
        return []
    order, count = order_of_cores(cores), len(cores.found)
    chose = f"auto chose, for {constraint_in_words(constraint)}:"
    found = f"{count:,} core{'s' * (count > 1)}"
    most = _TREE_CLAUSES + _TREE_CLAUSES_PER_LITERAL * cores.inputs
    if 2 * cores.proven < side.upper or tree_clauses(side, cores) > most:
        restated.constraints.append(permuted(constraint, order))
        return [f"{chose} the order of {found}"]
    tree = Formula(restated.cnf.num_variables)
    restated.constraints += [along_cores(tree, side, cores), permuted(other, order)]
    restated.cnf.add_encoded(tree, restated.cnf.num_variables)
    return [f"{chose} a tree along {found}, which leave a slack of {side.upper - cores.proven:,}"]
