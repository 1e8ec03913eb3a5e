"""Making cores smaller, so that a core joins only the literals that belong together."""

from .stepping import SteppingSolver

# Tuned on public optimisation problems with their objective bounded at the optimum.
_TRIMS, _LONGEST_MINIMISED = 5, 60
_SHORT_CALL, _FIRST_BUDGET = 30_000, 300_000  # in steps


class Shrinker:
    """Minimises cores within a budget of steps that grows with each core and each dropped term."""

    def __init__(self, solver: SteppingSolver) -> None:
        self._solver, self._budget = solver, _FIRST_BUDGET

    def last_core(self, cost: int) -> list[int]:
        """Literals of which one must be true, after a call of `cost` steps that was refuted."""
        self._budget += cost
        return [-assumption for assumption in self._minimised(self._trimmed(cost))]

    def _trimmed(self, cost: int) -> list[int]:
        """Assuming only a core often gives a smaller one."""
        solver, core = self._solver, self._solver.core()
        for _ in range(_TRIMS):
            if len(core) < 3 or solver.solve(core, max(cost, _SHORT_CALL)) is not False:
                break
            before, core = core, solver.core()
            if len(core) == len(before):
                break
        return core

    def _minimised(self, doubtful: list[int]) -> list[int]:
        solver, needed = self._solver, []
        while doubtful and 1 < len(needed + doubtful) <= _LONGEST_MINIMISED and self._budget > 0:
            candidate, before = doubtful.pop(), solver.steps
            if solver.solve(needed + doubtful, _SHORT_CALL) is False:
                core = set(solver.core())
                doubtful = [assumption for assumption in doubtful if assumption in core]
                self._budget += _SHORT_CALL
            else:
                needed.append(candidate)
            self._budget -= solver.steps - before
        return needed + doubtful
