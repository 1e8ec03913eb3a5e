"""The clauses of small constraints, built without cardlab's encoders.

Loading those and NumPy takes as long as PySAT needs for 10,000 small constraints, and no choice of
encoding wins that back. So a small constraint is stated directly, by a clause against each
smallest set of literals that breaks it, or else with PySAT's compiled sequential counter. Both are
arc consistent.
"""

from functools import lru_cache
from itertools import combinations
from math import comb
from operator import neg
from typing import TypeAlias

from .originals import original

Clauses: TypeAlias = list[list[int]]

# Set with benchmarks/bench_dropin.py: up to about 200 clauses, loading costs more than it saves.
_MOST_COUNTER_CELLS, MOST_WEIGHTS = 100, 12
_LONGEST_AT_MOST_ONE = 200  # up to here, `auto` takes the sequential counter too


class Template:
    """Clauses over the inputs 1..n and further auxiliaries, to be copied onto other literals."""

    def __init__(self, clauses: Clauses, auxiliaries: int) -> None:
        self.auxiliaries = auxiliaries
        # Nearly all clauses have two or three literals, and an inner loop would double the time.
        self._binary = [clause for clause in clauses if len(clause) == 2]
        self._ternary = [clause for clause in clauses if len(clause) == 3]
        self._others = [clause for clause in clauses if len(clause) not in (2, 3)]

    def onto(self, literals: list[int]) -> Clauses:
        """The clauses over these inputs and auxiliaries."""
        new = [0, *literals, *map(neg, reversed(literals))]  # so that new[-v] is -new[v]
        clauses = [[new[a], new[b]] for a, b in self._binary]
        clauses += [[new[a], new[b], new[c]] for a, b, c in self._ternary]
        return clauses + [[new[a] for a in clause] for clause in self._others]


@lru_cache(maxsize=1024)
def counting_template(n: int, lower: int, upper: int) -> Template | None:
    """Between `lower` and `upper` of n, or None if that is not small."""
    sides = [(1, upper), (-1, n - lower)]
    counted = [k for _, k in sides if 0 < k < n - 1]
    is_at_most_one = counted == [1] and n <= _LONGEST_AT_MOST_ONE
    if sum(k * (n - k) for k in counted) > _MOST_COUNTER_CELLS and not is_at_most_one:
        return None
    clauses, top = [], n
    for sign, k in sides:
        x = [sign * variable for variable in range(1, n + 1)]
        if k not in counted or comb(n, k + 1) <= 2 * k * (n - k) + n - 2 * k:
            clauses += map(list, combinations(map(neg, x), max(k + 1, 0)))
        else:
            counter = original("CardEnc").atmost(x, k, top)
            clauses, top = clauses + counter.clauses, counter.nv
    return Template(clauses, top - n)


def direct_clauses(x: list[int], weights: list[int], k: int) -> Clauses:
    """Forbid each smallest set of the literals that weighs more than k."""
    terms = []
    for literal, weight in zip(x, weights, strict=True):
        terms.append((weight, -literal) if weight > 0 else (-weight, literal))
        k -= min(weight, 0)
    if k < 0:
        return [[]]
    terms.sort(reverse=True)
    rest, clauses = sum(map(abs, weights)), []
    open_sets: list[tuple[int, list[int]]] = [(k, [])]  # each with the weight that it still allows
    for weight, negated in terms:
        rest -= weight
        kept = []
        for each in open_sets:
            room, clause = each
            if weight > room:
                clauses.append([*clause, negated])
            elif rest + weight > room:
                kept.append((room - weight, [*clause, negated]))
            if rest > room:
                kept.append(each)
        open_sets = kept
    return clauses
