"""What every solver is, what limits it runs under, and what a run gives."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Literal

from ..formula.cnf import Literals, Model
from ..formula.errors import UnsupportedError
from ..formula.plain import plain
from ..formula.problem import Problem
from .limits.usage import Limit as Limit
from .limits.usage import Limits as Limits
from .limits.usage import Usage as Usage

LARGEST_BUDGET = 2**31 - 1  # CaDiCaL and Kissat keep it in an int
COUNTERS = ("conflicts", "decisions", "propagations", "restarts")


@dataclass(frozen=True, eq=False)
class Outcome:
    """`wrong` is for a refuted proof; checking the model is left to the caller."""

    status: Literal["sat", "unsat", "timeout", "memout", "error", "wrong"]
    usage: Usage
    model: Model | None = None  # covers every variable of the problem; None if none was printed
    load_seconds: float | None = None
    solve_seconds: float | None = None
    # Of COUNTERS, those that the solver reports.
    statistics: dict[str, int] = field(default_factory=dict)
    proof: Literal["", "verified", "refuted", "unchecked"] = ""
    detail: str = ""  # one line on what went wrong
    log: str = ""  # the head and tail of the output


class Solver(ABC):
    name: str = "this solver"
    takes_constraints: bool = False
    takes_weights: bool = False
    takes_guards: bool = False
    takes_budget: bool = False
    # It sizes itself by `memory_mb`, so a run under one limit says nothing about another.
    adapts_to_memory_limit: bool = False

    def require_support(self, limits: Limits, constraints: bool = False) -> None:
        """Raise UnsupportedError if it cannot keep these limits, or take unencoded constraints."""
        if constraints and not self.takes_constraints:
            raise UnsupportedError(f"{self.name} takes clauses only, not cardinality constraints")
        if limits.conflicts is not None and not self.takes_budget:
            raise UnsupportedError(f"{self.name} takes no conflict budget")
        if limits.conflicts is not None and limits.conflicts > LARGEST_BUDGET:
            raise UnsupportedError(f"{self.name} takes no conflict budget above {LARGEST_BUDGET:,}")

    def taken(self, problem: Problem) -> Problem:
        """The problem with its constraints in plain form. Refuses those that it cannot take."""
        if not problem.constraints:
            return problem
        given = plain(problem)
        for constraint in given.constraints:
            if not self.takes_constraints:
                raise UnsupportedError(f"{self.name} takes clauses only; choose another encoding")
            if constraint.weights is not None and not self.takes_weights:
                raise self._refusal("weighted constraints")
            if constraint.guard is not None and not self.takes_guards:
                raise self._refusal("guarded (conditional) constraints")
        return given

    def _refusal(self, kind: str) -> UnsupportedError:
        return UnsupportedError(
            f"{self.name} takes no {kind}; encode them, or use exact, sat4j or an {{opb}} command"
        )

    @abstractmethod
    def version(self) -> str:
        """For people. Raises InputError, saying how to get the solver, if it is missing."""

    @abstractmethod
    def identity(self) -> str:
        """A digest that changes whenever the program or its options do, and not otherwise."""

    @abstractmethod
    def run(self, problem: Problem, limits: Limits) -> Outcome:
        """Solve in a child process. Raises UnsupportedError if the solver does not apply."""

    def propagation_seconds(
        self, problem: Problem, assumptions: Literals, limits: Limits
    ) -> float | None:
        """The CPU time of propagating the assumptions alone, or None if it cannot be had."""
        return None
