"""Runs a detection method, and builds the equivalent problem from what it found."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Integral, Real

import numpy as np

from ..formula.cnf import Formula, Literals
from ..formula.errors import InputError, interruptible, public, unknown, warn
from ..formula.plain import add_if_degenerate
from ..formula.problem import Constraint, Problem
from .budget import Budget, OutOfTime
from .clauses import Clauses, Encoded, Mask
from .default import Recovered, default_method
from .semantic import semantic
from .syntactic import syntactic

METHODS = ("syntactic", "semantic", "default")
SECONDS = 60.0
SEMANTIC_MAX_K = 3  # the largest bound that Biere et al. (2014) recover, in their challenge


@dataclass(frozen=True, eq=False)
class Detection:
    """`problem` has the same models as the input, over all variables that are not `dropped`."""

    problem: Problem
    constraints: list[Constraint]  # those found, each an at-most-k
    complete: bool  # False if the time ran out
    dropped: Literals  # the auxiliaries that no longer occur, in ascending order
    clauses_removed: int

    def summary(self) -> str:
        """A few lines for the user: the constraints by bound and size, and what was removed."""
        shapes = Counter((found.upper, len(found.literals)) for found in self.constraints)
        lines = [
            f"constraints found: {len(self.constraints):,}",
            *(f"  {count:,} at-most-{k} of {n:,}" for (k, n), count in sorted(shapes.items())),
            f"clauses removed: {self.clauses_removed:,}, left: {self.problem.cnf.num_clauses:,}",
        ]
        if len(self.dropped):
            lines.append(f"auxiliaries dropped: {len(self.dropped):,} ({_ranges(self.dropped)})")
        if not self.complete:
            lines.append("the time ran out: there may be more constraints")
        return "\n".join(lines)


@public
def detect(
    problem: Problem | Formula,
    method: str = "default",
    max_k: int | None = None,
    seconds: float = SECONDS,
    drop_encodings: bool = False,
) -> Detection:
    """An equivalent problem, in which constraints replace the clauses that they imply.

    `max_k` is the largest bound to look for: by default 3 for the semantic method, else any. With
    `drop_encodings`, an encoding's clauses and auxiliaries are removed too, if it is proved to be
    equivalent to its constraint. The input is not changed.
    """
    method = _checked(method, max_k, seconds, drop_encodings)
    if not isinstance(problem, Problem | Formula):
        raise InputError(f"expected a Formula or a Problem, not {type(problem).__name__}")
    problem = Problem(problem) if isinstance(problem, Formula) else problem
    budget = Budget(seconds)
    clauses, old = Clauses.of(problem.cnf).without_gaps()
    if max_k is None:
        max_k = SEMANTIC_MAX_K if method == "semantic" else clauses.top
    if method == "default":
        found = default_method(clauses, _protected(problem, old), max_k, budget)
    else:
        found = Recovered()
        with suppress(OutOfTime), interruptible():
            search = syntactic if method == "syntactic" else semantic
            found.collect(search(clauses, max_k, budget))
        found.dominate(clauses)
    encodings = [encoding.renamed(old) for encoding in found.encodings if drop_encodings]
    return _result(problem, found, _droppable(problem, encodings), old, max_k)


def _checked(method: str, max_k: int | None, seconds: float, drop_encodings: bool) -> str:
    name = str(method).lower()
    if name not in METHODS:
        raise unknown("detection method", method, METHODS)
    if max_k is not None and not (isinstance(max_k, Integral) and max_k >= 1):
        raise InputError(f"the largest bound must be a whole number from 1, not {max_k!r}")
    if not (isinstance(seconds, Real) and seconds >= 0):
        raise InputError(f"the time for detection must be 0 seconds or more, not {seconds!r}")
    if drop_encodings and name != "default":
        raise InputError(f"only the default method can drop encodings; the {name} one cannot")
    return name


def _protected(problem: Problem, variables: Literals) -> Mask:
    """Which of the variables have a use outside the clauses, and so are no auxiliaries."""
    uses = [constraint.literals for constraint in problem.constraints]
    uses.append(np.array([constraint.guard or 0 for constraint in problem.constraints], np.int32))
    if problem.objective:
        uses += [problem.objective.literals, problem.objective.soft.flat()]
    return np.isin(variables, np.abs(np.concatenate([[0], *uses])))


def _droppable(problem: Problem, encodings: list[Encoded]) -> list[Encoded]:
    """The exact encodings, except those with an auxiliary that the file names, shows or weighs."""
    named = {variable for note in problem.notes for variable in note.variables}
    exact = [encoding for encoding in encodings if encoding.exact]
    free = [encoding for encoding in exact if named.isdisjoint(encoding.auxiliaries.tolist())]
    if free and problem.has_own_names():
        free = []
    kinds = {note.kind for note in problem.notes}
    if kept := len(exact) - len(free):
        warn(f"encodings kept, since the file names, shows or weighs their auxiliaries: {kept:,}")
    if free and kinds & {"task", "weight"} and "projection" not in kinds:
        warn("the file has no projection, so dropping auxiliaries changes its model count")
    return free


def _result(
    problem: Problem, found: Recovered, dropping: list[Encoded], old: Literals, max_k: int
) -> Detection:
    flat = problem.cnf.flat()
    ends = np.flatnonzero(flat == 0)
    removed = np.zeros(problem.cnf.num_clauses, dtype=bool)
    removed[found.dominated] = True
    dropped = np.empty(0, np.int32)
    if dropping:
        dropped = np.sort(np.concatenate([e.auxiliaries for e in dropping])).astype(np.int32)
        removed[np.searchsorted(ends, np.flatnonzero(np.isin(np.abs(flat), dropped)))] = True
    cnf = problem.cnf.without_clauses()
    cnf.add_block(flat[np.repeat(~removed, np.diff(ends, prepend=-1))])
    bounds = [constraint.renamed(old) for constraint in found.constraints]
    # Both bounds of a dropped encoding must stay, even one that is trivial or above `max_k`.
    for side in (side for encoding in dropping for side in encoding.sides):
        literals = np.array(side.literals, dtype=np.int32)
        if not add_if_degenerate(cnf, literals, side.k) and side.k > max_k:
            bounds.append(side)

    bounds.sort(key=lambda c: (c.k, [abs(x) for x in c.literals], c))
    constraints = [Constraint(np.array(x, dtype=np.int32), 0, k) for x, k in bounds]
    result = replace(problem, cnf=cnf, constraints=problem.constraints + constraints)
    return Detection(result, constraints, found.complete, dropped, int(removed.sum()))


def _ranges(numbers: Literals) -> str:
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return " ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
