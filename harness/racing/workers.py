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
from typing import IO, NamedTuple

from ...formula.errors import CardlabError, InputError
from ...instances.family import Case, Values
from ..measuring.building import family_of
from ..measuring.job import Job
from ..measuring.journal import cpu_clock
from ..measuring.records import JournalRecord
from ..measuring.rows import JobOutput, RunResult
from ..measuring.runs import run_result
from ..orphans import end_with_parent
from ..progress import Reporter
from ..specs import RaceWork, Task
from ..storage import CACHE, digest
from .budget import RaceBudget
from .race import Race

_job: Job  # in a worker


class Raced(NamedTuple):
    races: list[Race]
    output: JobOutput


def run_races(job: Job, rules: RaceWork, workers: int, reporter: Reporter) -> Raced:
    experiment, races = job.experiment, []
    known: dict[str, list[Case]] = {}
    family = family_of(experiment)

    def report() -> None:
        still_in = {race.title: race.contenders for race in races if not race.settled}
        reporter.report(budget.runs, budget.spent, still_in)

    def cases(position: int, values: Values) -> list[Case]:
        key = digest("cases", json.dumps(values, sort_keys=True))
        if key not in known:
            started, known[key] = cpu_clock(), family.cases(values, CACHE)
            if family.harvests:  # it is cached, so its cost has to be remembered
                record = next(iter(job.journal.find(JournalRecord, key)), None)
                record = record or job.journal.add(
                    key, JournalRecord(status="harvested"), job.limits, started
                )
                budget.charge(races[position], {key: record.cost})
        return known[key]

    combinations = itertools.product(rules.instance_sets, rules.detection, experiment.solvers)
    for position, combination in enumerate(combinations):
        races.append(Race(experiment, rules, *combination, family, partial(cases, position)))
    with _pool(job, workers) as pool:
        submit = partial(pool.submit, _run)
        budget = RaceBudget(rules.budget, job.limits.cpu_seconds, workers, submit, report)
        budget.spend(races)
    if not rules.partial and (unstarted := [race for race in races if not race.rounds]):
        race = unstarted[0]
        raise InputError(
            f"{experiment.name}: the budget of {rules.budget:g} s was spent before one round "
            f"of {len(race.labels)} encodings ({race.title}) was over. Raise it, lower the limit "
            f"of {job.limits.cpu_seconds:g} s a run, or race fewer; finished runs are kept"
        )
    return Raced(races, _output(races))


def _output(races: list[Race]) -> JobOutput:
    instances: dict[str, int] = {}
    for number, race in enumerate(races):
        for row in race.rows:
            variant = row.task.repetition * len(race.labels) + race.labels.index(row.task.encoding)
            instance = instances.setdefault(row.task.case.name, len(instances))
            row.position = instance, variant * len(races) + number
    rows = [row for race in races for row in race.rows]
    return JobOutput(rows, races=[race.summary() for race in races])


@contextmanager
def _pool(job: Job, workers: int) -> Iterator[ProcessPoolExecutor]:
    forking = multiprocessing.get_context("fork")
    numbers = forking.SimpleQueue()
    for worker in range(1, workers + 1):
        numbers.put(worker)
    with tempfile.TemporaryFile() as locks:
        pool = ProcessPoolExecutor(
            workers, forking, _start_worker, (job, numbers, workers + 1, locks)
        )
        try:
            yield pool
        except BrokenExecutor:
            raise CardlabError("a process of the race was killed; run again to resume") from None
        finally:
            pool.shutdown(cancel_futures=True)


def _start_worker(job: Job, numbers: "SimpleQueue[int]", writers: int, locks: IO[bytes]) -> None:
    global _job
    _job = job
    job.journal.share(numbers.get(), writers, locks)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    end_with_parent()


def _run(task: Task, cpu_seconds: float) -> RunResult:
    return run_result(_job, task, cpu_seconds)
