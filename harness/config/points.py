"""From an experiment's sweeps to its instances, and to the instance sets of its races."""

import itertools
import math
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from ...formula.errors import InputError
from ...instances.family import Case, Family, Pending, Values, named_case
from ..specs import InstanceSet, PendingCase
from ..storage import CACHE, digest, to_json
from .experiment import ExperimentConfig

AUTO = "auto"
Sweeps: TypeAlias = dict[str, list]  # the values of each parameter


def scaled(sweeps: Sweeps, family: Family, scale: float) -> Sweeps:
    if family.size in sweeps:
        sizes = sorted(sweeps[family.size])
        sweeps[family.size] = sizes[: max(3, math.ceil(math.sqrt(scale) * len(sizes) - 1e-9))]
    if seeds := sweeps.get("seed"):
        sweeps["seed"] = seeds[: max(2, math.ceil(scale * len(seeds) - 1e-9))]
    return sweeps


def with_instances(
    experiment: ExperimentConfig, family: Family, sweeps: Sweeps, seeds_listed: bool
) -> ExperimentConfig:
    """Runs no solver: where cases take one to find, a PendingCase stands for each."""
    points = [dict(zip(sweeps, each, strict=True)) for each in itertools.product(*sweeps.values())]
    files = [key for key in sweeps if family.parameters[key].kind is Path]
    auto = family.scalable if sweeps.get(family.scalable or "") == [AUTO] else None
    pending: list[Pending] = []
    cases: list[Case | PendingCase]
    if auto and files:
        raise InputError(f"`auto` sizes generated instances, so it cannot go with `{files[0]}`")
    if auto:
        cases = [named_case(point) for point in points]
    elif family.harvests:
        pending = [part for point in points for part in family.harvests(point, CACHE)]
        cases = [
            PendingCase(part.values, place) for part in pending for place in range(part.most_cases)
        ]
    else:
        cases = [*_cases(family, points)]
    experiment = replace(experiment, cases=cases, pending=pending, size=auto or family.size)
    if experiment.budget is None:
        return experiment

    # Sizes, seeds and files are instances of one kind. Any other parameter makes another race.
    pooled = {experiment.size, "seed", *files}
    dividing = [key for key in sweeps if key not in pooled and len(sweeps[key]) > 1]
    groups: defaultdict[tuple, list[Values]] = defaultdict(list)
    for point in points:
        parts = [point]
        if family.harvests and not auto:
            parts = [part.values for part in family.harvests(point, CACHE)]
        groups[tuple((key, point[key]) for key in dividing)] += parts
    may_draw = "seed" in family.parameters and not seeds_listed and not files
    content = digest([to_json(case) for case in cases])
    instance_sets = [
        InstanceSet(dict(fixed), own, auto, may_draw and family.seeded(own[0]), content)
        for fixed, own in groups.items()
    ]
    return replace(experiment, instance_sets=instance_sets)


def _cases(family: Family, points: list[Values]) -> list[Case]:
    cases: dict[str, Case] = {}
    for values in points:
        for case in family.cases(values, CACHE):
            if cases.setdefault(case.name, case) != case:
                raise InputError(f"two different instances would share the name '{case.name}'")
    if not cases:
        raise InputError("these parameters give no instance")
    return list(cases.values())
