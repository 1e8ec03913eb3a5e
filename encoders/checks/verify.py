"""What an encoding achieves on at-most-k, measured with a solver, with counterexamples.

The sizes are chosen so that an encoding takes about a second. A recursive encoding may use only its
base case at all of them, and grid compression may not compress yet: then one larger size is added.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise

from ...formula.cnf import Formula
from ...formula.errors import InputError, TooLargeError, UnsupportedError
from ...formula.problem import Problem
from ...formula.seeded import Seeded
from ..apply import encode_prepared, require_fit, shapes_of
from ..encoding import Encoding, Prepared, Propagation
from ..groups.constraint import LiteralGroup, with_given_groups
from ..weighted.base import Weighted, WeightedShape, taking_weights
from ..weighted.group_inputs import GroupShape
from .cases import Cases, CountCases, WeightCases
from .properties import first_failure

PROPERTIES = ("correct", "conflict", "arc_consistent", "ac_plus")

# The values of n - k. Odd, even and just past powers of two, they test uneven splits and padding.
_LADDER = (2, 3, 4, 5, 6, 7, 10, 17, 33, 70, 150, 400, 1200)
# A size is left out if it takes more clauses than this, unless it is among the first few.
_MAX_CLAUSES = 6000
_ALWAYS = 3
# If an encoding stays in its base case at all those sizes, a larger one is tried, up to these.
_FURTHEST_N, _FURTHEST_CLAUSES = 50_000, 200_000
_SAMPLES = 24
# Numbers of inputs, each with the largest weight.
_WEIGHTED_LADDER = ((5, 6), (6, 2**70), (7, 30), (8, 9), (8, 1000), (13, 100), (21, 12), (40, 4))
_LONGEST_WITHOUT_AUXILIARIES = 13  # such an encoding may look at every subset of its inputs


@dataclass(frozen=True)
class Verdicts:
    """Which properties held on all that was tried. Each property includes those before it."""

    sizes: tuple[int, ...]
    counterexamples: dict[str, str]  # for each property that fails
    claimed: Propagation  # the lowest level that the encoding claims at these sizes
    only_base_cases: bool  # so the verdicts say nothing about the construction itself

    @property
    def correct(self) -> bool:
        return "correct" not in self.counterexamples

    @property
    def conflict(self) -> bool:
        return "conflict" not in self.counterexamples

    @property
    def arc_consistent(self) -> bool:
        return "arc_consistent" not in self.counterexamples

    @property
    def ac_plus(self) -> bool:
        return "ac_plus" not in self.counterexamples

    @property
    def measured(self) -> Propagation:
        return Propagation(self.conflict + self.arc_consistent + self.ac_plus)

    @property
    def counterexample(self) -> str:
        """The counterexample to the first property that fails, or an empty string."""
        return next(iter(self.counterexamples.values()), "")


def verify(
    encoding: Encoding,
    k: int,
    sizes: Iterable[int] | None = None,
    samples: int = _SAMPLES,
    seed: int = 0,
) -> Verdicts:
    """Try every assignment for small n; for larger n, seeded samples and a short search.

    Raises UnsupportedError if the encoding applies at none of the sizes.
    """
    if k < 1:
        raise InputError(f"k must be at least 1, not {k}: lower bounds need no encoding")
    tried, counterexamples = _measured(
        (CountCases(n, k, samples, Seeded("verify", seed, n, k)), cnf)
        for n, cnf in _formulas(encoding, k, sizes)
    )
    return Verdicts(
        tried,
        counterexamples,
        claimed=min(encoding.propagation(n, k) for n in tried),
        only_base_cases=all(encoding.in_base_case(n, k) for n in tried),
    )


def verify_weighted(
    encoding: Encoding,
    shapes: Iterable[WeightedShape] | None = None,
    samples: int = _SAMPLES,
    seed: int = 0,
    grouped: bool = False,
) -> Verdicts:
    """The same for at-most constraints with weights: those given, or else seeded random ones.

    If `grouped`, the random constraints have at-most-one groups.
    """
    weighted = taking_weights(encoding.unordered)
    claims, formulas = [], []
    if shapes is None:
        shapes = _seeded_shapes(weighted, seed, grouped)
    for weights, _, k, sizes in shapes:
        if min(weights) < 1 or not 0 <= k < sum(weights):
            raise InputError("to verify, give positive weights and a bound below their sum")
        problem, n = Problem(), len(weights)
        problem.at_most(problem.cnf.fresh(n), k, weights=weights)
        edges = accumulate((size for size, _ in sizes), initial=1)
        groups = [range(first, stop) for first, stop in pairwise(edges) if stop > first + 1]
        problem.constraints = [with_given_groups(problem.constraints[0], map(LiteralGroup, groups))]
        # `auto` would search the whole problem, but here only its construction is tested.
        prepared = Prepared(problem, weighted) if encoding.adapts else encoding.prepare(problem)
        claims.append(shapes_of(prepared).propagation())
        cases = WeightCases(n, k, samples, Seeded("verify", seed, n, k), weights, groups)
        formulas.append((cases, encode_prepared(prepared).cnf))
    if not formulas:
        raise UnsupportedError(f"{encoding} takes none of the weighted constraints to verify")
    tried, counterexamples = _measured(formulas)
    return Verdicts(tuple(sorted(set(tried))), counterexamples, min(claims), False)


def _seeded_shapes(encoding: Weighted, seed: int, grouped: bool) -> Iterator[WeightedShape]:
    """Those that the encoding takes in a moderate number of clauses."""
    random, has_auxiliaries = Seeded("weights", seed), False
    for n, largest in _WEIGHTED_LADDER:
        # A user's encoding may count up to the bound in unary, or compute in 64 bits.
        if largest > 2**63 and not encoding.propagation_known:
            continue
        if n > _LONGEST_WITHOUT_AUXILIARIES and not has_auxiliaries:
            return
        drawn = sorted((1 + random.below(largest) for _ in range(n)), reverse=True)
        count = n // 2 + 1 if grouped else n
        members = [[weight] for weight in drawn[:count]]
        for weight in drawn[count:]:
            members[random.below(count)].append(weight)
        weights, heaviest = tuple(chain.from_iterable(members)), drawn[:count]
        sizes = tuple(GroupShape(len(group)) for group in members) if grouped else ()
        bounds = {sum(heaviest[1::3]), sum(heaviest[0::2]), sum(heaviest[1:]) - heaviest[-1], 0}
        for k in sorted({max(bound, weights[0]) for bound in bounds}):
            shape = WeightedShape(weights, 0, k, sizes)
            with suppress(UnsupportedError, TooLargeError):
                if size := encoding.size_within(shape, _MAX_CLAUSES):
                    has_auxiliaries |= size.auxiliaries > 0
                    yield shape


def _measured(formulas: Iterable[tuple[Cases, Formula]]) -> tuple[tuple[int, ...], dict[str, str]]:
    """The numbers of inputs that were tried, and a counterexample for each property that fails."""
    tried, holding, found = [], len(PROPERTIES), {}
    for cases, cnf in formulas:
        tried.append(cases.n)
        if failure := first_failure(cnf, cases, holding):
            position, text = failure
            found[position], holding = f"{cases}: {text}", position
    counterexamples = {
        name: found[max(first for first in found if first <= position)]
        for position, name in enumerate(PROPERTIES)
        if position >= holding
    }
    return tuple(tried), counterexamples


def _formulas(
    encoding: Encoding, k: int, sizes: Iterable[int] | None
) -> Iterator[tuple[int, Formula]]:
    """At most k of 1..n, for each n that is to be tried."""
    clauses: dict[int, int] = {}
    refusal = UnsupportedError(f"{encoding} has no size at which to verify k = {k}")
    for n in sorted(set(sizes)) if sizes is not None else [k + extra for extra in _LADDER]:
        if n < k + 2:
            raise InputError(f"at most {k} of {n} needs no encoding: n must be {k + 2} or more")
        try:
            optional = sizes is None and len(clauses) >= _ALWAYS
            if optional and _too_large(encoding, n, k, *max(clauses.items())):
                continue
            cnf = _built(encoding, n, k)
        except UnsupportedError as error:
            refusal = error
            continue
        clauses[n] = cnf.num_clauses
        yield n, cnf
    if not clauses:
        raise refusal
    if sizes is None and all(encoding.in_base_case(n, k) for n in clauses):
        n = max(clauses)
        while n <= _FURTHEST_N and encoding.in_base_case(n, k):
            n += n // 2
        reached = n <= _FURTHEST_N and not encoding.limitation(n, k)
        if reached and encoding.size(n, 0, k).clauses <= _FURTHEST_CLAUSES:
            yield n, _built(encoding, n, k)


def _built(encoding: Encoding, n: int, k: int) -> Formula:
    require_fit({(n, 0, k): 1}, encoding, n)
    cnf = Formula()
    encoding.encode(cnf, cnf.fresh(n), 0, k)
    return cnf


def _too_large(encoding: Encoding, n: int, k: int, last_n: int, last_clauses: int) -> bool:
    if last_clauses * n > 2 * _MAX_CLAUSES * last_n:
        return True  # by extrapolation, since some encodings can only count by building
    return encoding.size(n, 0, k).clauses > _MAX_CLAUSES
