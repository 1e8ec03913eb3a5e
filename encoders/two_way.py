"""Both directions of a condition on one counter, as in "y exactly if at most k are true".

Such a condition is kept as guarded constraints over the same literals, which is all that files,
solvers and most encodings can take. A counter or a network can do better. Each bound asks whether
the count exceeds some k, so one structure with a literal for each k serves them all.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from ..formula.cnf import Formula, Literals
from ..formula.problem import Constraint
from .encoding import Encoding
from .memory import BYTES_PER_CLAUSE, require_room
from .networks.mixed_network import MixedNetwork
from .parts.copies import add_copies

_LONGEST_KEPT = 200  # literals; the clauses for as many take under 2 MB


@runtime_checkable
class CountsBothWays(Protocol):
    def exceeds(self, cnf: Formula, x: Literals, ks: Sequence[int]) -> list[int]:
        """For each of the ascending 0 <= k < len(x), a literal that is equivalent to sum > k."""
        ...


class _Bound(NamedTuple):
    """If the guard is true, the count exceeds k, or does not."""

    guard: int
    k: int
    exceeded: bool


def may_share(constraint: Constraint) -> bool:
    """Whether a constraint in normal form is a cardinality constraint that came from `iff`."""
    is_guarded_count = constraint.guard is not None and constraint.weights is None
    return is_guarded_count and (constraint.written or constraint).two_way


def add_shared(
    cnf: Formula, constraints: Iterable[Constraint], encoding: Encoding
) -> tuple[dict[Encoding, tuple[int, int]], list[Constraint]]:
    """Encode those that can share a counter.

    Returns the encodings used, each with an n and k that it took, and the other constraints.
    """
    same: dict[tuple[int, ...], list[tuple[Constraint, bool]]] = defaultdict(list)
    for each in constraints:
        given, negated = (tuple(np.sort(x).tolist()) for x in (each.literals, -each.literals))
        same[min(given, negated)].append((each, negated < given))
    used, others = {}, []
    for group in same.values():
        first, first_sign = group[0]
        x = first.literals
        bounds = [bound for each, sign in group for bound in _bounds(each, sign != first_sign)]
        ks = tuple(sorted({bound.k for bound in bounds}))
        has_both_ways = len({(bound.k, bound.exceeded) for bound in bounds}) > len(ks)
        if has_both_ways and (counter := _counter(encoding, len(x), ks[-1])):
            build = _template if len(x) > _LONGEST_KEPT else _kept_template
            template = build(counter, len(x), ks, tuple(bound[1:] for bound in bounds))
            guards = np.array([bound.guard for bound in bounds], np.int32)
            add_copies(cnf, template, np.append(x, guards)[None])
            used[counter] = len(x), ks[-1]
        else:
            others += [each for each, _ in group]
    return used, others


def _bounds(constraint: Constraint, negated: bool) -> Iterator[_Bound]:
    n, lower, upper = len(constraint.literals), constraint.lower, constraint.upper
    if negated:
        lower, upper = n - upper, n - lower
    for k, exceeded in ((lower - 1, True), (upper, False)):
        if 0 <= k < n:  # the normal form has no bound that cannot hold
            yield _Bound(constraint.guard or 0, k, exceeded)


def _counter(encoding: Encoding, n: int, k: int) -> Encoding | None:
    if isinstance(chosen := encoding.chosen(n, k), CountsBothWays):
        return chosen
    return None if chosen is encoding else MixedNetwork()  # a chooser may choose again


def _template(
    counter: Encoding, n: int, ks: tuple[int, ...], bounds: tuple[tuple[int, bool], ...]
) -> Formula:
    """Clauses whose inputs are the n literals, and then a guard for each bound."""
    assert isinstance(counter, CountsBothWays)
    rough = counter.size(n, 0, ks[0]) + counter.size(n, 0, ks[-1])
    require_room(str(counter), rough, n, rough.clauses * BYTES_PER_CLAUSE, exact=False)
    cnf = Formula()
    x, guards = cnf.fresh(n), cnf.fresh(len(bounds))
    more = dict(zip(ks, counter.exceeds(cnf, x, ks), strict=True))
    cnf.add_each(-guards, [more[k] if exceeded else -more[k] for k, exceeded in bounds])
    return cnf


_kept_template = lru_cache(maxsize=16)(_template)  # the neurons of a layer have a few thresholds
