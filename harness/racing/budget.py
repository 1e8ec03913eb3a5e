"""Running the rounds of an experiment's races until they are settled or the budget is spent.

Which runs count is decided from their recorded costs alone, as if they had run one after another.
So a race can be replayed from the journal, on any number of cores, without running anything.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..measuring.rows import RunResult
from ..specs import Task
from .climb import Climb
from .race import Entry, Race

_OVERSHOOT = 1.07  # the rest of the promised tenth is left for what a run does after its limit
_NEARLY_LEVEL = 1.2  # races whose costs are within this factor run their rounds side by side


@dataclass(eq=False)
class Account:
    """One of the races that share a budget, and what it has cost."""

    race: Race | Climb
    spent: float = 0.0
    settled: bool = False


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

    def spend(self, accounts: Sequence[Account], planned: float | None = None) -> None:
        """The races that have cost least go next, so what a settled one leaves goes to the others.

        A climb plans with `planned` seconds, which is more than `seconds` if a later job goes on.
        """
        while running := [account for account in accounts if not account.settled]:
            least = min(account.spent for account in running)
            settled = sum(account.spent for account in accounts if account.settled)
            share = ((planned or self.seconds) - settled) / len(running)
            rounds = [
                (account, _next_round(account.race, share - account.spent))
                for account in running
                if account.spent <= _NEARLY_LEVEL * least
            ]
            queue = [(account, entry) for account, entries in rounds for entry in entries]
            results = list(self._results(queue))
            cut_short = len(results) < len(queue)
            for account, entries in rounds:
                account.settled = not entries
                if entries:
                    account.race.enter(entries, results[: len(entries)])
                del results[: len(entries)]
            if cut_short:
                return

    def run(self, account: Account, entries: Sequence[Entry]) -> list[RunResult]:
        """For a caller that picks the runs itself. The results stop short if the budget does."""
        return list(self._results([(account, entry) for entry in entries]))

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


def _next_round(race: Race | Climb, seconds_left: float) -> list[Entry]:
    return race.next_round(seconds_left) if isinstance(race, Climb) else race.next_round()
