"""The keys of a configuration file. config/README.md describes each."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from ...formula.errors import InputError, unknown
from . import scalars
from .yaml_file import Keys, YamlFile

Schema = TypeVar("Schema", bound=BaseModel)


def _positive(read: Callable[[Any], float], maximum: float = float("inf")) -> BeforeValidator:
    def check(value: Any) -> float:
        if (number := read(value)) <= 0:
            raise InputError(f"must be above 0, not {value}")
        if number > maximum:
            raise InputError(f"must be at most {maximum:g}, not {value}")
        return number

    return BeforeValidator(check)


def _never(value: Any) -> Any:
    return 10**9 if str(value).lower() == "never" else value


def _none(value: Any) -> Any:
    return None if str(value).lower() in ("none", "null") else value


Count = Annotated[int, _positive(scalars.integer)]
Seconds = Annotated[float, _positive(scalars.seconds)]
Budget = Annotated[Seconds | None, BeforeValidator(_none)]
Name = Annotated[str, BeforeValidator(lambda value: scalars.text(value).lower())]


class _Keys(BaseModel):
    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _in_any_letter_case(cls, written: Any) -> Any:
        if not isinstance(written, dict):
            raise InputError(f"expected keys with values, not {scalars.describe(written)}")
        return {key.lower(): value for key, value in written.items()}


class LimitKeys(_Keys):
    cpu_seconds: Seconds = 10.0
    wall_seconds: Seconds | None = None
    encode_seconds: Seconds | None = None
    memory_mb: Annotated[float, _positive(scalars.megabytes)] = 4096.0
    max_clauses: Count = 20_000_000
    conflicts: Count | None = None


class SharedKeys(_Keys):
    """Keys that can be set for the whole file, and overridden in an experiment."""

    limits: LimitKeys = LimitKeys()
    give_up_after: Annotated[Count, BeforeValidator(_never)] = 2
    repetitions: Count = 1
    budget: Budget = None
    measured_after: Annotated[float, BeforeValidator(scalars.moment)] = 0.0
    analysis: dict[str, Any] = {}


class ExperimentKeys(SharedKeys):
    kind: Name = "runs"
    family: Annotated[str, BeforeValidator(scalars.text)] | None = None
    parameters: dict[str, Any] = {}
    encodings: Any = "all"
    solvers: Any = "all"
    detection: Any = "none"
    max_k: Count | None = None


class RunKeys(_Keys):
    """Keys that can be set in the file, or on the command line with `--config KEY=VALUE`."""

    scale: Annotated[float, _positive(scalars.real, maximum=1)] = 1.0
    budget: Budget = None
    max_runs: Count = 1_000_000
    job_time: Seconds | None = None
    retry_errors: Annotated[bool, BeforeValidator(scalars.truth)] = False


class FileKeys(SharedKeys, RunKeys):
    solvers: Any = {"minisat": {"pysat": "minisat22"}}
    experiments: dict[str, ExperimentKeys] = {}


def validated(schema: type[Schema], written: Any, file: YamlFile, *keys: str) -> Schema:
    """Validate the keys. An error names the file, the line, the key and the cause."""
    try:
        return schema.model_validate(written)
    except ValidationError as failure:
        error = failure.errors()[0]
        where: Keys = error["loc"]
        if error["type"] == "extra_forbidden":
            message = unknown("key", where[-1], _valid_keys(schema, where[:-1]))
        elif error["type"] == "value_error":
            message = error.get("ctx", {})["error"]
        elif error["type"] == "dict_type":
            message = f"expected keys with values, not {scalars.describe(error['input'])}"
        else:
            message = f"{error['msg']}, not {scalars.describe(error['input'])}"
        raise file.error((*keys, *where), message) from None


def _valid_keys(schema: type[BaseModel], where: Keys) -> list[str]:
    for key in where:
        if field := schema.model_fields.get(str(key)):
            for inner in (field.annotation, *get_args(field.annotation)):
                if isinstance(inner, type) and issubclass(inner, BaseModel):
                    schema = inner
    return list(schema.model_fields)
