"""The rows of runs.csv and records.csv, as jobs hand them over."""

import json
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Annotated, Literal

from pydantic import Field

from ...analysis.description import RaceSummary
from ...formula.formats.saving import save_text
from ..specs import Task
from ..storage import ROWS, from_json, read_json, to_json
from .records import StudyResult


class Credit(IntEnum):
    """How far an answer can be trusted against an opposite one."""

    USERS_ENCODING = 0
    BUILT_IN_ENCODING = 1
    EXPECTED = 2
    CHECKED_MODEL = 3


@dataclass
class RunResult:
    """One run under the current limits. docs/measurement.md describes the columns."""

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
    cost: int | None = None  # the best value of the objective that the run found
    formula_hash: str | None = None
    problem_hash: str | None = None
    solver_version: str | None = None
    cardlab_version: str | None = None
    cpu_model: str | None = None
    measured_at: str | None = None
    log: str | None = None
    cpu_limit: float | None = None  # that the run was scored under
    # The fields below are not columns.
    answer: str | None = None  # what the solver said, in time or not
    credit: Credit | None = None  # None if the answer is no evidence against others
    best: int | None = None  # as `cost`, but in time or not
    maximise: bool = False
    objective_dropped: bool = False
    # CPU seconds by measurement. Runs that share a measurement share its key, and pay once.
    costs: dict[str, float] = field(default_factory=dict)
    kind: Literal["run"] = "run"


@dataclass
class Row:
    task: Task
    result: Annotated[RunResult | StudyResult, Field(discriminator="kind")]
    position: tuple[int, int] = (0, 0)  # sorts the rows: by instance, then within the instance
    round: int | None = None  # of a race
    confirms: str | None = None  # the leader that a race had fixed before it made this run


@dataclass
class JobOutput:
    rows: list[Row] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)  # in a row, at the end of its last series
    races: list[RaceSummary] = field(default_factory=list)

    def write(self, job: str) -> None:
        save_text(ROWS / f"{job}.json", json.dumps(to_json(self)))

    @classmethod
    def read(cls, job: str) -> "JobOutput":
        return from_json(cls, read_json(ROWS / f"{job}.json"))
