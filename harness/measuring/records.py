"""The lines of the journal. A field that an earlier release did not write has a default."""

from dataclasses import dataclass, field

from ...solvers.solver import Usage
from ..orders import RunLimits

FORMAT = 1


@dataclass
class Record:
    key: str = ""
    format: int = FORMAT
    time: float = 0.0  # seconds since the epoch
    status: str = ""
    detail: str = ""
    usage: Usage = Usage(0.0, 0.0, 0.0)
    limits: RunLimits = RunLimits(0.0, 0.0, 0.0)
    # Work that is no search stays within any conflict budget.
    statistics: dict[str, int] = field(default_factory=lambda: {"conflicts": 0})
    cost_seconds: float | None = None  # CPU time with the harness's own, as a budget is charged
    log: str | None = None
    cardlab_version: str = ""
    cpu_model: str = ""

    @property
    def cost(self) -> float:
        return self.usage.cpu_seconds if self.cost_seconds is None else self.cost_seconds


@dataclass
class FormulaRecord(Record):
    """Its status is `built`, `counted` if it was sized and no more, or says what went wrong."""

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
    problem_hash: str | None = None


@dataclass
class RunRecord(Record):
    cell: str = ""  # the instance and encoding that asked for it
    solver_version: str = ""
    load_seconds: float | None = None
    solve_seconds: float | None = None
    propagate_seconds: float | None = None
    proof: str = ""
    model_checked: bool = False
    python_untimed: bool = False  # else an in-process solver was charged for Python's loading


@dataclass
class Finding:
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


@dataclass
class StudyRecord(Record):
    row: Finding | None = None
