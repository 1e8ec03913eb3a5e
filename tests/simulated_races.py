"""The real racing code on made-up times, without a solver."""

from concurrent.futures import Future
from contextlib import suppress

import numpy as np

from cardlab.harness.measuring.rows import RunResult
from cardlab.harness.racing.budget import Account, RaceBudget
from cardlab.harness.racing.climb import Climb
from cardlab.harness.racing.draws import Draws
from cardlab.harness.racing.race import Race, RaceSetup
from cardlab.harness.specs import RaceWork
from cardlab.instances.family import Case, named_case

# Around one second, for a limit of 10.
NOISES = {
    "steady": lambda random, shape: np.exp(random.normal(0, 0.3, shape)),
    "log-normal": lambda random, shape: np.exp(random.normal(0, 1.5, shape)),
    "Pareto": lambda random, shape: 0.3 * (1 + random.pareto(0.8, shape)),
    "instant or timeout": lambda random, shape: np.where(
        random.random(shape) < 0.3, 1e9, 0.01 * np.exp(random.normal(0, 0.1, shape))
    ),
}
SETUP = RaceSetup(RaceWork([], [], 0, 1.2, "total"), "none", "table", "size")


def equal_times(noise, encodings, instances, seed):
    random = np.random.default_rng(seed)
    hardness = np.exp(random.normal(0, 0.5, instances))
    return hardness * NOISES[noise](random, (encodings, instances))


def rare_timeouts(rate, limit, instances, seed, rivals=1):
    """Encoding 0 takes a second or times out. The others are steady, with the same PAR-2."""
    random = np.random.default_rng(seed)
    times = random.uniform(0.9, 1.1, (1 + rivals, instances))
    times[0, random.random(instances) < rate] = np.inf
    times[1:] *= min(1 - rate + rate * 2 * limit, 0.9 * limit)
    return times


def spend(race, seconds, time_of, workers=2, overhead=0.0):
    """`time_of` gives the time of a task: NaN for a crash, and None if it is unsupported."""

    def submit(task, allowed):
        time = time_of(task)
        if time is None or np.isnan(time):
            status, used = "unsupported" if time is None else "error", 0.01
        else:
            status, used = "sat" if time < allowed else "timeout", float(min(time, allowed))
        key = f"{task.encoding} {task.case.name} {task.repetition} {used}"
        future = Future()
        future.set_result(RunResult(status, cpu_seconds=used, costs={key: used + overhead}))
        return future

    account = Account(race)
    with suppress(TableEnded):
        RaceBudget(seconds, workers, submit).spend([account])
    return account


def race_on(times, limit, share, workers=2, sizes=None):
    """A race on a table with a row for each encoding, given `share` of what the table costs."""
    sizes = sizes or [None] * times.shape[1]
    cases = [Case(str(at), {"size": size}) for at, size in enumerate(sizes)]
    labels = list(map(str, range(len(times))))

    def time_of(task):
        if task.repetition:
            raise TableEnded
        return times[int(task.encoding), int(task.case.name)]

    race = Race(SETUP, labels, Draws([{}], False, lambda _: cases), limit)
    return spend(race, share * np.nansum(np.minimum(times, limit)), time_of, workers)


def climb_on(curves, ladder, seconds, limit=10, noise=0.0, seed=0):
    """A climb. `curves` gives each encoding its typical time as a function of the size."""

    def draws(size):
        return Draws([{"size": size}], True, lambda values: [named_case(values)])

    def time_of(task):
        size, instance = task.case.parameters.values()
        luck = np.random.default_rng([seed, size, instance, list(curves).index(task.encoding)])
        return curves[task.encoding](size) * np.exp(luck.normal(0, noise))

    climb = Climb(SETUP, list(curves), iter(ladder), draws, limit)
    return spend(climb, seconds, time_of, overhead=0.02)


class TableEnded(Exception):
    """A table has no shuffles to offer."""
