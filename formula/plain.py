"""Rewriting constraints as the at-most-k that native solvers and strict formats accept."""

from dataclasses import replace

import numpy as np

from .cnf import Formula, Literals
from .normal import normal, sides
from .problem import Problem


def plain(problem: Problem) -> Problem:
    """The same problem, with each constraint "at most k of n distinct variables", 0 < k < n - 1.

    Other bounds become clauses, and a repeated variable is replaced by a fresh copy.
    Weighted and guarded constraints become at-most constraints in normal form.
    """
    result = problem.copy(share_pool=False)
    result.clause_tags = frozenset(problem.tags())
    result.constraints, cnf = [], result.cnf
    for constraint in (new for old in problem.constraints for new in normal(old, cnf)):
        for side in sides(constraint):
            if not (side.is_cardinality and add_if_degenerate(cnf, side.literals, side.upper)):
                result.constraints.append(replace(side, literals=_distinct(cnf, side.literals)))
    return result


def degenerate_clauses(n: int, k: int) -> int | None:
    """The number of clauses of a trivial at-most-k of n, or None if it needs an encoding."""
    if k >= n:
        return 0
    if k < 0 or k == n - 1:
        return 1
    return n if k == 0 else None


def add_if_degenerate(cnf: Formula, x: Literals, k: int) -> bool:
    """Add at-most-k of x if it needs no encoding, and return whether it was added."""
    if degenerate_clauses(len(x), k) is None:
        return False
    if k >= len(x):
        return True
    if k < 0:
        cnf.add_rows([])
    elif k == 0:
        cnf.add_each(-x)
    else:
        cnf.add_rows(-x)
    return True


def _distinct(cnf: Formula, literals: Literals) -> Literals:
    again = np.ones(len(literals), dtype=bool)
    again[np.unique(np.abs(literals), return_index=True)[1]] = False
    if not again.any():
        return literals
    copies = cnf.fresh(int(again.sum()))
    cnf.add_each(-literals[again], copies)
    cnf.add_each(literals[again], -copies)
    result = literals.copy()
    result[again] = copies
    return result
