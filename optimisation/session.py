"""A series of solver calls on one problem, to which clauses and constraints are added."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeGuard

import numpy as np

from ..encoders.apply import encode_prepared
from ..encoders.choosers.words import describe_choices
from ..encoders.encoding import Encoding
from ..formula.cnf import Formula, Literals, Model, holds
from ..formula.errors import CardlabError, UnsupportedError, interruptible
from ..formula.problem import Problem, Weights
from ..solvers.limits.machine import machine_memory_mb
from ..solvers.pysat_solver import PysatSolver
from ..solvers.solver import Limits, Solver
from .search import WrongAnswerError

_YEAR = 365 * 24 * 3600.0
# These abort when they get a clause after solving (Lingeling only if it has eliminated one of the
# clause's variables). Kissat also ignores assumptions.
_NOT_INCREMENTAL = ("kissat404", "lingeling")


def no_limits(wall_seconds: float = _YEAR) -> Limits:
    """Only the machine's memory limits a run, and the given time."""
    return Limits(_YEAR, min(wall_seconds, _YEAR), machine_memory_mb())


class BudgetSpentError(CardlabError):
    """A session has used up its conflict budget."""


class Session(ABC):
    """Constraints are encoded as they are added. `variables` includes the auxiliaries."""

    def __init__(self, solver: Solver, encoding: Encoding) -> None:
        self.solver, self.encoding = solver, encoding
        self.variables = 0

    def add(self, problem: Problem, tell: Callable[[str], object] | None = None) -> None:
        """Add a problem. Its new variables must be numbered above those of the session.

        `tell` is given what the encoding chose for the problem, in words.
        """
        prepared = self.encoding.prepare(replace(problem, objective=None))
        if tell and (choices := describe_choices(prepared)):
            tell("\n".join(choices))
        encoded = self.solver.accepted_form(encode_prepared(prepared))
        self.variables = encoded.cnf.num_variables
        self._load(encoded)

    def add_at_most(self, literals: Literals, k: int, weights: Weights | None = None) -> None:
        bound = Problem(Formula(self.variables))
        bound.at_most(literals, k, weights=weights)
        self.add(bound)

    @abstractmethod
    def _load(self, problem: Problem) -> None: ...

    @abstractmethod
    def solve(self) -> Model | None:
        """A model of all that was added, or None if there is none."""


class RestartingSession(Session):
    """Works with any solver, by starting it on the whole formula at every call."""

    def __init__(self, solver: Solver, encoding: Encoding) -> None:
        super().__init__(solver, encoding)
        self._problem = Problem()

    def _load(self, problem: Problem) -> None:
        self._problem.cnf.num_variables = self.variables
        for block in problem.cnf.blocks():
            self._problem.cnf.add_block(block)
        self._problem.constraints += problem.constraints

    def solve(self) -> Model | None:
        outcome = self.solver.run(self._problem, no_limits())
        if outcome.status not in ("sat", "unsat"):
            raise CardlabError(f"the solver gave no answer: {outcome.detail or outcome.status}")
        if outcome.status == "sat" and outcome.model is None:
            raise CardlabError("the solver says satisfiable, but gave no model to check")
        return outcome.model if outcome.status == "sat" else None


class IncrementalSession(Session):
    """A PySAT solver that keeps what it has learnt, and takes assumptions."""

    def __init__(self, solver: Solver, encoding: Encoding, conflicts: int | None = None) -> None:
        super().__init__(solver, encoding)
        if not is_incremental(solver):
            raise UnsupportedError(f"{solver.name} cannot solve incrementally")
        self.engine, self._add, self._conflicts = solver.new_engine(), solver.add, conflicts

    def _load(self, problem: Problem) -> None:
        self._add(self.engine, problem)

    def solve(self, assumptions: Sequence[int] = ()) -> Model | None:
        if not self._satisfiable(list(assumptions)):
            return None
        model = self.model()
        if not holds(np.array(assumptions, np.int32), model).all():
            raise WrongAnswerError("the solver's model goes against an assumption")
        return model

    def model(self) -> Model:
        """The model that the last call found."""
        literals = np.array(self.engine.get_model() or [], np.int32)
        model = np.zeros(self.variables + 1, bool)
        model[literals[(literals > 0) & (literals <= self.variables)]] = True
        return model

    def core(self) -> list[int]:
        """After a call without a model: assumptions that cannot all hold."""
        return self.engine.get_core() or []

    def _satisfiable(self, assumptions: list[int]) -> bool:
        with interruptible():
            if self._conflicts is None:
                return self.engine.solve(assumptions)
            if (left := self._conflicts - self.engine.accum_stats()["conflicts"]) > 0:
                self.engine.conf_budget(left)
                if (answer := self.engine.solve_limited(assumptions)) is not None:
                    return answer
        raise BudgetSpentError(f"no answer within {self._conflicts:,} conflicts")


def is_incremental(solver: Solver) -> TypeGuard[PysatSolver]:
    return isinstance(solver, PysatSolver) and solver.name not in _NOT_INCREMENTAL


def open_session(solver: Solver, encoding: Encoding) -> Session:
    """An incremental session where the solver allows it."""
    if is_incremental(solver):
        return IncrementalSession(solver, encoding)
    return RestartingSession(solver, encoding)
