"""The interface of all solvers, and the outcome of a run."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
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
_LIMIT_NAMES: dict[Limit, str] = {
    "cpu_seconds": "CPU time limit",
    "wall_seconds": "wall time limit",
    "memory_mb": "memory limit",
    "conflicts": "conflict budget",
}


@dataclass(frozen=True, eq=False)
class Outcome:
    """A run's result. `wrong` means that its proof was refuted; the caller checks the model."""

    status: Literal["sat", "unsat", "timeout", "memout", "error", "wrong"]
    usage: Usage
    model: Model | None = None  # covers every variable of the problem; None if none was printed
    load_seconds: float | None = None
    solve_seconds: float | None = None
    # Those of COUNTERS that the solver reports.
    statistics: dict[str, int] = field(default_factory=dict)
    proof: Literal["", "verified", "refuted", "unchecked"] = ""
    detail: str = ""  # one line on what went wrong
    log: str = ""  # the head and tail of the output
    cost: int | None = None  # in a run that optimises: the best value found, even at a limit


def status_at(limit: Limit) -> Literal["timeout", "memout"]:
    return "memout" if limit == "memory_mb" else "timeout"


def stopped(outcome: Outcome, limit: Limit) -> Outcome:
    """Mark the run as having reached the limit, whatever it answered."""
    return replace(
        outcome,
        status=status_at(limit),
        usage=replace(outcome.usage, reached=limit),
        model=None,
        detail=f"reached the {_LIMIT_NAMES[limit]}",
    )


def within_limits(
    outcome: Outcome, limits: Limits, gave_up: bool, most_conflicts: int | None = None
) -> Outcome:
    """Apply the limits. `gave_up` says that the solver exited normally, with no answer.

    `most_conflicts` is the highest possible count, for a solver that prints a rounded one.
    """
    if outcome.usage.reached:
        return stopped(outcome, outcome.usage.reached)
    if limits.conflicts is not None:
        conflicts = outcome.statistics.get("conflicts")
        if gave_up and (conflicts is None or (most_conflicts or conflicts) >= limits.conflicts):
            return stopped(outcome, "conflicts")
        # Some solvers look at the budget only when they restart, and answer beyond it.
        if outcome.status != "error" and (conflicts or 0) > limits.conflicts:
            return stopped(outcome, "conflicts")
    if gave_up:
        return replace(outcome, detail="the solver gave up (UNKNOWN) before any limit")
    return outcome


class Solver(ABC):
    name: str = "this solver"
    takes_constraints: bool = False
    takes_weights: bool = False
    takes_guards: bool = False
    takes_budget: bool = False
    # Its heap size follows `memory_mb`, so its runs cannot be reused under another memory limit.
    adapts_to_memory_limit: bool = False

    def require_support(self, limits: Limits, constraints: bool = False) -> None:
        """Raise UnsupportedError if it cannot keep these limits, or take unencoded constraints."""
        if constraints and not self.takes_constraints:
            raise UnsupportedError(f"{self.name} takes clauses only, not cardinality constraints")
        if limits.conflicts is not None and not self.takes_budget:
            raise UnsupportedError(f"{self.name} takes no conflict budget")
        if limits.conflicts is not None and limits.conflicts > LARGEST_BUDGET:
            raise UnsupportedError(f"{self.name} takes no conflict budget above {LARGEST_BUDGET:,}")

    def prepare_process(self) -> None:
        """Do the imports and self-tests that would otherwise be timed in each run's child."""
        return

    def require_repeated_calls(self) -> None:
        """Raise UnsupportedError if its options rule out the many calls of a search."""
        return

    def accepted_form(self, problem: Problem) -> Problem:
        """The problem with its constraints as at-mosts. Raises if the solver cannot take one."""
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
        """The name, version and settings. If the solver is missing, raises with how to get it."""

    @abstractmethod
    def identity(self) -> str:
        """A digest that changes whenever the program or its options do, and not otherwise."""

    @abstractmethod
    def run(self, problem: Problem, limits: Limits) -> Outcome:
        """Solve in a child process. Raises UnsupportedError if the solver does not apply."""

    def propagation_seconds(
        self, problem: Problem, assumptions: Literals, limits: Limits
    ) -> float | None:
        """The CPU time of propagating the assumptions alone, or None if that is not possible."""
        return None
