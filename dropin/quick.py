"""The constraints for which loading cardlab's encoders and NumPy would cost more than it saves.

A few weighted literals get a clause against each smallest set of them that breaks the bound. A
single bound on a count gets such clauses too, or one of PySAT's compiled counters: the sequential
one, which is arc consistent, or the modulo totalizer (Morgado et al. 2015), which is far smaller
where the bound is high. A short equality gets the decision diagram that `auto` would build.
cardlab's encoders take the longer weighted sums and equalities.
"""

from functools import lru_cache
from itertools import combinations
from math import comb
from operator import neg
from typing import TypeAlias

from .originals import original

Clauses: TypeAlias = list[list[int]]

# Set on benchmarks/programs and on a shift plan, where the modulo totalizer lost at k = n / 4.
_ALWAYS_SEQUENTIAL = 100  # the counter's k * (n - k) cells
_HIGH_BOUND, _HIGH_SHARE = 32, 0.4  # of the true or the false literals, whichever are fewer
_LONGEST = 1000  # PySAT's sequential counter takes quadratic time
_LONGEST_EQUALITY = 32  # as for `auto`
# With more weights, or more literals, the quicker way is slower (benchmarks/bench_dropin.py).
MOST_WEIGHTS, _LONGEST_TEMPLATE = 12, 64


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


def counting_clauses(x: list[int], lower: int, upper: int, top: int) -> tuple[Clauses, int] | None:
    """The clauses, whose auxiliaries follow `top`, and the last variable; or None if not quick."""
    if len(x) > _LONGEST_TEMPLATE:
        return _counted(x, lower, upper, top)
    if template := _template(len(x), lower, upper):
        last = top + template.auxiliaries
        return template.onto([*x, *range(top + 1, last + 1)]), last
    return None


@lru_cache(maxsize=256)
def _template(n: int, lower: int, upper: int) -> Template | None:
    built = _counted([*range(1, n + 1)], lower, upper, n)
    return built and Template(built[0], built[1] - n)


def _counted(x: list[int], lower: int, upper: int, top: int) -> tuple[Clauses, int] | None:
    n, pysat, clauses = len(x), original("CardEnc"), []
    if 2 <= lower == upper <= n - 2:
        return _exactly(x, upper, top) if n <= _LONGEST_EQUALITY else None
    if n > _LONGEST:
        return None
    for literals, k in ((x, upper), ([*map(neg, x)], n - lower)):
        is_small = k * (n - k) <= _ALWAYS_SEQUENTIAL
        if not 0 < k < n - 1 or (is_small and comb(n, k + 1) <= 2 * k * (n - k) + n - 2 * k):
            clauses += map(list, combinations(map(neg, literals), max(k + 1, 0)))
            continue
        is_high = not is_small and min(k, n - k) >= min(_HIGH_BOUND, _HIGH_SHARE * n)
        kind = pysat.EncType.kmtotalizer if is_high else pysat.EncType.seqcounter
        counter = pysat.atmost(literals, k, top, encoding=kind)
        clauses, top = clauses + counter.clauses, counter.nv
    return clauses, top


def _exactly(x: list[int], k: int, top: int) -> tuple[Clauses, int]:
    """A counter with both directions: reached[j] holds exactly if j of the literals so far do."""
    clauses, reached = [], {}
    for seen, literal in enumerate(x, 1):
        before, reached = reached, {}
        for j in range(max(1, k - (len(x) - seen)), min(seen, k + 1) + 1):
            top = reached[j] = top + 1
            # An empty list stands for a constant: `already` is then false, and `one_less` true.
            already, one_less = [before[j]] if j < seen else [], [before[j - 1]] if j > 1 else []
            clauses += [[-each, top] for each in already]
            clauses.append([-literal, *map(neg, one_less), top])
            clauses.append([-top, *already, literal])
            clauses += [[-top, each] for each in one_less]
    return [*clauses, [reached[k]], [-reached[k + 1]]], top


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
