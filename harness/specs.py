"""Job specifications, the output of planning. Each is stored under a digest of its content."""

import json
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from ..analysis.options import Score, Time
from ..formula.formats.saving import save_text
from ..instances.family import Case, Pending, Values
from ..solvers.solver import Limits
from .storage import SPECS, digest, from_json, read_json, to_json

Stored = TypeVar("Stored")

# The wall limit is there to end a process that waits. It is generous, so that a run which gets a
# third of a core, or which is slow to start, still reaches its CPU limit first.
_WALL_PER_CPU, _WALL_SLACK_SECONDS = 3, 5


@dataclass(frozen=True)
class RunLimits(Limits):
    max_clauses: int = 20_000_000
    encode_seconds: float | None = None  # None: as cpu_seconds

    @property
    def building(self) -> "RunLimits":
        """The limits for making an instance and its formula."""
        if (seconds := self.encode_seconds) is None or seconds <= self.cpu_seconds:
            return self.lowered(seconds)
        wall = max(self.wall_seconds, default_wall_seconds(seconds))
        return replace(self, cpu_seconds=seconds, wall_seconds=wall)

    def lowered(self, cpu_seconds: float | None) -> "RunLimits":
        """With a lower CPU limit, and a wall limit that follows it."""
        if cpu_seconds is None or cpu_seconds >= self.cpu_seconds:
            return self
        slack = min(self.wall_seconds, _WALL_SLACK_SECONDS)
        wall = slack + (self.wall_seconds - slack) * cpu_seconds / self.cpu_seconds
        return replace(self, cpu_seconds=cpu_seconds, wall_seconds=wall)


def default_wall_seconds(cpu_seconds: float) -> float:
    return _WALL_PER_CPU * cpu_seconds + _WALL_SLACK_SECONDS


@dataclass(frozen=True)
class EncodingSpec:
    name: str
    parameters: Values
    source: str = ""
    file: str | None = None  # of a user's own encoding
    file_digest: str | None = None  # of that file and the modules that it imports

    @property
    def portable(self) -> Values:
        """The parameters without a program's folder, which differs between machines."""
        program = "command" in self.parameters
        return {k: v for k, v in self.parameters.items() if not (program and k == "folder")}

    @property
    def identity(self) -> str:
        return digest(self.name, self.portable, self.file_digest)


@dataclass(frozen=True)
class SolverSpec:
    spec: str | Values  # as written in the configuration
    folder: str
    version: str
    identity: str
    proof_seconds: float | None = None


@dataclass(frozen=True)
class Context:
    """What results depend on, beside the configuration."""

    code: str
    version: str
    libraries: dict[str, str]
    journal: str
    retry_errors_before: float = 0.0


@dataclass(frozen=True, kw_only=True)
class ExperimentSpec:
    """What all runs of one experiment share."""

    name: str
    kind: str = "runs"
    family: str | None = None
    family_file: str | None = None  # of a user's own family
    family_digest: str | None = None  # of that file and the modules that it imports
    encodings: dict[str, EncodingSpec]  # by label
    solvers: dict[str, SolverSpec] = field(default_factory=dict)  # by label
    limits: RunLimits
    max_k: int | None = None
    measured_after: float = 0.0


class Task(NamedTuple):
    """One run. The encoding and the solver are given by their labels."""

    case: Case
    encoding: str
    detection: str
    solver: str | None
    repetition: int


class Series(NamedTuple):
    """Runs that differ in the size of the instance alone, smallest first."""

    cases: list[int]  # positions among the experiment's cases
    variant: int  # sorts the rows of one case
    encoding: str
    detection: str
    solver: str | None
    repetition: int


class PendingCase(NamedTuple):
    """Stands for a case that a harvest has yet to find, and may not."""

    values: Values
    place: int


@dataclass(frozen=True)
class GridWork:
    cases: dict[int, Case | PendingCase]
    series: list[Series]
    give_up_after: int
    work: Literal["grid"] = "grid"


@dataclass(frozen=True)
class HarvestWork:
    pending: list[Pending]
    work: Literal["harvests"] = "harvests"


@dataclass(frozen=True)
class InstanceSet:
    """Where the instances of one race come from."""

    fixed: Values  # the parameters that set it apart from the experiment's other instance_sets
    points: list[Values]  # each gives cases
    auto: str | None  # the size parameter, if the race is to climb it
    draws_seeds: bool
    content: str  # a digest, which changes when a file of instances does


@dataclass(frozen=True)
class RaceWork:
    instance_sets: list[InstanceSet]
    detection: list[str]
    budget: float
    tie_factor: float
    time: Time
    score: Score = "geomean"
    code: str = ""  # a digest of analysis/scores, whose rules steer the race
    whole_budget: float | None = None  # if a later job goes on with more than `budget`
    work: Literal["races"] = "races"

    @property
    def partial(self) -> bool:
        return self.whole_budget is not None


@dataclass(frozen=True)
class Needs:
    """What a job waits for, and asks of a cluster."""

    after: list[str]
    minutes: int
    memory_mb: int
    cores: int = 1


Work: TypeAlias = GridWork | HarvestWork | RaceWork


@dataclass(frozen=True)
class JobSpec:
    experiment: ExperimentSpec
    context: Context
    work: Work
    needs: Needs
    attempt: float = 0.0  # sets a job apart from one whose results were provisional


def store_spec(spec: object) -> str:
    text = json.dumps(to_json(spec))
    name = digest(text)
    if not (path := SPECS / f"{name}.json").exists():
        save_text(path, text)
    return name


def read_spec(kind: type[Stored], name: str) -> Stored:
    return from_json(kind, read_json(SPECS / f"{name}.json"))
