"""The rows of runs.csv and records.csv, as jobs hand them over."""

import json
from dataclasses import dataclass, field

from ...instances.family import Values
from ..orders import Task
from ..storage import ROWS, from_json, read_json, to_json, write_whole
from .records import Finding

SOLVED = ("sat", "unsat")


@dataclass
class Result:
    """One run under today's limits. docs/measurement.md describes the columns."""

    status: str
    detail: str = ""
    skipped_after: str | None = None
    variables: int | None = None
    auxiliaries: int | None = None
    clauses: int | None = None
    constraints: int | None = None
    detect_seconds: float | None = None
    order_seconds: float | None = None
    encode_seconds: float | None = None
    load_seconds: float | None = None
    solve_seconds: float | None = None
    propagate_seconds: float | None = None
    cpu_seconds: float | None = None
    wall_seconds: float | None = None
    peak_memory_mb: float | None = None
    conflicts: int | None = None
    decisions: int | None = None
    propagations: int | None = None
    restarts: int | None = None
    proof: str | None = None
    timing: str | None = None
    formula_hash: str | None = None
    solver_version: str | None = None
    cardlab_version: str | None = None
    cpu_model: str | None = None
    measured_at: str | None = None
    log: str | None = None
    # These are no columns.
    answer: str | None = None  # what the solver said, in time or not
    model_checked: bool = False
    costs: dict[str, float] = field(default_factory=dict)  # twins share the key of their run


@dataclass
class Row:
    position: tuple[int, int]  # of the instance, then of the way in which it is run
    instance: str
    suite: str
    parameters: Values
    encoding: str
    detection: str
    solver: str | None
    repetition: int
    round: int | None = None  # of a race; 0 is the search for a size
    result: Result | None = None
    finding: Finding | None = None  # in the place of a result, in a study

    @classmethod
    def of(cls, task: Task, position: tuple[int, int], outcome: Result | Finding) -> "Row":
        case = task.case
        row = cls(position, case.name, case.suite, case.parameters, *task[1:])
        if isinstance(outcome, Result):
            row.result = outcome
        else:
            row.finding = outcome
        return row

    @property
    def outcome(self) -> Result | Finding:
        return self.result or self.finding or Finding("error")


@dataclass
class RaceSummary:
    solver: str
    detection: str
    parameters: Values
    size: int | None
    note: str
    spent_seconds: float
    ended: str


@dataclass
class JobOutput:
    rows: list[Row] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)  # in a row, at the end of its last series
    races: list[RaceSummary] = field(default_factory=list)

    def write(self, job: str) -> None:
        write_whole(ROWS / f"{job}.json", json.dumps(to_json(self)))

    @classmethod
    def read(cls, job: str) -> "JobOutput":
        return from_json(cls, read_json(ROWS / f"{job}.json"))
