"""What experiment.json and run.json hold. The harness fills them in, so this needs no pandas."""

from pathlib import Path, PurePath
from typing import Literal, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, JsonValue

from ..formula.errors import InputError
from .options import Options

Kind: TypeAlias = Literal["runs", "sizes", "properties", "circuits", "recovery"]
Scalar: TypeAlias = bool | int | float | str


class Record(BaseModel):
    """Every field that an earlier version did not write has a default."""

    model_config = ConfigDict(frozen=True)

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            return cls.model_validate_json(path.read_bytes())
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read {path} ({error}); run the workflow again") from error

    def as_json(self) -> str:
        return self.model_dump_json(indent=1)


class EncodingUsed(Record):
    name: str
    parameters: dict[str, JsonValue] = {}
    source: str | None = None  # a citation, or the file of a user's own encoding

    @property
    def catalogue_name(self) -> str:
        """Empty for a user's own encoding, of which the papers say nothing, whatever its name."""
        return "" if str(self.source).endswith(".py") else self.name


class SolverUsed(Record):
    spec: str | dict[str, JsonValue]  # as written in the configuration
    version: str = ""

    @property
    def program(self) -> str:
        """What it runs, in lower case: a PySAT name, a preset, or the file of a command."""
        spec = self.spec
        if not isinstance(spec, str):
            spec = spec.get("pysat") or spec.get("preset") or spec.get("command") or ""
        words = [*map(str, spec)] if isinstance(spec, list) else str(spec).split()
        return PurePath(words[0].strip("'\"")).name.lower() if words else ""

    @property
    def in_process(self) -> bool:
        """PySAT's solvers and Exact get their clauses from Python, and the others from a file."""
        if isinstance(self.spec, str):
            return self.program not in ("minisat", "cadical", "sat4j")
        return bool(self.spec.get("pysat") or self.spec.get("preset") and self.program == "exact")


class LimitsUsed(Record):
    cpu_seconds: float | None = None
    encode_seconds: float | None = None  # None where it follows cpu_seconds
    wall_seconds: float | None = None
    memory_mb: float | None = None
    max_clauses: int | None = None
    conflicts: int | None = None


class RaceSummary(Record):
    """How the race of one solver, detection method and group of instances went."""

    solver: str
    detection: str = "none"
    parameters: dict[str, Scalar] = {}  # those that are fixed within the group
    size: int | None = None  # the largest that a race with an `auto` size reached
    note: str = ""  # a whole sentence
    spent_seconds: float = 0.0
    ended: Literal["settled", "budget"] = "settled"


class Description(Record):
    """experiment.json"""

    name: str
    kind: Kind
    family: str | None = None
    size: str | None = None  # the parameter along which a series grows
    parameters: list[str] = []  # the columns of the records that the family adds
    encodings: dict[str, EncodingUsed] = {}  # by label
    solvers: dict[str, SolverUsed] = {}  # by label
    detection: list[str] = []
    limits: LimitsUsed = LimitsUsed()
    repetitions: int = 1
    scale: float = 1.0
    analysis: Options = Options()
    budget: float | None = None  # CPU seconds
    spent_seconds: float | None = None
    races: list[RaceSummary] = []
    auto_size: bool = False  # for runs whose races are not known
    notes: list[str] = []  # sentences from the harness, such as that an objective was ignored

    @property
    def climbed(self) -> bool:
        """Whether the size was `auto`, so that each size has its own encodings and CPU limit."""
        return bool(self.size) and (self.auto_size or any(race.size for race in self.races))

    @property
    def records(self) -> str:
        return "runs.csv" if self.kind == "runs" else "records.csv"


class Machine(Record):
    cpu_model: str
    cores: int
    memory_gb: float
    system: str
    python: str


class RunDescription(Record):
    """run.json"""

    experiments: list[str]  # folders under results/
    configuration: str  # the text of the YAML files
    configuration_file: str
    scale: float = 1.0
    cardlab_version: str
    machine: Machine
    encoding_summaries: dict[str, str] = {}  # of the whole catalogue, by name
