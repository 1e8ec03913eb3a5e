"""The real racing code on made-up times, without a solver."""

from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cardlab.analysis.scores.comparison import Rules, compare
from cardlab.analysis.scores.samples import ScoredRun
from cardlab.harness.measuring.rows import RunResult
from cardlab.harness.racing.budget import Account, RaceBudget
from cardlab.harness.racing.climb import Climb
from cardlab.harness.racing.draws import Draws
from cardlab.harness.racing.race import Race, RaceSetup
from cardlab.harness.recommending.conclusion import conclude
from cardlab.harness.recommending.search import Recommendation
from cardlab.harness.specs import RaceWork
from cardlab.instances.family import Case, named_case

# Around one second, for a limit of 10.
NOISES = {
    "steady": lambda random, shape: np.exp(random.normal(0, 0.3, shape)),
    "log-normal": lambda random, shape: np.exp(random.normal(0, 1.5, shape)),
    "exponential": lambda random, shape: random.exponential(1.5, shape),
    "Pareto": lambda random, shape: 0.3 * (1 + random.pareto(0.8, shape)),
    "instant or timeout": lambda random, shape: np.where(
        random.random(shape) < 0.3, 1e9, 0.01 * np.exp(random.normal(0, 0.1, shape))
    ),
}
SETUP = RaceSetup(RaceWork([], [], 0, 1.2, "total"), "none", "table", "size")


class Raced(NamedTuple):
    race: Race | Climb
    spent: float
    settled: bool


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


def compared(times, limit, score="geomean"):
    """The standings of a grid with a row for each encoding. None is a crash."""
    runs = (
        ScoredRun(str(label), str(at), 0, time and (time if time < limit else 2 * limit), limit)
        for label, row in enumerate(times)
        for at, time in enumerate(row)
    )
    return compare(runs, Rules(score, 1.2)).standings


def spend(plan, account, seconds, time_of, workers=2, overhead=0.0):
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

    with suppress(TableEnded):
        RaceBudget(seconds, workers, submit).spend({account: plan})


def race_on(times, limit, share, workers=2, sizes=None, score="geomean"):
    """A race on a table with a row for each encoding, given `share` of what the table costs."""
    sizes = sizes or [None] * times.shape[1]
    cases = [Case(str(at), {"size": size}) for at, size in enumerate(sizes)]

    def time_of(task):
        if task.repetition:
            raise TableEnded
        return times[int(task.encoding), int(task.case.name)]

    setup = replace(SETUP, rules=replace(SETUP.rules, score=score))
    race = Race(setup, Draws([{}], False, lambda _: cases), limit, account := Account())
    seconds = share * np.nansum(np.minimum(times.astype(float), limit))
    spend(race.plan(list(map(str, range(len(times))))), account, seconds, time_of, workers)
    return Raced(race, account.spent, account.settled)


def climb_on(curves, ladder, seconds, limit=10, noise=0.0, seed=0):
    """A climb. `curves` gives each encoding its typical time as a function of the size."""

    def draws(size):
        return Draws([{"size": size}], True, lambda values: [named_case(values)])

    def time_of(task):
        size, instance = task.case.parameters.values()
        luck = np.random.default_rng([seed, size, instance, list(curves).index(task.encoding)])
        return curves[task.encoding](size) * np.exp(luck.normal(0, noise))

    climb = Climb(SETUP, iter(ladder), draws, limit, account := Account())
    spend(climb.plan(list(curves)), account, seconds, time_of, overhead=0.02)
    return Raced(climb, account.spent, account.settled)


def recommendation_on(typical, seconds, limit=50, noise=0.3, seed=0):
    """`typical` has a row for each encoding and a column for each file. Row 0 is the baseline."""
    luck, labels = np.random.default_rng(seed), list(map(str, range(len(typical))))
    cases = [Case(str(at), {}) for at in range(typical.shape[1])]

    def time_of(task):
        time = typical[int(task.encoding), int(task.case.name)]
        return time and time * np.exp(luck.normal(0, noise))

    account = Account()
    race = Recommendation(SETUP, cases, limit, account, dict.fromkeys(labels), lambda _: "")
    spend(race.recommend(labels[::-1], [], "0", {}), account, seconds, time_of)
    return conclude(race, "0", True, len(cases))


class TableEnded(Exception):
    """A table has no shuffles to offer."""
