"""The options of `cardlab.recommend`, checked."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, cast

from ...encoders.specs import Spec, parsed
from ...formula.errors import InputError
from ...solvers.limits.machine import usable_cores
from ..specs import EncodingSpec, RunLimits, SolverSpec, default_wall_seconds
from . import scalars
from .choices import checked_solver, encoding_variants
from .schema import LimitKeys

_USUAL_LIMIT = 5.0


def positive_seconds(option: str, value: object) -> float:
    try:
        seconds = scalars.seconds(value)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    if seconds <= 0:
        raise InputError(f"{option} must be above 0, not {value}")
    return seconds


def run_limits(budget: float, seconds: object, reuses_runs: bool) -> RunLimits:
    # Between these the limit stays the same, so that a larger budget can reuse the runs.
    usual = round(max(min(_USUAL_LIMIT, budget / 12), budget / 120), 3)
    usual = usual if reuses_runs else round(budget / 8, 3)
    cpu = usual if seconds is None else positive_seconds("--seconds", seconds)
    defaults = LimitKeys()
    return RunLimits(cpu, default_wall_seconds(cpu), defaults.memory_mb, None, defaults.max_clauses)


def worker_count(cores: object) -> int:
    """No more than the machine has, since runs that share a core would slow each other down."""
    if cores is None or cores == "all":
        return usable_cores()
    if not (isinstance(cores, Integral | str) and str(cores).isdecimal() and int(cores) > 0):
        raise InputError(f"--cores must be a whole number from 1, or all, not {cores!r}")
    return min(int(cores), usable_cores())


def one_solver(solver: str | Mapping[str, Any]) -> dict[str, SolverSpec]:
    written = dict(solver) if isinstance(solver, Mapping) else solver
    if isinstance(written, str) and "{" in written:
        written = {"command": written}
    return {str(solver): checked_solver(written, [Path()])}


def labelled(encodings: Spec | Iterable[Spec]) -> dict[str, EncodingSpec]:
    """One encoding or several, each written as for `--encoding` or for `cardlab.encode`."""
    several = isinstance(encodings, Iterable) and not isinstance(encodings, str | Mapping)
    found: dict[str, EncodingSpec] = {}
    for spec in cast("Iterable[Spec]", encodings) if several else [encodings]:
        entry = parsed(str(spec)) if isinstance(spec, str | PathLike) else spec
        entry = dict(entry) if isinstance(entry, Mapping) else entry
        for label, variant in encoding_variants(entry, [Path()]):
            if found.setdefault(label, variant) != variant:
                raise InputError(f"two encodings have the label '{label}'")
    return found
