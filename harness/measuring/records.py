"""The lines of the journal. A field that an earlier release did not write has a default."""

from dataclasses import dataclass, field
from typing import Literal, Self, TypeVar

from ...solvers.limits.limited import Finished
from ...solvers.solver import Usage, status_at
from ..specs import RunLimits
from ..storage import digest

FORMAT = 1


@dataclass
class JournalRecord:
    key: str = ""
    format: int = FORMAT
    time: float = 0.0  # seconds since the epoch
    status: str = ""
    detail: str = ""
    usage: Usage = Usage(0.0, 0.0, 0.0)
    limits: RunLimits = RunLimits(0.0, 0.0, 0.0)
    # Building a formula makes no conflicts, so it stays within any conflict limit.
    statistics: dict[str, int] = field(default_factory=lambda: {"conflicts": 0})
    cost_seconds: float | None = None  # what a budget is charged: includes cardlab's overhead
    log: str | None = None
    cardlab_version: str = ""
    cpu_model: str = ""

    @property
    def cost(self) -> float:
        return self.usage.cpu_seconds if self.cost_seconds is None else self.cost_seconds

    @classmethod
    def of_failure(cls, call: Finished) -> Self:
        """The record of a limited call that gave no value."""
        if reached := call.usage.reached:
            return cls(status=status_at(reached))
        return cls(status="error", detail=call.error)


Kind = TypeVar("Kind", bound=JournalRecord)


@dataclass
class FormulaRecord(JournalRecord):
    """The status is `built`, `counted` if only its size was found, or the kind of failure."""

    variables: int | None = None
    auxiliaries: int | None = None
    clauses: int | None = None
    constraints: int | None = None
    detect_seconds: float | None = None
    detection_complete: bool = True
    order_seconds: float | None = None
    encode_seconds: float | None = None
    satisfiable: bool | None = None
    formula_hash: str | None = None
    problem_hash: str | None = None  # of the clauses and constraints, and part of each run's key
    instance_hash: str | None = None  # also of the given literals and the objective
    maximise: bool = False
    objective_dropped: bool = False
    recipe: str = ""  # see Job.recipe
    program: str = ""  # a digest of the external program that made it

    def run_key(self, solver: str, repetition: int) -> str:
        # The problem is part of the key because the answer was checked against it.
        program = [self.program] if self.program else []
        return digest(self.formula_hash, self.problem_hash, solver, repetition, *program)


@dataclass
class RunRecord(JournalRecord):
    cell: str = ""  # see Job.cell
    solver_version: str = ""
    load_seconds: float | None = None
    solve_seconds: float | None = None
    propagate_seconds: float | None = None
    proof: str = ""
    model_checked: bool = False
    best: int | None = None  # the value of the objective in that model
    python_untimed: bool = False  # false in old records, whose times include Python's loading


@dataclass
class StudyResult:
    """What a study found: the columns of records.csv."""

    status: str = "ok"
    detail: str = ""
    clauses: int | None = None
    auxiliaries: int | None = None
    chosen: str | None = None
    sizes: str | None = None
    correct: bool | None = None
    conflict: bool | None = None
    arc_consistent: bool | None = None
    ac_plus: bool | None = None
    claimed: str | None = None
    counterexample: str | None = None
    gates: int | None = None
    checked: bool | None = None
    planted: int | None = None
    recovered: int | None = None
    found: int | None = None
    detect_seconds: float | None = None
    kind: Literal["study"] = "study"


@dataclass
class StudyRecord(JournalRecord):
    row: StudyResult | None = None
