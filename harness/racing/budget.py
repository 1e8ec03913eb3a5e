"""Running the rounds of an experiment's races until they end or the budget is spent.

Which runs count is decided from their recorded costs alone, as if they had run one after another.
So a race can be replayed from the journal, on any number of cores, without running anything.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias, TypeVar

from ..measuring.rows import RunResult
from ..specs import Task

_OVERSHOOT = 1.07  # the rest of the promised tenth is left for what a run does after its limit
_NEARLY_LEVEL = 1.2  # races whose costs are within this factor run their rounds side by side


class Entry(NamedTuple):
    """A run that a race asks for."""

    task: Task
    cpu_limit: float
    draw: int  # the position of its instance among the race's draws


Result = TypeVar("Result")
# A race is a generator, which yields each round of runs and is sent their results. These stop short
# if the budget does, and then it must yield no runs.
Plan: TypeAlias = Generator[list[Entry], list[RunResult], Result]


@dataclass(eq=False)
class Account:
    """One of the races that share a budget."""

    left: float = 0.0  # the CPU time that it may still plan with
    spent: float = 0.0
    contenders: list[str] = field(default_factory=list)  # empty once it has ended
    settled: bool = False  # whether it made all the runs that it wanted


class _Started(NamedTuple):
    account: Account
    entry: Entry
    allowed: float  # its CPU limit, which is lower than the entry's at the end of the budget
    future: Future[RunResult]


@dataclass
class RaceBudget:
    seconds: float
    workers: int
    submit: Callable[[Task, float], Future[RunResult]]  # with the CPU time that the run may take
    on_result: Callable[[], None] = lambda: None
    spent: float = 0.0
    runs: int = 0
    _charged: set[str] = field(default_factory=set)
    _most_overhead: float = 0.0  # the most that a run has cost beside its scored time

    def spend(self, plans: Mapping[Account, Plan[None]], planned: float | None = None) -> None:
        """The races that have cost least go next, and what one leaves goes to the others.

        They plan with `planned` seconds, which is more than `seconds` if a later job goes on.
        """
        rounds: dict[Account, list[Entry]] = {account: [] for account in plans}

        def advance(account: Account, results: list[RunResult] | None) -> None:
            others = self.spent - sum(each.spent for each in rounds)
            account.left = ((planned or self.seconds) - others) / len(rounds) - account.spent
            try:
                plan = plans[account]
                rounds[account] = next(plan) if results is None else plan.send(results)
            except StopIteration:
                del rounds[account]
                account.contenders = []

        for account in plans:
            advance(account, None)
        while rounds and all(rounds.values()):
            least = min(account.spent for account in rounds)
            turn = {a: own for a, own in rounds.items() if a.spent <= _NEARLY_LEVEL * least}
            results = list(self._results([(a, entry) for a, own in turn.items() for entry in own]))
            for account, entries in turn.items():
                advance(account, results[: len(entries)])
                del results[: len(entries)]

    def charge(self, account: Account, costs: dict[str, float]) -> None:
        new = sum(cost for key, cost in costs.items() if key not in self._charged)
        self._charged.update(costs)
        self.spent += new
        account.spent += new

    def _results(self, queue: Sequence[tuple[Account, Entry]]) -> Iterator[RunResult]:
        """In the order of the queue, for as long as the budget lasts."""
        waiting = deque(queue)
        started: deque[_Started] = deque()
        while waiting or started:
            if not (started and started[0].future.done()):
                if waiting and (allowed := self._allowance(started, waiting[0][1].cpu_limit)):
                    account, entry = waiting.popleft()
                    future = self.submit(entry.task, allowed)
                    started.append(_Started(account, entry, allowed, future))
                elif not started:
                    return
                else:
                    busy = [each.future for each in started if not each.future.done()]
                    wait([started[0].future, *busy], return_when=FIRST_COMPLETED)
                continue
            account, entry, allowed, future = started.popleft()
            result = future.result()
            self.charge(account, result.costs)
            overhead = sum(result.costs.values()) - (result.cpu_seconds or 0.0)
            self._most_overhead = max(self._most_overhead, min(overhead, entry.cpu_limit))
            self.runs += 1
            self.on_result()
            if allowed < entry.cpu_limit and result.status == "timeout":
                return  # with the full limit it might have finished, so it tells nothing
            yield replace(result, cpu_limit=entry.cpu_limit)

    def _allowance(self, started: Sequence[_Started], limit: float) -> float:
        """The CPU limit for the next run, or 0 if it has to wait, or cannot be afforded."""
        busy, at_most = 0, self.spent
        for each in started:
            if each.future.done():
                at_most += sum(each.future.result().costs.values())
            else:
                busy, at_most = busy + 1, at_most + each.allowed + self._most_overhead
        left = _OVERSHOOT * self.seconds - at_most - self._most_overhead
        if at_most >= self.seconds or busy > self.workers:
            return 0.0
        if left >= limit:
            return limit
        return 0.0 if started else max(0.0, left)
