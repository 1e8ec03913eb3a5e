"""The work of a job with a budget: its races, run on several cores."""

import itertools
import json
import multiprocessing
import signal
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from multiprocessing.queues import SimpleQueue
from typing import IO, NamedTuple

from ...analysis.description import RaceSummary
from ...formula.errors import CardlabError, InputError
from ...instances.family import Case, Values
from ..measuring.building import family_of
from ..measuring.job import Job
from ..measuring.journal import Journal, cpu_clock
from ..measuring.records import JournalRecord
from ..measuring.rows import JobOutput, Row, RunResult
from ..measuring.runs import run_result
from ..orphans import end_with_parent
from ..progress import Reporter
from ..specs import EncodingSpec, InstanceSet, RaceWork, Task
from ..storage import CACHE, digest
from .budget import Account, RaceBudget
from .climb import Climb
from .draws import Draws
from .race import Race, RaceSetup


class Measuring(NamedTuple):
    """How a race's runs are made."""

    measure: Callable[[Task, float], RunResult]  # with the CPU time that the run may take
    encodings: dict[str, EncodingSpec]  # by label. They may grow after the workers have started
    journal: Journal | None = None

    @classmethod
    def of(cls, job: Job) -> "Measuring":
        return cls(partial(run_result, job), job.experiment.encodings, job.journal)


_measuring: Measuring  # in a worker


def run_races(job: Job, rules: RaceWork, workers: int, reporter: Reporter) -> JobOutput:
    """There is one race for each instance set, detection method and solver."""
    experiment, family = job.experiment, family_of(job.experiment)
    labels, limit = list(experiment.encodings), job.limits.cpu_seconds
    plans = list(itertools.product(rules.instance_sets, rules.detection, experiment.solvers))
    known: dict[str, list[Case]] = {}

    def report() -> None:
        running = (pair for pair in zip(plans, accounts, strict=True) if pair[1].contenders)
        still_in = {_title(*plan): account.contenders for plan, account in running}
        reporter.report(budget.runs, budget.spent, still_in)

    def cases(position: int, values: Values) -> list[Case]:
        key = digest("cases", json.dumps(values, sort_keys=True))
        if key not in known:
            started, known[key] = cpu_clock(), family.cases(values, CACHE)
            if family.harvests:  # a harvest is cached, so a replay needs its recorded cost
                record = next(iter(job.journal.find(JournalRecord, key)), None)
                record = record or job.journal.add(
                    key, JournalRecord(status="harvested"), job.limits, started
                )
                budget.charge(accounts[position], {key: record.cost})
        return known[key]

    def race(position: int, instances: InstanceSet, detection: str, solver: str) -> Race | Climb:
        def draws(size: int | None = None) -> Draws:
            sized = {instances.auto: size} if instances.auto else {}
            points = [point | sized for point in instances.points]
            return Draws(points, instances.draws_seeds, partial(cases, position))

        setup = RaceSetup(rules, detection, solver, instances.auto or family.size)
        if instances.auto:
            return Climb(setup, family.sizes_to_try(), draws, limit, accounts[position])
        return Race(setup, draws(), limit, accounts[position])

    accounts = [Account() for _ in plans]
    races = [race(position, *plan) for position, plan in enumerate(plans)]
    with race_budget(Measuring.of(job), rules.budget, workers, report) as budget:
        schedules = (each.plan(labels) for each in races)
        budget.spend(dict(zip(accounts, schedules, strict=True)), rules.whole_budget)
    rows = [each.rows for each in races]
    if not rules.partial and not all(rows):
        raise InputError(
            f"{experiment.name}: the budget of {rules.budget:g} s was spent before one round of "
            f"{len(labels)} encodings ({_title(*plans[rows.index([])])}) was over. Raise the "
            f"budget, lower the limit of {limit:g} s a run, or race fewer encodings. Finished runs "
            f"are kept"
        )
    summaries = [_summary(*plan, races[at], accounts[at]) for at, plan in enumerate(plans)]
    return JobOutput(_positioned(rows, labels), races=summaries)


def _title(instances: InstanceSet, detection: str, solver: str) -> str:
    fixed = [f"{name}={value}".lower() for name, value in instances.fixed.items()]
    return ", ".join([solver, *[detection] * (detection != "none"), *fixed])


def _summary(
    instances: InstanceSet, detection: str, solver: str, race: Race | Climb, account: Account
) -> RaceSummary:
    climb = race if isinstance(race, Climb) else None
    return RaceSummary(
        solver=solver,
        detection=detection,
        parameters=instances.fixed,
        size=max(climb.races, default=None) if climb else None,
        note=climb.note if climb else "",
        spent_seconds=account.spent,
        ended="settled" if account.settled else "budget",
    )


def _positioned(rows_by_race: list[list[Row]], labels: list[str]) -> list[Row]:
    instances: dict[str, int] = {}
    for number, rows in enumerate(rows_by_race):
        for row in rows:
            variant = row.task.repetition * len(labels) + labels.index(row.task.encoding)
            instance = instances.setdefault(row.task.case.name, len(instances))
            row.position = instance, variant * len(rows_by_race) + number
    return [row for rows in rows_by_race for row in rows]


@contextmanager
def race_budget(
    measuring: Measuring, seconds: float, workers: int, on_result: Callable[[], None]
) -> Iterator[RaceBudget]:
    """A budget whose runs go to forked workers."""

    def submit(task: Task, cpu_seconds: float) -> Future[RunResult]:
        return pool.submit(_run, task, measuring.encodings[task.encoding], cpu_seconds)

    forking, caller = multiprocessing.get_context("fork"), multiprocessing.current_process()
    numbers = forking.SimpleQueue()
    for worker in range(1, workers + 1):
        numbers.put(worker)
    with tempfile.TemporaryFile() as locks:
        pool = ProcessPoolExecutor(
            workers, forking, _start_worker, (measuring, numbers, workers + 1, locks)
        )
        # A daemon may have no children, lest they be orphaned. Ours end with their parent.
        was_daemon, caller.daemon = caller.daemon, False
        try:
            yield RaceBudget(seconds, workers, submit, on_result)
        except BrokenExecutor:
            raise CardlabError("a process of the race was killed; run again to resume") from None
        finally:
            pool.shutdown(cancel_futures=True)
            caller.daemon = was_daemon


def _start_worker(
    measuring: Measuring, numbers: "SimpleQueue[int]", writers: int, locks: IO[bytes]
) -> None:
    global _measuring
    _measuring = measuring
    if measuring.journal:
        measuring.journal.share(numbers.get(), writers, locks)
    signal.set_wakeup_fd(-1)  # or a caller's event loop would receive this worker's signals
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    end_with_parent()


def _run(task: Task, encoding: EncodingSpec, cpu_seconds: float) -> RunResult:
    _measuring.encodings[task.encoding] = encoding
    return _measuring.measure(task, cpu_seconds)
