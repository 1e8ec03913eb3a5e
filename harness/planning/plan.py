"""From an experiment to series of runs, and from those to jobs."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...solvers.limits.machine import usable_cores
from ..config.experiment import Experiment
from ..storage import store_order

JOBS_PER_CORE = 3  # per experiment, at most
START_UP_SECONDS = 120


class Series(NamedTuple):
    """Runs that differ in the size of the instance alone, smallest first."""

    cases: list[int]  # positions in Experiment.cases
    variant: int  # orders the rows of one case
    encoding: str
    detection: str
    solver: str | None
    repetition: int


@dataclass(frozen=True)
class Job:
    name: str
    after: str | None  # the job that holds the earlier part of its series
    minutes: int
    memory_mb: int


def plan_jobs(experiment: Experiment, context: dict[str, Any], job_time: float | None) -> list[Job]:
    """Store the order of each job. `context` holds all else that a job's result depends on."""
    series = list(_series(experiment))
    if job_time is None:
        chains = [[batch] for batch in _dealt(series, experiment)]
    else:
        runs = (job_time - START_UP_SECONDS) // _worst_seconds(experiment)
        chains = list(_bounded(series, max(1, int(runs))))
    jobs = []
    for chain in chains:
        after = None
        for batch in chain:
            order = _order(experiment, batch, after) | context
            after = store_order(order)
            jobs.append(job_of(after, order))
    return jobs


def job_of(name: str, order: dict[str, Any]) -> Job:
    return Job(name, order["after"], order["minutes"], order["memory_mb"])


def _series(experiment: Experiment) -> Iterator[Series]:
    size, cases = experiment.size, experiment.cases
    ladders: defaultdict[object, list[int]] = defaultdict(list)
    for index, case in enumerate(cases):
        # Where k is a fraction of n, it is `bound` that stays the same along a series.
        varying = {size, "k"} if "bound" in case.parameters else {size}
        fixed = tuple(item for item in case.parameters.items() if item[0] not in varying)
        ladders[fixed if case.parameters.get(size or "") is not None else index].append(index)
    variants = list(
        itertools.product(
            experiment.encodings,
            experiment.detection,
            list(experiment.solvers) or [None],
            range(experiment.repetitions),
        )
    )
    for ladder in ladders.values():
        ladder.sort(key=lambda index: cases[index].parameters.get(size or "") or 0)
        for number, variant in enumerate(variants):
            yield Series(ladder, number, *variant)


def _dealt(series: list[Series], experiment: Experiment) -> list[list[Series]]:
    """More jobs share the cores better, and each costs a start of Python: a root balances them."""
    budget = experiment.runs * experiment.limits["cpu_seconds"]
    if experiment.kind != "runs":
        budget = experiment.runs  # a study seldom comes near its limits
    count = min(len(series), JOBS_PER_CORE * usable_cores(), math.ceil(math.sqrt(budget / 30)))
    return [series[first::count] for first in range(count)]


def _bounded(series: list[Series], capacity: int) -> Iterator[list[list[Series]]]:
    """Chains of batches of at most `capacity` runs. A series that is too long becomes a chain."""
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


def _worst_seconds(experiment: Experiment) -> float:
    """Building, solving and each further step of one run may all use up the wall limit."""
    steps = 3 if experiment.family in ("propagation", "files") else 2
    specs = [solver["spec"] for solver in experiment.solvers.values()]
    proofs = [3 * spec.get("proof_seconds", 60) + 10 for spec in specs if "check_proof" in spec]
    return steps * experiment.limits["wall_seconds"] + max(proofs, default=0)


def _order(experiment: Experiment, batch: list[Series], after: str | None) -> dict[str, Any]:
    runs = sum(len(series.cases) for series in batch)
    limits = experiment.limits
    used = sorted({index for series in batch for index in series.cases})
    return {
        "experiment": experiment.name,
        "kind": experiment.kind,
        "family": experiment.family,
        "cases": {index: vars(experiment.cases[index]) for index in used},
        "encodings": {series.encoding: experiment.encodings[series.encoding] for series in batch},
        "solvers": {s.solver: experiment.solvers[s.solver] for s in batch if s.solver},
        "series": batch,
        "limits": limits,
        "max_k": experiment.max_k,
        "give_up_after": experiment.give_up_after,
        "measured_after": experiment.measured_after,
        "after": after,
        "minutes": math.ceil((runs * _worst_seconds(experiment) + START_UP_SECONDS) / 60),
        # The worker holds Python, the journal and a copy of the formula beside the limited child.
        "memory_mb": math.ceil(
            limits["memory_mb"] + 512 + min(limits["max_clauses"] * 20e-6, limits["memory_mb"])
        ),
    }
