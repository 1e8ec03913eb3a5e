"""From an experiment to the specs of its jobs."""

import itertools
import math
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from ...instances.catalogue import FAMILIES
from ...instances.family import Case
from ...solvers.limits.machine import usable_cores
from ..config.experiment import ExperimentConfig
from ..measuring.journal import journal_token
from ..specs import (
    Context,
    GridWork,
    HarvestWork,
    JobSpec,
    Needs,
    RaceWork,
    Series,
    Work,
    store_spec,
)
from ..storage import JOURNAL, ROWS, source_digest

# These three are set by judgement. They decide how the work is divided, and no result.
JOBS_PER_CORE = 3  # per experiment, at most; with fewer, a slow job leaves the other cores idle
START_UP_SECONDS = 120  # room for starting Python from a slow shared file system
CLUSTER_RACE_CORES = 4  # few enough to find a free node soon
_MEASURING_FOLDERS = (
    *("formula", "programs", "encoders", "detection"),
    *("optimisation", "instances", "harness"),
)


def current_context(retry_errors: bool = False, journal: Path = JOURNAL) -> Context:
    return Context(
        source_digest(*_MEASURING_FOLDERS),
        version("cardlab"),
        _library_versions(),
        journal_token(journal),
        time.time() if retry_errors else 0.0,
    )


def _library_versions() -> dict[str, str]:
    """Of the installed libraries that build formulas."""
    versions = {}
    for name in ("python-sat", "numpy", "pindakaas", "pypblib"):
        with suppress(PackageNotFoundError):
            versions[name] = version(name)
    return versions


def races_of(experiment: ExperimentConfig) -> RaceWork:
    options, budget = experiment.analysis, experiment.budget or 0.0
    return RaceWork(
        experiment.instance_sets,
        experiment.detection,
        budget,
        options.tie_factor,
        options.time,
        options.score,
        source_digest("analysis/scores"),
    )


def plan_jobs(
    experiment: ExperimentConfig, context: Context, job_time: float | None
) -> dict[str, JobSpec]:
    """Store the spec of each job. With `job_time`, none may take longer than that."""
    limits = experiment.limits
    room = job_time and job_time - START_UP_SECONDS
    # The job holds Python, the journal and a copy of the formula beside the limited child.
    memory = limits.memory_mb + 512 + min(limits.max_clauses * 20e-6, limits.memory_mb)
    specs: dict[str, JobSpec] = {}

    def add(work: Work, after: list[str], seconds: float, cores: int = 1) -> list[str]:
        minutes = math.ceil((seconds + START_UP_SECONDS) / 60)
        spec = JobSpec(
            experiment, context, work, Needs(after, minutes, math.ceil(cores * memory), cores)
        )
        if (ROWS / f"{(name := store_spec(spec))}.provisional").exists():
            name = store_spec(spec := replace(spec, attempt=time.time()))
        specs[name] = spec
        return [name]

    worst = _worst_seconds(experiment)
    if experiment.budget is not None:
        cores = usable_cores() if room is None else min(usable_cores(), CLUSTER_RACE_CORES)
        after: list[str] = []
        for races, seconds in _stages(races_of(experiment), worst, cores, room):
            after = add(races, after, seconds, cores)
        return specs

    harvested = [
        name
        for harvests, seconds in _harvests(experiment, room)
        for name in add(harvests, [], seconds)
    ]
    series = list(_series(experiment))
    if room is None:
        chains = [[batch] for batch in _batches(series, experiment)]
    else:
        chains = _chains_of_batches(series, max(1, int(room // worst)))
    for chain in chains:
        after = harvested
        for batch in chain:
            used = sorted({index for each in batch for index in each.cases})
            grid = GridWork(
                {at: experiment.cases[at] for at in used}, batch, experiment.give_up_after
            )
            after = add(grid, after, worst * sum(len(each.cases) for each in batch))
    return specs


def _stages(
    races: RaceWork, worst: float, cores: int, room: float | None
) -> Iterator[tuple[RaceWork, float]]:
    """A race that is too long for one job goes on in the next, from the journal."""
    wall_per_cpu, tail = 3 / cores, 2 * worst
    stage = races.budget if room is None else max((room - tail) / wall_per_cpu, worst)
    count = math.ceil(races.budget / stage)
    for number in range(1, count + 1):
        whole = races.budget if number < count else None
        share = replace(races, budget=races.budget * (number / count), whole_budget=whole)
        yield share, races.budget / count * wall_per_cpu + tail


def _harvests(
    experiment: ExperimentConfig, room: float | None
) -> Iterator[tuple[HarvestWork, float]]:
    pending = experiment.pending
    each = 3 * max((part.most_seconds for part in pending), default=0) + 5
    count = min(len(pending), JOBS_PER_CORE * usable_cores())
    if room is not None:
        count = math.ceil(len(pending) / max(1, room // each))
    for first in range(count):
        yield HarvestWork(pending[first::count]), each * len(pending[first::count])


def _series(experiment: ExperimentConfig) -> Iterator[Series]:
    size = experiment.size or ""
    values = [case.parameters if isinstance(case, Case) else {} for case in experiment.cases]
    by_other_parameters: defaultdict[object, list[int]] = defaultdict(list)
    for index, parameters in enumerate(values):
        # Where k is a fraction of n, it is `bound` that stays the same along a series.
        varying = {size, "k"} if experiment.kind == "sizes" else {size}
        fixed = tuple(item for item in parameters.items() if item[0] not in varying)
        by_other_parameters[fixed if parameters.get(size) is not None else index].append(index)
    variants = list(
        itertools.product(
            experiment.encodings,
            experiment.detection,
            list(experiment.solvers) or [None],
            range(experiment.repetitions),
        )
    )
    for indices in by_other_parameters.values():
        indices.sort(key=lambda index: values[index].get(size) or 0)
        for number, variant in enumerate(variants):
            yield Series(indices, number, *variant)


def _batches(series: list[Series], experiment: ExperimentConfig) -> list[list[Series]]:
    """Share the series among jobs. More jobs use the cores better, but each must start Python."""
    seconds = experiment.runs * experiment.limits.cpu_seconds
    if experiment.kind != "runs":
        seconds = experiment.runs  # a study seldom comes near its limits
    count = min(len(series), JOBS_PER_CORE * usable_cores(), math.ceil(math.sqrt(seconds / 30)))
    return [series[first::count] for first in range(count)]


def _chains_of_batches(series: list[Series], capacity: int) -> Iterator[list[list[Series]]]:
    """Batches of at most `capacity` runs. A longer series is cut into batches that run in turn."""
    batch: list[Series] = []
    runs = 0
    for each in series:
        if len(each.cases) > capacity:
            starts = range(0, len(each.cases), capacity)
            yield [[each._replace(cases=each.cases[i : i + capacity])] for i in starts]
            continue
        if runs + len(each.cases) > capacity:
            yield [batch]
            batch, runs = [], 0
        batch.append(each)
        runs += len(each.cases)
    if batch:
        yield [batch]


def _worst_seconds(experiment: ExperimentConfig) -> float:
    """Building, solving and each further step of one run may all use up the wall limit."""
    family = FAMILIES.get(experiment.family or "")
    steps = 3 if family and (family.gives_literals or family.comes_encoded) else 2
    proofs = [3 * s.proof_seconds + 10 for s in experiment.solvers.values() if s.proof_seconds]
    wall = max(experiment.limits.wall_seconds, experiment.limits.building.wall_seconds)
    return steps * wall + max(proofs, default=0)
