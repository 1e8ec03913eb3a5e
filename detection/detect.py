"""From clauses back to cardinality constraints."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Integral, Real

import numpy as np

from ..formula.cnf import Formula, Literals
from ..formula.errors import InputError, interruptible, public, unknown
from ..formula.plain import add_if_degenerate
from ..formula.problem import Constraint, Problem
from ..formula.shuffle import rename
from .binomial import binomial
from .budget import Budget, OutOfTime
from .canonical import canonical
from .clauses import AtMost, Clauses, Mask
from .encodings import encodings
from .probing import probed_cliques
from .recognise import Encoded
from .semantic import semantic
from .syntactic import syntactic

METHODS = ("syntactic", "semantic", "default")
SECONDS = 60.0
SEMANTIC_MAX_K = 3


@dataclass(frozen=True, eq=False)
class Detection:
    """`problem` has the input's variables, and its models over all that are not `dropped`."""

    problem: Problem
    constraints: list[Constraint]  # those found, each an at-most-k
    complete: bool  # False if the time ran out
    dropped: Literals  # auxiliaries that occur no more, ascending
    clauses_removed: int

    def summary(self) -> str:
        """What was found, by bound and size, for people."""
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
    `drop_encodings`, the clauses and auxiliaries of an encoding go as well, where it is proved to
    say no more than its constraint. The input is left as it is.
    """
    method = _checked(method, max_k, seconds, drop_encodings)
    if not isinstance(problem, Problem | Formula):
        raise InputError(f"expected a Formula or a Problem, not {type(problem).__name__}")
    problem = Problem(problem) if isinstance(problem, Formula) else problem
    budget = Budget(seconds)
    clauses, old = Clauses.of(problem.cnf).without_gaps()
    if max_k is None:
        max_k = SEMANTIC_MAX_K if method == "semantic" else clauses.top
    found: dict[AtMost, None] = {}
    encoded: list[Encoded] = []
    complete = False
    with suppress(OutOfTime), interruptible():
        if method == "default":
            protected = _protected(problem, old)
            clauses, order = canonical(clauses, protected, budget)
            old = rename(order, old)
            search = _default(clauses, protected[np.abs(order)], max_k, budget, encoded)
        else:
            search = (syntactic if method == "syntactic" else semantic)(clauses, max_k, budget)
        for constraint in search:
            found[constraint] = None
        complete = True

    kept = _strongest(list(found)) if method == "default" else list(found)
    removed = np.zeros(problem.cnf.num_clauses, dtype=bool)
    for constraint in kept:
        removed[clauses.origin[clauses.dominated_by(constraint)]] = True
    dropping = _droppable(problem, encoded, old) if drop_encodings else []
    return _result(problem, kept, dropping, removed, old, max_k, complete)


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


def _droppable(problem: Problem, encoded: list[Encoded], old: Literals) -> list[Encoded]:
    """The encodings that say no more than their constraints, and hold no variable of a note."""
    named = np.isin(np.abs(old), [v for note in problem.notes for v in note.variables])
    named |= problem.has_own_names()
    exact = [encoding for encoding in encoded if encoding.exact]
    free = [encoding for encoding in exact if not named[encoding.auxiliaries].any()]
    warn, kinds = logging.getLogger("cardlab").warning, {note.kind for note in problem.notes}
    if kept := len(exact) - len(free):
        warn(f"encodings kept, since the file names, shows or weighs their auxiliaries: {kept:,}")
    if free and kinds & {"task", "weight"} and "projection" not in kinds:
        warn("the file has no projection, so dropping auxiliaries changes its model count")
    return free


def _default(
    clauses: Clauses, protected: Mask, max_k: int, budget: Budget, encoded: list[Encoded]
) -> Iterator[AtMost]:
    """Whole encodings, which are added to `encoded`; then what the other clauses hold."""
    found: list[AtMost] = []
    finished = False
    with suppress(OutOfTime):
        # One hard proof must not take the time that the cheap steps below need.
        for encoding in encodings(clauses, protected, max_k, budget.share(0.8)):
            encoded.append(encoding)
            for side in encoding.sides:
                if 1 <= side.k <= min(max_k, len(side.literals) - 2):
                    found.append(side)
                    yield side
        finished = True
    budget.check()
    if encoded:
        auxiliaries = np.concatenate([encoding.auxiliaries for encoding in encoded])
        inside = clauses.containing(np.concatenate([auxiliaries, -auxiliaries]))
        clauses = clauses.select(np.setdiff1d(np.arange(len(clauses)), inside))
    dominated = np.zeros(len(clauses), dtype=bool)
    for side in found:
        dominated[clauses.dominated_by(side)] = True
    yield from binomial(clauses, dominated, max_k, budget)
    yield from probed_cliques(clauses, budget)
    if not finished:
        raise OutOfTime


def _strongest(constraints: list[AtMost]) -> list[AtMost]:
    """Without those that a larger one of the same bound contains."""
    holding: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    kept: list[AtMost] = []
    for constraint in sorted(constraints, key=lambda constraint: -len(constraint.literals)):
        hosts = [holding[literal, constraint.k] for literal in constraint.literals]
        if not set.intersection(*sorted(hosts, key=len)):
            for host in hosts:
                host.add(len(kept))
            kept.append(constraint)
    return kept


def _result(
    problem: Problem,
    found: list[AtMost],
    dropping: list[Encoded],
    removed: Mask,
    old: Literals,
    max_k: int,
    complete: bool,
) -> Detection:
    def original(constraint: AtMost) -> AtMost:
        return AtMost.of(rename(np.array(constraint.literals), old).tolist(), constraint.k)

    flat = problem.cnf.flat()
    ends = np.flatnonzero(flat == 0)
    dropped = np.empty(0, np.int32)
    if dropping:
        dropped = np.sort(np.abs(old[np.concatenate([e.auxiliaries for e in dropping])]))
        removed[np.searchsorted(ends, np.flatnonzero(np.isin(np.abs(flat), dropped)))] = True
    cnf = Formula(problem.cnf.num_variables)
    cnf.add_block(flat[np.repeat(~removed, np.diff(ends, prepend=-1))])
    # A dropped encoding leaves both its sides behind, also one that was not looked for.
    for side in (side for encoding in dropping for side in encoding.sides):
        literals = np.array(original(side).literals, dtype=np.int32)
        if not add_if_degenerate(cnf, literals, side.k) and side.k > max_k:
            found = [*found, side]

    ordered = sorted(map(original, found), key=lambda c: (c.k, [abs(x) for x in c.literals], c))
    constraints = [Constraint(np.array(x, dtype=np.int32), 0, k) for x, k in ordered]
    result = replace(problem, cnf=cnf, constraints=problem.constraints + constraints)
    return Detection(result, constraints, complete, dropped, int(removed.sum()))


def _ranges(numbers: Literals) -> str:
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return " ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
