"""Whether one formula is correct and how it propagates, asked of a solver."""

import itertools
from collections.abc import Sequence

import numpy as np
from pysat.solvers import Solver

from ...formula.cnf import Formula
from ...formula.errors import interruptible
from .cases import EXHAUSTIVE_UP_TO, Cases

_SEARCH_CONFLICTS = 1000  # a proof of correctness may take for ever, so the search is cut short


def first_failure(cnf: Formula, cases: Cases, holding: int) -> tuple[int, str] | None:
    """Test the first `holding` properties. Returns which fails first, and a counterexample."""
    if not holding:
        return None
    # PySAT's `propagate` omits what follows without assumptions, so every clause gets a guard to
    # assume. Searching uses a second solver, because its learnt clauses would propagate too.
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
                return position, text
    return None


def _incorrect(solver: Solver, guard: int, cases: Cases) -> str | None:
    for true in cases.assignments(allowed_only=False):
        if (allowed := solver.solve(_literals(true, cases.n))) != cases.allows(true):
            return f"{_alone(true)} is {'allowed' if allowed else 'forbidden'}"
    if cases.n > EXHAUSTIVE_UP_TO:  # samples seldom hit one missing clause, but a search may
        cases.too_much(guard).add_to(solver)
        solver.conf_budget(_SEARCH_CONFLICTS)
        if solver.solve_limited():
            true = [literal for literal in (solver.get_model() or [])[: cases.n] if literal > 0]
            return f"{_alone(true)} is allowed"
    return None


def _no_conflict(solver: Solver, guard: int, cases: Cases) -> str | None:
    for true in cases.just_too_much():
        if _implied(solver, [guard, *true]) is not None:
            return f"with {_named(true)} true, unit propagation finds no conflict"
    return None


def _not_arc_consistent(solver: Solver, guard: int, cases: Cases) -> str | None:
    for true, ruled_out in cases.ruling_out():
        if open_inputs := ruled_out - (_implied(solver, [guard, *true]) or set()):
            return f"with {_named(true)} true, unit propagation leaves x{min(open_inputs)} open"
    return None


def _not_ac_plus(solver: Solver, guard: int, cases: Cases) -> str | None:
    for true in cases.assignments(allowed_only=True):
        implied = _implied(solver, [guard, *_literals(true, cases.n)]) or set()
        if open_variables := set(range(1, guard)) - implied:
            return (
                f"with {_alone(true)}, unit propagation leaves auxiliary {min(open_variables)} open"
            )
    return None


def _implied(solver: Solver, assumptions: list[int]) -> set[int] | None:
    """The variables that unit propagation assigns, or None if it finds a conflict."""
    consistent, literals = solver.propagate(assumptions) or (False, [])
    return set(map(abs, literals)) if consistent else None


def _literals(true: Sequence[int], n: int) -> list[int]:
    literals = list(range(-1, -n - 1, -1))
    for variable in true:
        literals[variable - 1] = variable
    return literals


def _named(true: Sequence[int]) -> str:
    runs = np.split(np.array(true), np.flatnonzero(np.diff(true) != 1) + 1)
    names = ([f"x{run[0]}..x{run[-1]}"] if len(run) > 3 else map("x{}".format, run) for run in runs)
    return ", ".join(itertools.chain.from_iterable(names))


def _alone(true: Sequence[int]) -> str:
    return f"{_named(true)} true and the other inputs false" if true else "every input false"
