"""A SAT solver whose effort is counted in steps, so that it stops at the same point every time."""

from collections.abc import Sequence
from typing import Any

from ...formula.cnf import Formula
from ...formula.errors import interruptible

# A step is a propagation, about a tenth of a microsecond. These take as long as so many steps:
_CONFLICT, _CALL, _ASSUMPTION = 200, 100, 1


class SteppingSolver:
    """MiniSat, which looks at its limits after every conflict, with a running count of steps."""

    def __init__(self, cnf: Formula) -> None:
        from pysat.solvers import Minisat22  # slow to import, and seldom needed

        self._solver: Any = Minisat22()
        self.add_clause = self._solver.add_clause
        cnf.add_to(self._solver)
        self._overhead = 0
        self.steps = 0

    def solve(self, assumptions: Sequence[int], steps: int) -> bool | None:
        """None if that takes more than about so many steps."""
        self._solver.conf_budget(max(steps // _CONFLICT, 1))
        self._solver.prop_budget(max(steps, 1))
        with interruptible():
            answer = self._solver.solve_limited(assumptions)
        done = self._solver.accum_stats()
        self._overhead += _CALL + _ASSUMPTION * len(assumptions)
        self.steps = self._overhead + done["propagations"] + _CONFLICT * done["conflicts"]
        return answer

    def core(self) -> list[int]:
        """The assumptions that the last call refuted."""
        return self._solver.get_core() or []

    def close(self) -> None:
        self._solver.delete()
