"""Finds the members and bounds of a guessed encoding, and proves them with a solver."""

from collections import Counter
from itertools import chain
from math import comb
from typing import NamedTuple

import numpy as np

from ...formula.seeded import Seeded
from ..budget import Budget
from ..clauses import AtMost, Clauses, Encoded, Indices, Mask
from .guesses import Cluster
from .projection import Projection, Undecided

# Round numbers that no benchmark derives. Every result is proved, so they cannot make one wrong.
_RANDOM_TRIES = 6
_SAMPLES = 8
_MANY_INPUTS = 1_000  # from here on, `_uneven` is asked first


class _Proved(NamedTuple):
    sides: tuple[AtMost, AtMost]
    exact: bool


def recognise(
    clauses: Clauses, cluster: Cluster, protected: Mask, max_k: int, budget: Budget
) -> Encoded | None:
    n = len(cluster.inputs)
    if n < 3:
        return None
    # The solver gets the inputs as 1..n, and the auxiliaries after them.
    variables = [0, *cluster.inputs.tolist(), *cluster.auxiliaries.tolist()]
    local = {sign * v: sign * number for number, v in enumerate(variables) for sign in (1, -1)}

    def renumbered(ids: Indices) -> list[list[int]]:
        return [sorted([local[literal] for literal in clause]) for clause in clauses.lists(ids)]

    direct, units, private = _surroundings(clauses, cluster, protected)
    own = renumbered(np.concatenate([cluster.clauses, units]))
    for width in [0, *np.unique(clauses.widths[direct])[:2].tolist()]:
        extra = renumbered(direct[clauses.widths[direct] <= width])
        left_out = np.abs(clauses.literals_of(direct[clauses.widths[direct] > width]))
        doubtful = private - {local[variable] for variable in np.unique(left_out).tolist()}
        projection = Projection(own + extra, budget)
        try:
            proved = _best_sides(projection, n, doubtful, max_k)
        except Undecided:
            return None
        if proved is None:
            continue
        sides = proved.sides
        members, k = sides[0]
        if len(extra) >= comb(len(members), k + 1):
            return None  # a binomial encoding, whose supposed auxiliaries are members too
        named = [[variables[abs(m)] * (1 if m > 0 else -1) for m in side[0]] for side in sides]
        first, second = (AtMost.of(x, side.k) for x, side in zip(named, sides, strict=True))
        kept = np.abs(first.literals)
        return Encoded((first, second), kept, np.setdiff1d(variables[1:], kept), proved.exact)
    return None


def _surroundings(
    clauses: Clauses, cluster: Cluster, protected: Mask
) -> tuple[Indices, Indices, set[int]]:
    """The longer clauses over inputs alone, the unit clauses of private inputs, and those inputs.

    Clauses over the inputs are part of some encodings, such as commander and nested. A private
    input, given by its position from 1, has no use outside the cluster: it may yet turn out to be
    an auxiliary.
    """
    around = clauses.containing(np.concatenate([cluster.inputs, -cluster.inputs]))
    around, times = np.unique(around[~np.isin(around, cluster.clauses)], return_counts=True)
    widths = clauses.widths[around]
    shared = np.isin(cluster.inputs, np.abs(clauses.literals_of(around[times < widths])))
    private = ~shared & ~protected[cluster.inputs]
    units = around[widths == 1]
    units = units[np.isin(np.abs(clauses.literals_of(units)), cluster.inputs[private])]
    direct = around[(times == widths) & (widths > 1)]
    return direct, units, set((np.flatnonzero(private) + 1).tolist())


def _best_sides(projection: Projection, n: int, private: set[int], max_k: int) -> _Proved | None:
    """Counts the private inputs as members, unless that fails or just one of them is a member."""
    candidates = _candidates(projection.clauses, n)
    if n >= _MANY_INPUTS and _uneven(projection, candidates):
        raise Undecided
    shared = [literal for literal in candidates if abs(literal) not in private]
    proved = _proved_sides(projection, candidates, private, max_k)
    if not 3 <= len(shared) < len(candidates):
        return proved
    if proved and len(private.intersection(map(abs, proved.sides[0].literals))) != 1:
        return proved
    return _proved_sides(projection, shared, private, max_k) or proved


def _uneven(projection: Projection, candidates: list[int]) -> bool:
    """Whether a small set of candidates is forbidden although larger random sets are allowed.

    A few solver calls thus dismiss a guess that took a whole large formula for one encoding.
    """
    literals = [candidates[i] for i in Seeded("uneven").permutation(len(candidates)).tolist()]
    size = 2
    while projection.allows(literals[:size]):
        if size >= len(literals):
            return False
        size *= 2
    size = len(projection.core()) * 3 // 2
    samples = (literals[i * size : (i + 1) * size] for i in range(1, _SAMPLES + 1))
    allowed = sum(len(sample) == size and projection.allows(sample) for sample in samples)
    return allowed >= _SAMPLES - 1


def _candidates(clauses: list[list[int]], n: int) -> list[int]:
    """The inputs, each in the sign that its clauses limit, the most frequent first."""
    times = Counter(chain.from_iterable(clauses))
    signed = (v if times[-v] >= times[v] else -v for v in range(1, n + 1))
    return sorted(signed, key=lambda literal: -times[-literal])


def _proved_sides(
    projection: Projection, candidates: list[int], private: set[int], max_k: int
) -> _Proved | None:
    """Estimate the bounds and the signs with a few solver calls, and then prove them."""
    conflict = _longest_conflict(projection, candidates, private)
    if len(conflict) < 2 or not projection.allows(conflict[1:]):
        return None
    # With k members true, every other member is false.
    upper, model = len(conflict) - 1, projection.model()
    members = conflict[:]
    for variable in sorted(set(map(abs, candidates)) - set(map(abs, conflict))):
        literal = -model[variable - 1]
        if variable not in private or _counts_once(projection, literal, conflict):
            members.append(literal)
    n = len(members)
    if not projection.allows_only(members[-upper:], members):
        return None
    lower = next(c for c in range(upper + 1) if projection.allows_only(members[n - c :], members))
    if lower + upper > n:
        members, lower, upper = [-member for member in members], n - upper, n - lower
    if not any(1 <= k <= min(max_k, n - 2) for k in (upper, n - lower)):
        return None
    if not _plausible(projection, members, lower, upper):
        return None
    negated = [-member for member in members]
    exact = projection.is_exactly(members, lower, upper)
    if exact is False or (exact is None and not projection.implies(members, lower, upper)):
        return None
    return _Proved((AtMost.of(members, upper), AtMost.of(negated, n - lower)), bool(exact))


def _plausible(projection: Projection, members: list[int], lower: int, upper: int) -> bool:
    """Random assignments refute most wrong guesses, at far less cost than the proof would."""
    random = Seeded("plausible")
    for _ in range(_SAMPLES):
        x = [members[position] for position in random.permutation(len(members)).tolist()]
        for count in {max(lower - 1, 0), lower, upper, min(upper + 1, len(x))}:
            if projection.allows_only(x[:count], x) != (lower <= count <= upper):
                return False
    return True


def _longest_conflict(
    projection: Projection, candidates: list[int], private: set[int]
) -> list[int]:
    """The longest minimal conflict found. It has k + 1 literals unless one is an auxiliary."""
    doubtful = not private.isdisjoint(map(abs, candidates))
    random, n = Seeded("detection"), len(candidates)
    longest = projection.minimal_conflict(candidates)
    signs_known = bool(longest)
    for _ in range(_RANDOM_TRIES):
        if longest and not doubtful:
            break
        literals = [candidates[position] for position in random.permutation(n)]
        if not signs_known:
            literals = (np.where(random.uniform(n) < 0.5, 1, -1) * literals).tolist()
        longest = max(longest, projection.minimal_conflict(literals), key=len)
    return longest


def _counts_once(projection: Projection, literal: int, conflict: list[int]) -> bool:
    """Whether the literal can take the place of a member of the conflict, at either end of it."""
    return all(
        projection.allows([literal, *others[1:]]) and not projection.allows([literal, *others])
        for others in (conflict[1:], conflict[-2::-1])
    )
