"""What an encoding achieves on at-most-k, measured with a solver, with counterexamples."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pysat.solvers import Solver

from ...formula.cnf import Formula
from ...formula.errors import InputError, UnsupportedError, interruptible
from ...formula.seeded import Seeded
from ..apply import require_fit
from ..counters.parallel import Parallel
from ..counters.sequential import Sequential
from ..encoding import Encoding, Propagation

PROPERTIES = ("correct", "conflict", "arc_consistent", "ac_plus")

EXHAUSTIVE_UP_TO = 8
# Sizes above k. They are odd and even, and past powers of two, to meet uneven splits and padding.
_LADDER = (2, 3, 4, 5, 6, 7, 10, 17, 33, 70, 150, 400, 1200)
# A size is left out if it takes more clauses than this, unless it is among the first few.
_MAX_CLAUSES = 6000
_ALWAYS = 3
# Where all those sizes are base cases, the first that is none is tried too, up to these limits.
_FURTHEST_N, _FURTHEST_CLAUSES = 50_000, 200_000
_SAMPLES = 24
_SEARCH_CONFLICTS = 1000


@dataclass(frozen=True)
class Verdicts:
    """Each property includes those before it. A "yes" holds for all that was tried."""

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
        """The one for the first property that fails, and so for all after it; or nothing."""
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
    tried, holding, found = [], len(PROPERTIES), {}
    for n, cnf in _formulas(encoding, k, sizes):
        tried.append(n)
        cases = _Cases(n, k, samples, Seeded("verify", seed, n, k))
        for position, text in _failures(cnf, cases, holding):
            found[position], holding = f"at most {k} of {n}: {text}", position
    counterexamples = {
        name: found[max(first for first in found if first <= position)]
        for position, name in enumerate(PROPERTIES)
        if position >= holding
    }
    return Verdicts(
        tuple(tried),
        counterexamples,
        claimed=min(encoding.propagation(n, k) for n in tried),
        only_base_cases=all(encoding.in_base_case(n, k) for n in tried),
    )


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
        return True  # without asking, since asking may mean building
    return encoding.size(n, 0, k).clauses > _MAX_CLAUSES


@dataclass(frozen=True)
class _Cases:
    n: int
    k: int
    samples: int
    random: Seeded

    def true_inputs(self, count: int) -> Iterator[Sequence[int]]:
        """Sets of so many inputs: all of them, or a sample."""
        if self.n <= EXHAUSTIVE_UP_TO or count in (0, self.n):
            yield from itertools.combinations(range(1, self.n + 1), count)
            return
        yield range(1, count + 1)
        yield range(self.n - count + 1, self.n + 1)
        for _ in range(self.samples if count in (self.k, self.k + 1) else 1):
            # Inputs close together share groups and subtrees, which uniform samples seldom do.
            window = min(self.n, (count + 2) << self.random.below(self.n.bit_length()))
            start = self.random.below(self.n - window + 1) + 1
            yield sorted((self.random.permutation(window)[:count] + start).tolist())

    def assignments(self, most: int) -> Iterator[tuple[Sequence[int], list[int]]]:
        """Full assignments with up to `most` true inputs: those inputs, and all the literals."""
        n, k = self.n, self.k
        counts = range(n + 1)
        if n > EXHAUSTIVE_UP_TO:
            counts = sorted({0, 1, k // 2, k - 1, k, k + 1, k + 2, 2 * k + 2, 4 * k + 4, n // 2, n})
        for count in (count for count in counts if count <= most):
            for true in self.true_inputs(count):
                literals = list(range(-1, -n - 1, -1))
                for variable in true:
                    literals[variable - 1] = variable
                yield true, literals


def _failures(cnf: Formula, cases: _Cases, holding: int) -> Iterator[tuple[int, str]]:
    """The first of the first `holding` properties that fails here, with its counterexample."""
    if not holding:
        return
    # PySAT's `propagate` omits what follows without assumptions. With a guard in every clause
    # nothing does. The solver that searches is another one, since learnt clauses propagate too.
    guard = cnf.num_variables + 1
    guarded = Formula(guard)
    guarded.add_block(np.insert(cnf.flat(), np.flatnonzero(cnf.flat() == 0), -guard))
    checks = (_incorrect, _no_conflict, _not_arc_consistent, _not_ac_plus)
    with interruptible(), Solver("minisat22") as searcher, Solver("minisat22") as propagator:
        cnf.add_to(searcher)
        if holding > 1:
            guarded.add_to(propagator)
        for position, check in enumerate(checks[:holding]):
            if text := check(propagator if position else searcher, guard, cases):
                yield position, text
                return


def _incorrect(solver: Any, guard: int, cases: _Cases) -> str | None:
    for true, literals in cases.assignments(cases.n):
        if (allowed := solver.solve(literals)) != (len(true) <= cases.k):
            return f"{_alone(true)} is {'allowed' if allowed else 'forbidden'}"
    if cases.n > EXHAUSTIVE_UP_TO and (true := _search_too_many(solver, guard, cases.n, cases.k)):
        return f"{_alone(true)} is allowed"
    return None


def _search_too_many(solver: Any, variables: int, n: int, k: int) -> list[int] | None:
    """More than k inputs that may be true together: samples seldom hit one missing clause."""
    demand = Formula(variables)
    counter = Sequential(pruned=True) if 2 * n * k <= _FURTHEST_CLAUSES else Parallel()
    counter.encode(demand, Formula().fresh(n), k + 1, n)
    demand.add_to(solver)
    solver.conf_budget(_SEARCH_CONFLICTS)
    if not solver.solve_limited():
        return None
    return [literal for literal in solver.get_model()[:n] if literal > 0]


def _no_conflict(solver: Any, guard: int, cases: _Cases) -> str | None:
    for true in cases.true_inputs(cases.k + 1):
        if solver.propagate([guard, *true])[0]:
            return f"with {_named(true)} true, unit propagation finds no conflict"
    return None


def _not_arc_consistent(solver: Any, guard: int, cases: _Cases) -> str | None:
    for true in cases.true_inputs(cases.k):
        implied = solver.propagate([guard, *true])[1]
        if open_inputs := set(range(1, cases.n + 1)).difference(map(abs, implied)):
            return f"with {_named(true)} true, unit propagation leaves x{min(open_inputs)} open"
    return None


def _not_ac_plus(solver: Any, guard: int, cases: _Cases) -> str | None:
    for true, literals in cases.assignments(cases.k):
        implied = solver.propagate([guard, *literals])[1]
        if open_variables := set(range(1, guard)).difference(map(abs, implied)):
            return (
                f"with {_alone(true)}, unit propagation leaves auxiliary {min(open_variables)} open"
            )
    return None


def _named(true: Sequence[int]) -> str:
    runs = np.split(np.array(true), np.flatnonzero(np.diff(true) != 1) + 1)
    names = ([f"x{run[0]}..x{run[-1]}"] if len(run) > 3 else map("x{}".format, run) for run in runs)
    return ", ".join(itertools.chain.from_iterable(names))


def _alone(true: Sequence[int]) -> str:
    return f"{_named(true)} true and the other inputs false" if true else "every input false"
