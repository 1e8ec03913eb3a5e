"""What the steps of a recommendation share: the instances, the budget and the runs so far."""

from collections.abc import Mapping, Sequence

from ...analysis.scores.par2 import SOLVED
from ...formula.seeded import Seeded
from ...instances.family import Case
from ..measuring.job import Job
from ..measuring.rows import Row, RunResult
from ..racing.budget import Account, RaceBudget
from ..racing.draws import Draws
from ..racing.race import Entry, Race, RaceSetup
from ..specs import EncodingSpec, Task

# Each step has shuffles of its own. Shuffle 0 is the formula as the user would build it, and goes
# to the confirmation, which runs the chosen encoding on up to three shuffles at a time.
_STRIDE = 5
CONFIRMING, RACING, MIXING = (range(first, 2**31, _STRIDE) for first in (0, 3, 4))
MOST_COPIES = RACING.start
_FEWEST_FOR_HOLDING_OUT = 12  # problems; of so many, half are kept for the confirmation


class Runner:
    def __init__(self, job: Job, setup: RaceSetup, cases: list[Case], budget: RaceBudget) -> None:
        self.encodings, self.limit = job.experiment.encodings, job.limits.cpu_seconds
        self.search_cases, self.confirmation_cases = _divided(cases)
        self.rows: list[Row] = []  # of every step
        self._setup, self._budget, self._before = setup, budget, budget.spent
        self.seconds = budget.seconds - budget.spent  # the shares of the budget refer to this
        self.race = self.new_race(self.limit)

    def new_race(self, limit: float) -> Race:
        return Race(self._setup, [], draws(self.search_cases, RACING), limit)

    def add(self, encodings: Mapping[str, EncodingSpec]) -> None:
        self.encodings.update(encodings)

    def entry(self, label: str, case: Case, shuffle: int, limit: float) -> Entry:
        return Entry(
            Task(case, label, self._setup.detection, self._setup.solver, shuffle), limit, 0
        )

    def seconds_until(self, share: float) -> float:
        """The CPU time that is left until this share of the budget is spent."""
        return self._before + share * self.seconds - self._budget.spent

    def run(self, entries: Sequence[Entry], until: float = 1.0) -> list[Row]:
        """The rows stop short once the share `until` of the budget is spent."""
        self._budget.seconds = self._budget.spent + self.seconds_until(until)
        results = self._budget.run(Account(self.race), entries)
        rows = [Row(entry.task, result) for entry, result in zip(entries, results, strict=False)]
        self.rows += rows
        return rows

    def race_on(self, entries: Sequence[Entry], until: float = 1.0) -> bool:
        """Run one round of the race. Returns whether the budget was enough for all of it."""
        rows = self.run(entries, until)
        self.race.enter(entries, list(map(result_of, rows)))
        return len(rows) == len(entries)


def draws(cases: list[Case], shuffles: range) -> Draws:
    return Draws([{}], False, lambda _: cases, shuffles)


def result_of(row: Row) -> RunResult:
    assert isinstance(row.result, RunResult)
    return row.result


def is_solved(row: Row) -> bool:
    return row.result.status in SOLVED


def seconds_of(row: Row) -> float:
    """The time of a solved run, and otherwise the limit, which it would at least have needed."""
    result = result_of(row)
    return (result.cpu_seconds if is_solved(row) else result.cpu_limit) or 0.0


def problem_of(case: Case) -> str:
    return case.parameters["paths"]


def _divided(cases: list[Case]) -> tuple[list[Case], list[Case]]:
    names = list(dict.fromkeys(map(problem_of, cases)))
    if len(names) < _FEWEST_FOR_HOLDING_OUT:
        return cases, cases
    order = Seeded("held out", len(names)).permutation(len(names))
    held_out = {names[at] for at in order[: len(names) // 2]}
    searched = [case for case in cases if problem_of(case) not in held_out]
    return searched, [case for case in cases if problem_of(case) in held_out]
