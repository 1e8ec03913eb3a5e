"""The real racing code on a table of times, with a row for each encoding."""

from concurrent.futures import Future
from contextlib import suppress

import numpy as np

from cardlab.harness.measuring.rows import RunResult
from cardlab.harness.racing.budget import RaceBudget
from cardlab.harness.racing.race import Race
from cardlab.harness.specs import ExperimentSpec, InstanceSet, RaceWork, RunLimits
from cardlab.instances.catalogue import FAMILIES
from cardlab.instances.family import Case

# Around one second, for a limit of 10.
NOISES = {
    "steady": lambda random, shape: np.exp(random.normal(0, 0.3, shape)),
    "log-normal": lambda random, shape: np.exp(random.normal(0, 1.5, shape)),
    "Pareto": lambda random, shape: 0.3 * (1 + random.pareto(0.8, shape)),
    "instant or timeout": lambda random, shape: np.where(
        random.random(shape) < 0.3, 1e9, 0.01 * np.exp(random.normal(0, 0.1, shape))
    ),
}


def equal_times(noise, encodings, instances, seed):
    random = np.random.default_rng(seed)
    hardness = np.exp(random.normal(0, 0.5, instances))
    return hardness * NOISES[noise](random, (encodings, instances))


def race_on(times, limit, share, workers=2):
    """The race, after it has had `share` of what the whole table costs. NaN is a crash."""
    labels = list(map(str, range(len(times))))
    cases = [Case(str(at), {}) for at in range(times.shape[1])]
    limits = RunLimits(limit, limit, 1)
    experiment = ExperimentSpec(name="", encodings=dict.fromkeys(labels), limits=limits)
    seconds = share * np.nansum(np.minimum(times, limit))
    rules = RaceWork([], [], seconds, 1.2, "total")
    instance_set = InstanceSet({}, [{}], None, False, "")
    race = Race(
        experiment, rules, instance_set, "none", "table", FAMILIES["files"], lambda _: cases
    )

    def submit(task, allowed):
        time = float(times[int(task.encoding), int(task.case.name)])
        status = "error" if np.isnan(time) else "sat" if time < allowed else "timeout"
        cost = 0.01 if np.isnan(time) else min(time, allowed)
        result = RunResult(
            status, cpu_seconds=cost, costs={f"{task.encoding} {task.case.name}": cost}
        )
        if task.repetition:
            raise TableEnded
        future = Future()
        future.set_result(result)
        return future

    with suppress(TableEnded):
        RaceBudget(seconds, limit, workers, submit).spend([race])
    return race


class TableEnded(Exception):
    """A table has no shuffles to offer."""
