"""Dense variable numbers, for searches whose memory follows the largest number."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...formula.cnf import MAX_VARIABLE, Formula, Literals
from ...formula.errors import TooLargeError
from ...formula.problem import Problem

# So many unused variables cost a solver a few megabytes, which is not worth a renumbering.
_UNUSED_FOR_FREE = 50_000


class Renumbering:
    """`problem` has the clauses and constraints of the given one, without long gaps of variables.

    The variables keep their order. A problem that uses most of its variables stays as it is.
    """

    def __init__(self, given: Problem) -> None:
        self.problem, self._given = given, given
        self._used: Literals | None = None
        if given.cnf.num_variables <= _UNUSED_FOR_FREE:
            return
        guards = np.array([0, *(each.guard or 0 for each in given.constraints)], np.int32)
        parts = [guards, *given.cnf.blocks(), *(each.literals for each in given.constraints)]
        if given.cnf.num_variables > _UNUSED_FOR_FREE + sum(map(len, parts)):
            used = self._used = np.unique(np.abs(np.concatenate(parts)))
            self.problem = _renamed(given, len(used) - 1, used.searchsorted)

    def restored(self, changed: Problem) -> Problem:
        """A problem made from `problem`, in the given numbers. New variables follow the old."""
        if self._used is None:
            return changed
        old, new = self._given.cnf.num_variables, changed.cnf.num_variables + 1 - len(self._used)
        if old + new > MAX_VARIABLE:
            raise TooLargeError(f"{old + new:,} variables do not fit in 32 bits")
        names = np.append(self._used, np.arange(old + 1, old + new + 1))
        renamed, result = _renamed(changed, old + new, names.take), self._given.copy()
        # The given clauses come first in `changed`, and are in the copy already.
        renamed_clauses, added = renamed.cnf.flat(), Formula(old + new)
        added.add_block(renamed_clauses[sum(map(len, result.cnf.blocks())) :])
        result.cnf.add_encoded(added, old)
        result.constraints = renamed.constraints
        return result

    def given_literals(self, literals: list[int]) -> list[int]:
        if self._used is None or not literals:
            return literals
        return (np.sign(literals) * self._used[np.abs(literals)]).tolist()


def _renamed(problem: Problem, variables: int, name: Callable[[Literals], np.ndarray]) -> Problem:
    def signed(literals: Literals) -> Literals:
        return (np.sign(literals) * name(np.abs(literals))).astype(np.int32)

    result = Problem(Formula(variables))
    result.cnf.add_block(signed(problem.cnf.flat()))
    for each in problem.constraints:
        guard = each.guard and int(signed(np.array([each.guard], np.int32))[0])
        result.constraints.append(replace(each, literals=signed(each.literals), guard=guard))
    return result
