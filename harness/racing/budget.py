"""Running the rounds of an experiment's races until they are settled or the budget is spent.

Which runs count is decided as if they ran one after another, and from their recorded costs alone.
So the journal gives the same race again, on any number of cores, without running anything.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field, replace

from ..measuring.rows import RunResult
from ..specs import Task
from .race import Entry, Race

_OVERSHOOT = 1.07  # the rest of a tenth is left for what a run does after its limit


@dataclass
class RaceBudget:
    seconds: float
    limit: float  # of one run
    workers: int
    submit: Callable[[Task, float], Future[RunResult]]  # with the CPU time that the run may take
    on_result: Callable[[], None] = lambda: None
    spent: float = 0.0
    runs: int = 0
    _charged: set[str] = field(default_factory=set)
    _dearest_extra: float = 0.0  # the most that a run has cost beside its scored time

    def spend(self, races: Sequence[Race]) -> None:
        """Those that have cost least so far go next, so what one leaves goes to the others."""
        while running := [race for race in races if not race.settled]:
            least = min(race.spent for race in running)
            next_up = [race for race in running if race.spent <= 1.2 * least + self.limit]
            rounds = [(race, race.next_round()) for race in next_up]
            queue = [(race, entry) for race, entries in rounds for entry in entries]
            results = list(self._results(queue))
            cut_short = len(results) < len(queue)
            for race, entries in rounds:
                race.enter(entries, results[: len(entries)])
                del results[: len(entries)]
            if cut_short:
                return

    def charge(self, race: Race, costs: dict[str, float]) -> None:
        new = sum(cost for key, cost in costs.items() if key not in self._charged)
        self._charged.update(costs)
        self.spent += new
        race.spent += new

    def _results(self, queue: Sequence[tuple[Race, Entry]]) -> Iterator[RunResult]:
        waiting = deque(queue)
        started: deque[tuple[Race, float, Future[RunResult]]] = deque()
        while waiting or started:
            if not (started and started[0][2].done()):
                futures = [future for *_, future in started]
                if waiting and (allowed := self._allowance(futures)):
                    race, entry = waiting.popleft()
                    started.append((race, allowed, self.submit(entry.task, allowed)))
                elif not started:
                    return
                else:
                    busy = [each for each in futures[1:] if not each.done()]
                    wait([futures[0], *busy], return_when=FIRST_COMPLETED)
                continue
            race, allowed, future = started.popleft()
            result = future.result()
            self.charge(race, result.costs)
            extra = sum(result.costs.values()) - (result.cpu_seconds or 0.0)
            self._dearest_extra = max(self._dearest_extra, min(extra, self.limit))
            self.runs += 1
            self.on_result()
            if allowed < self.limit and result.status == "timeout":
                return  # with the full limit it might have finished, so it tells nothing
            yield replace(result, cpu_limit=self.limit)

    def _allowance(self, started: list[Future[RunResult]]) -> float:
        """The CPU limit for the next run, or 0 if it has to wait, or cannot be afforded."""
        worst, busy = self.limit + self._dearest_extra, sum(not each.done() for each in started)
        at_most = self.spent + sum(
            sum(each.result().costs.values()) if each.done() else worst for each in started
        )
        left = _OVERSHOOT * self.seconds - at_most
        if at_most >= self.seconds or busy > self.workers:
            return 0.0
        if left >= worst:
            return self.limit
        return 0.0 if started else max(0.0, min(left - self._dearest_extra, self.limit))
