"""The experiment that `cardlab recommend` runs, from its options."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import yaml

from ...encoders.catalogue import CATALOGUE
from ...formula.errors import InputError
from ...formula.formats.files import read_problem
from ...instances.catalogue import FAMILIES
from ..specs import EncodingSpec, RunLimits
from . import scalars
from .choices import checked_solver, encoding_variants
from .experiment import ExperimentConfig, require_one_round
from .points import Sweeps, with_instances
from .schema import LimitKeys

# One or two of each kind. Every further rival takes runs from the others.
SHORTLIST = (
    "auto",
    "smallest-propagating",
    "modulo-totalizer",
    "sequential",
    "k-totalizer",
    "card3",
    "adder",
    "bdd",
)
_FOR_WEIGHTS = ("totalizer", "watchdog")
_FOR_AT_MOST_ONE = ("binomial", "commander")
_USUAL_LIMIT = 5.0


def race_on_files(
    files: Sequence[Path], budget: str, solver: str, encodings: Sequence[str], limit: str | None
) -> tuple[ExperimentConfig, dict[str, str]]:
    """The experiment, and for each label what --encoding takes for it."""
    seconds = _seconds("--budget", budget)
    # Between these the limit stays the same, so that a larger budget continues the race.
    cpu = max(min(_USUAL_LIMIT, seconds / 12), seconds / 120)
    cpu = _seconds("--seconds", limit) if limit else round(cpu, 3)
    defaults = LimitKeys()
    limits = RunLimits(cpu, 3 * cpu + 5, defaults.memory_mb, None, defaults.max_clauses)
    optimising, suited = _survey(files)
    specs = {
        label: spec
        for text in encodings or suited
        for label, spec in encoding_variants(_entry(text), [Path()])
    }
    solvers = {solver: checked_solver({"command": solver} if "{" in solver else solver, [Path()])}
    family = FAMILIES["maxsat" if optimising else "files"]
    sweeps: Sweeps = {key: [p.default] for key, p in family.parameters.items() if p.default}
    sweeps["paths"] = [list(map(str, files))]
    if optimising:
        sweeps["harvest_seconds"] = [cpu]
    experiment = ExperimentConfig(
        name="recommend", family=family.name, encodings=specs, limits=limits, solvers=solvers
    )
    experiment = with_instances(replace(experiment, budget=seconds), family, sweeps, False)
    require_one_round(experiment)
    return experiment, {label: _written(spec) for label, spec in specs.items()}


def _seconds(option: str, text: str) -> float:
    try:
        seconds = scalars.seconds(text)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    if seconds <= 0:
        raise InputError(f"{option} must be above 0, not {text}")
    return seconds


def _survey(files: Sequence[Path]) -> tuple[bool, list[str]]:
    """Whether the files' objectives are all there is to encode, and the encodings that suit."""
    constrained = weighted = False
    at_most_one = objectives = True
    for path in files:
        problem = read_problem(path)
        constrained |= bool(problem.constraints)
        objectives &= problem.objective is not None
        weighted |= bool(problem.objective and problem.objective.is_weighted)
        for each in problem.constraints:
            weighted |= each.weights is not None
            at_most_one &= each.upper <= 1 or (each.upper >= each.total and each.lower <= 1)
    if not (constrained or objectives):
        raise InputError(
            "these files hold no constraints, so every encoding gives the same formula; "
            "`cardlab detect FILE -o FILE.knf` recovers them from clauses"
        )
    more = _FOR_WEIGHTS if weighted else _FOR_AT_MOST_ONE * (at_most_one and not objectives)
    return objectives, [name for name in (*SHORTLIST, *more) if name in CATALOGUE]


def _entry(text: str) -> object:
    """An --encoding as it would stand in a configuration."""
    if not text.lstrip().startswith("{"):
        return {"file": text} if text.lower().endswith(".py") else text
    try:
        return yaml.load(text, yaml.BaseLoader)
    except yaml.YAMLError:
        example = "'{name: commander, group_size: 4}'"
        raise InputError(f"cannot read {text}; write it as {example}") from None


def _written(spec: EncodingSpec) -> str:
    name = spec.file or spec.name
    if not spec.parameters:
        return name
    entry = {"name": name} | spec.parameters
    return yaml.safe_dump(entry, default_flow_style=True, sort_keys=False, width=10**6).strip()
