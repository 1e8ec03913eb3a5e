"""The work of a job with a budget: its races, run on several cores."""

import itertools
import json
import multiprocessing
import signal
import tempfile
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from multiprocessing.queues import SimpleQueue
from typing import NamedTuple

from ...formula.errors import CardlabError, InputError
from ...instances.catalogue import FAMILIES
from ...instances.family import Case, Values
from ..measuring.job import Job, cpu_clock
from ..measuring.records import Record
from ..measuring.rows import JobOutput, Result
from ..measuring.runs import run_result
from ..orders import Races, Task
from ..orphans import end_with_parent
from ..progress import Reporter
from ..storage import CACHE, digest
from .budget import Budget
from .race import Race

_job: Job  # in a lane


class Raced(NamedTuple):
    races: list[Race]
    output: JobOutput


def run_races(job: Job, rules: Races, lanes: int, reporter: Reporter) -> Raced:
    setting, races = job.setting, []
    known: dict[str, list[Case]] = {}
    family = FAMILIES[setting.family or ""]

    def report() -> None:
        still_in = {race.title: race.contenders for race in races if not race.settled}
        reporter.report(budget.runs, budget.spent, still_in)

    def cases(position: int, values: Values) -> list[Case]:
        key = digest("cases", json.dumps(values, sort_keys=True))
        if key not in known:
            started, known[key] = cpu_clock(), family.cases(values, CACHE)
            if family.harvests:  # it is cached, so its cost has to be remembered
                record = next(iter(job.journal.find(Record, key)), None)
                record = record or job.record(key, Record(status="harvested"), "", started)
                budget.charge(races[position], {key: record.cost})
        return known[key]

    ways = itertools.product(rules.detection, setting.solvers)
    for position, (course, way) in enumerate(itertools.product(rules.courses, ways)):
        races.append(Race(setting, rules, course, way, family, partial(cases, position)))
    with _pool(job, lanes) as pool:
        submit = partial(pool.submit, _run)
        budget = Budget(rules.budget, job.limits.cpu_seconds, lanes, submit, report)
        budget.spend(races)
    if not rules.partial and (unstarted := [race for race in races if not race.rounds]):
        race = unstarted[0]
        raise InputError(
            f"{setting.experiment}: the budget of {rules.budget:g} s was spent before one round "
            f"of {len(race.labels)} encodings ({race.title}) was over. Raise it, lower the limit "
            f"of {job.limits.cpu_seconds:g} s a run, or race fewer; finished runs are kept"
        )
    return Raced(races, _output(races))


def _output(races: list[Race]) -> JobOutput:
    instances: dict[str, int] = {}
    for number, race in enumerate(races):
        for row in race.rows:
            variant = row.repetition * len(race.labels) + race.labels.index(row.encoding)
            instance = instances.setdefault(row.instance, len(instances))
            row.position = instance, variant * len(races) + number
    rows = [row for race in races for row in race.rows]
    return JobOutput(rows, races=[race.summary() for race in races])


@contextmanager
def _pool(job: Job, lanes: int) -> Iterator[ProcessPoolExecutor]:
    forking = multiprocessing.get_context("fork")
    numbers = forking.SimpleQueue()
    for lane in range(1, lanes + 1):
        numbers.put(lane)
    with tempfile.TemporaryFile() as job.claims:
        pool = ProcessPoolExecutor(lanes, forking, _start_lane, (job, numbers, lanes + 1))
        try:
            yield pool
        except BrokenExecutor:
            raise CardlabError("a process of the race was killed; run again to resume") from None
        finally:
            pool.shutdown(cancel_futures=True)


def _start_lane(job: Job, numbers: "SimpleQueue[int]", lanes: int) -> None:
    global _job
    _job = job
    job.journal.share(numbers.get(), lanes)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    end_with_parent()


def _run(task: Task, cpu_seconds: float) -> Result:
    return run_result(_job.within(cpu_seconds), task)
