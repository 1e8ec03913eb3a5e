"""A race whose size is `auto`: it climbs the family's sizes for as long as the budget lasts.

Each size is a race of its own, with a CPU limit near the leader's time, which keeps slow encodings
cheap (adaptive capping; Hutter et al. 2009). The winner changes with the size, so a small size only
removes what is far slower, and as many of the others go on as the budget can pay for. The advice
is confirmed at the last size. Then each encoding that stopped meets the leader at the size where
it stopped.
"""

import math
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from statistics import fmean, median

from ...formula.errors import InputError
from ..measuring.rows import Row
from .budget import Account, Plan
from .draws import Draws
from .race import SEARCH_SHARE, Race, RaceSetup

# These were set on the default configuration's races, and on simulations of its times.
_SHORTEST_LIMIT = 0.25
_LIMIT_FACTOR = 5  # times the median that is expected of the leader
_LEAST_LIMIT_FACTOR = 2  # times its measured median, or the size starts over with a higher limit
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 5  # that is expected of a time from one size to the next
_FINALISTS, _FINAL_RUNS = 4, 6  # a size is entered only if the budget can pay for these
_FAR_SLOWER = 3  # small sizes say little about encodings that are within this factor
_SHIFT_SECONDS = 0.02  # added to both times before that is judged, so milliseconds stop nobody
_RUNS = 2  # of each encoding at a size; the faster half gets twice as many if the times are noisy
_NOISY = 0.5  # a spread of the logarithms
_FOR_ADMITTING = 0.3  # of the time that is free, for the first runs at a size
_FOR_THE_STOPPED = 0.35  # the most of the budget that is kept for their verdicts
_MARGIN = 2  # times the least that those need, since the search overstates their lag
_MOST_SKIPPED_SIZES = 8  # a user's family may not work at its smallest sizes


@dataclass(eq=False)
class _Size:
    value: int
    race: Race
    times: dict[str, float] = field(default_factory=dict)  # of those that work, once all have run
    going_on: list[str] = field(default_factory=list)  # fastest first

    def lag(self, label: str) -> float:
        return max(math.log(self.times[label] / min(self.times.values())), 0.01)

    def reference(self, leader: str) -> str:
        """The leader of the last size, unless it is so slow here that it would prove nothing."""
        fastest = self.going_on[0]
        return leader if self.times.get(leader, math.inf) <= 2 * self.times[fastest] else fastest

    def need(self, rivals: list[str], leader: str) -> float:
        """The least that verdicts on these rivals cost."""
        return self.race.need([self.reference(leader), *rivals]) if rivals else 0.0


class Climb:
    def __init__(
        self,
        setup: RaceSetup,
        ladder: Iterator[int],
        draws_at: Callable[[int], Draws],
        highest_limit: float,
        account: Account,
    ) -> None:
        self._setup, self._highest_limit, self._account = setup, highest_limit, account
        self._ladder, self._draws_at = ladder, draws_at
        self._sizes: list[_Size] = []
        self._tried: list[Race] = []
        self._reserve = 0.0
        self.note = ""  # why it climbed no further, unless that was the budget

    @property
    def races(self) -> dict[int, Race]:
        return {size.value: size.race for size in self._sizes}

    @property
    def rows(self) -> list[Row]:
        """Wrong answers and errors are reported even at a size that is left out, as round 0."""
        rows, rounds, races = [], 0, self.races
        for race in races.values():
            rows += [replace(row, round=rounds + (row.round or 0)) for row in race.rows]
            rounds += race.rounds
        left_out = (row for race in self._tried for row in race.rows)
        return rows + [
            replace(row, round=0)
            for row in left_out
            if row.result.status in ("wrong", "error")
            and row.task.case.parameters[self._setup.size or ""] not in races
        ]

    def plan(self, labels: Sequence[str]) -> Plan[None]:
        self._reserve = _FOR_THE_STOPPED * self._account.left
        self._account.contenders = list(labels)
        yield from self._first_size(labels)
        while self._sizes[-1].going_on and (yield from self._next_size()):
            pass
        *smaller, top = self._sizes
        if not top.going_on:
            return
        ranked = yield from top.race.search(top.going_on, SEARCH_SHARE * self._free(top.times) / 2)
        ranked += [label for label in top.times if label not in ranked]
        if ranked := [label for label in ranked if label in top.race.comparison.standings]:
            # The closest rivals come first, and then those whose verdicts cost least.
            far = sorted(ranked[_FINALISTS:], key=lambda label: top.race.need([label]))
            seconds = self._free(top.times)
            if seconds < self._account.left:  # its last instance must not eat what is kept
                seconds -= min(top.race.cost(ranked[:_FINALISTS]), seconds / 4)
            yield from top.race.confirm(ranked[0], ranked[1:_FINALISTS] + far, seconds)
        yield from self._confirm_the_stopped(smaller, top.race.comparison.leader or "")

    def _first_size(self, labels: Sequence[str]) -> Plan[None]:
        for _ in range(1 + _MOST_SKIPPED_SIZES):
            if not (step := self._step()):
                break
            size = yield from self._enter(*step, labels, self._rounded_limit(0), first=True)
            if size.race.comparison.leader:
                yield from self._screen(size, [])
                return

    def _step(self) -> tuple[int, Draws] | None:
        refusal = InputError(f"no {self._setup.size} gives an instance")
        for value in self._ladder:
            try:
                (draws := self._draws_at(value))[0]
                return value, draws
            except InputError as error:  # too small, or too large, for the other parameters
                refusal = error
                if self._sizes or value > 10**7:
                    break
        if not self._sizes:
            raise refusal
        return None

    def _enter(
        self, value: int, draws: Draws, labels: Sequence[str], limit: float, first: bool = False
    ) -> Plan[_Size]:
        """Run the first encodings, under a limit that their leader stays well below."""
        while True:
            # Scores are comparable only under one limit. Finished runs come from the journal.
            size = _Size(value, race := Race(self._setup, draws, limit, self._account))
            self._tried.append(race)
            if first:
                self._sizes = [size]
            yield from _first_runs(race, labels)
            needed = self._rounded_limit(_LEAST_LIMIT_FACTOR * _leaders_time(race))
            if needed <= limit or not (first or self._affords(race.cost(labels) * needed / limit)):
                return size
            limit = needed

    def _next_size(self) -> Plan[bool]:
        below = self._sizes[-1]
        self._account.contenders = below.going_on
        twins = below.race.with_twins(below.going_on)
        finalists = sum(twins[:_FINALISTS], [])
        before = self._sizes[-2].times if len(self._sizes) > 1 else below.times
        growth = _bounded(median(below.times[label] / before[label] for label in finalists))
        expected = growth * _leaders_time(below.race)
        if _LEAST_LIMIT_FACTOR * expected > self._highest_limit:
            return self._end("the leader would come too close to the CPU limit at the next size")
        limit = max(self._rounded_limit(_LIMIT_FACTOR * expected), below.race.limit)
        costs = {own[0]: self._expected_cost(own[0], growth, limit) for own in twins}
        usual = median(costs[own[0]] for own in twins[:_FINALISTS])
        if not self._affords(usual * len(twins[:_FINALISTS]), _RUNS):
            return False
        # A rival that is slow to build has to wait, and goes on only if the budget allows it.
        twins[1:] = sorted(twins[1:], key=lambda own: costs[own[0]] > _MOST_GROWTH * usual)
        finalists = sum(twins[:_FINALISTS], [])
        if not (step := self._step()):
            return self._end("the family has no larger size")

        size = yield from self._enter(*step, finalists, limit)
        while not size.race.comparison.leader and twins[_FINALISTS:]:  # they crashed or refused
            twins = twins[_FINALISTS:]
            finalists = [*finalists, *sum(twins[:_FINALISTS], [])]
            size = yield from self._enter(*step, finalists, limit)
        if not _leader_finishes(size.race):
            if size.race.limit < self._highest_limit and size.race.comparison.leader:
                return False
            return self._end(
                f"no encoding solved half of its runs at {size.value} within the limit"
            )
        growth = _bounded(_leaders_time(size.race) / _leaders_time(below.race))
        dearer = size.race.cost(finalists) / below.race.cost(finalists)
        waiting = [
            (own, max(dearer * below.race.cost(own), cost))
            for own in twins[_FINALISTS:]
            for cost in [self._expected_cost(own[0], growth, size.race.limit)]
        ]
        yield from self._screen(size, waiting)
        return True

    def _screen(self, size: _Size, waiting: list[tuple[list[str], float]]) -> Plan[None]:
        """Admit those that wait, as far as their costs allow, and decide who goes on."""
        race, before = size.race, self._sizes[-1].times
        end = self._account.left - _FOR_ADMITTING * self._free(race.runs)
        while waiting := [each for each in waiting if _RUNS * each[1] <= self._account.left - end]:
            totals = accumulate(_RUNS * cost for _, cost in waiting[: 2 * _FINALISTS])
            count = sum(total <= self._account.left - end for total in totals)
            joining, waiting = waiting[:count], waiting[count:]
            yield from _first_runs(race, [label for twins, _ in joining for label in twins])
        size.times = race.times(race.runs)
        if size not in self._sizes:
            self._sizes.append(size)
        if not _leader_finishes(race):
            return
        ranked = race.fastest(size.times)
        noisy = not _is_trivial(race) and race.spread > _NOISY
        safe = sum(race.with_twins(ranked)[: _FINALISTS * noisy], [])  # the fastest may be lucky
        ranked = [e for e in ranked if e in safe or not _is_hopeless(size, before, e, ranked[0])]
        half = sum((twins := race.with_twins(ranked))[: max(len(twins) // 2, _FINALISTS)], [])
        if noisy and _RUNS * race.cost(half) <= SEARCH_SHARE * self._free(ranked) / 2:
            yield from race.run(half, 2 * _RUNS)
            size.times |= race.times(half)
            ranked = race.fastest(half) + [label for label in ranked if label not in half]
        size.going_on = [label for label in ranked if label in race.comparison.standings]

    def _confirm_the_stopped(self, smaller: list[_Size], leader: str) -> Plan[None]:
        """As many as the rest of the budget pays for. Each size gets its part of that."""
        waiting = [
            (size, label)
            for size, stopped in zip(smaller, self._stopped([]), strict=False)
            for label in stopped
        ]
        # The further a rival lags, the likelier its runs are to give a verdict.
        waiting.sort(key=lambda pair: pair[0].race.need([pair[1]]) / pair[0].lag(pair[1]))
        rivals: dict[_Size, list[str]] = {size: [] for size in smaller}
        for size, label in waiting:
            rivals[size].append(label)
            needed = sum(each.need(own, leader) for each, own in rivals.items())
            spare = _MARGIN if size.race.spread > _NOISY and (size, label) != waiting[0] else 1
            if spare * needed > self._account.left:
                rivals[size].pop()
        needs = [size.need(own, leader) for size, own in rivals.items()]
        for at, (size, own) in enumerate(rivals.items()):
            if own := [label for label in own if label != size.reference(leader)]:
                seconds = self._account.left * needs[at] / sum(needs[at:])
                yield from size.race.confirm(size.reference(leader), own, seconds)

    def _stopped(self, going_on: Container[str]) -> list[list[str]]:
        """For each size, the encodings that ran at no larger one."""
        later = [*(size.race.runs for size in self._sizes[1:]), going_on]
        return [
            [label for label in size.race.fastest(size.times) if label not in above]
            for size, above in zip(self._sizes, later, strict=True)
        ]

    def _free(self, going_on: Container[str]) -> float:
        """The time that is left beside what is kept for the verdicts on all other encodings."""
        stopped = zip(self._sizes, self._stopped(going_on), strict=True)
        needed = sum(size.race.need(own) for size, own in stopped)
        return self._account.left - min(_MARGIN * needed, self._reserve)

    def _affords(self, finalists_cost: float, more_runs: int = 0) -> bool:
        finalists = self._sizes[-1].going_on[:_FINALISTS]
        return (_FINAL_RUNS + more_runs) * finalists_cost <= self._free(finalists)

    def _expected_cost(self, label: str, growth: float, limit: float) -> float:
        """Of a run at the next size. Building has its own growth, since it may be quadratic."""
        races = [size.race for size in self._sizes[-2:]]
        *_, solving = (fmean(r.cpu_seconds or 0 for r in race.results[label]) for race in races)
        building = [fmean(r.encode_seconds or 1e-6 for r in race.results[label]) for race in races]
        more = min(growth * solving, limit) - solving + building[-1] * (building[-1] / building[0])
        return races[-1].cost([label]) + max(more - building[-1], 0)

    def _rounded_limit(self, least: float) -> float:
        """A power of two, so that two runs of one race mostly agree on the limit."""
        limit = 2.0 ** math.ceil(math.log2(max(least, _SHORTEST_LIMIT)))
        return min(limit, self._highest_limit)

    def _end(self, cause: str) -> bool:
        size = f"{self._setup.size} {self._sizes[-1].value}"
        self.note = f"The race climbed no further than {size}, because {cause}."
        return False


def _first_runs(race: Race, labels: Sequence[str]) -> Plan[None]:
    # Each round leaves cores idle at its end, so two runs go together where both are sure to come.
    sure = race.limit > _SHORTEST_LIMIT or not _is_trivial(race)
    yield from race.start(labels, _RUNS if sure else 1)
    if not _is_trivial(race):
        yield from race.run(race.fastest(race.runs), _RUNS)


def _bounded(growth: float) -> float:
    return min(max(growth, _LEAST_GROWTH), _MOST_GROWTH)


def _leaders_scores(race: Race) -> list[float]:
    runs = race.runs.get(race.comparison.leader or "", {}).values()
    return [run.score for run in runs if run.score is not None]


def _leaders_time(race: Race) -> float:
    return max(median(_leaders_scores(race) or [0]), 1e-6)


def _leader_finishes(race: Race) -> bool:
    return fmean([score <= race.limit for score in _leaders_scores(race)] or [0]) >= 0.5


def _is_trivial(race: Race) -> bool:
    """Whether nobody is slow enough to be stopped, so that a second run would tell nothing."""
    return max(race.times(race.runs).values(), default=0) < _SHIFT_SECONDS * (_FAR_SLOWER - 1)


def _is_hopeless(size: _Size, before: dict[str, float], label: str, fastest: str) -> bool:
    """Far slower, and not catching up. A time that has not grown is a fixed cost."""
    own, best = size.times[label], size.times[fastest]
    if own + _SHIFT_SECONDS <= _FAR_SLOWER * (best + _SHIFT_SECONDS):
        return False
    growth, leaders_growth = own / before.get(label, own), best / before.get(fastest, best)
    solves = size.race.comparison.samples[label].solved.any()
    return not solves or growth >= max(_LEAST_GROWTH, 0.8 * leaders_growth)
