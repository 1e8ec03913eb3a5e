"""Making cores smaller while that pays: a small core groups only what belongs together."""

from .stepping import SteppingSolver

_TRIMS, _LONGEST_MINIMISED = 5, 60
_SHORT_CALL, _FIRST_CREDIT = 30_000, 300_000  # in steps


class Shrinker:
    """Tries to drop terms on a credit of steps, which found cores and dropped terms earn."""

    def __init__(self, solver: SteppingSolver) -> None:
        self._solver, self._credit = solver, _FIRST_CREDIT

    def last_core(self, cost: int) -> list[int]:
        """Literals of which one must be true, after a call of `cost` steps that was refuted."""
        self._credit += cost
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
        while doubtful and 1 < len(needed + doubtful) <= _LONGEST_MINIMISED and self._credit > 0:
            candidate, before = doubtful.pop(), solver.steps
            if solver.solve(needed + doubtful, _SHORT_CALL) is False:
                core = set(solver.core())
                doubtful = [assumption for assumption in doubtful if assumption in core]
                self._credit += _SHORT_CALL
            else:
                needed.append(candidate)
            self._credit -= solver.steps - before
        return needed + doubtful
