"""A race whose size is `auto`: it climbs the family's sizes for as long as the budget lasts.

Each size is a race of its own, with a CPU limit near the leader's time. At every size but the
last, the encodings are only screened. The last size gets the rest of the budget.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from statistics import fmean, median

import numpy as np

from ...analysis.scores.comparison import Verdict, twin_key
from ...analysis.scores.par2 import SOLVED
from ...formula.errors import InputError
from ..measuring.rows import Row, RunResult
from .draws import Draws
from .pace import FEWEST_RUNS
from .race import Entry, Race, RaceSetup
from .screening import RUNS_PER_LOOK, Screening

# These were tuned on simulated climbs through tables of tomography and pigeonhole times.
_LIMIT_FACTOR = 5  # times the median time that is expected of the leader
_SHORTEST_LIMIT = 0.25
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 5  # that is expected of the time from one size to the next
_FINALISTS, _FINAL_RUNS = 4, 9  # the budget must afford this much at a size, or it is not entered
_SCREENING_SHARE = 0.4  # of the remaining budget, which decides how many encodings go on
_SMALLER_SIZES_SHARE = 0.1  # of the time spent, for verdicts on the encodings that stopped
_LEAST_LIMIT_FACTOR = 2  # times its measured median, or the size starts over with more
_RUNS_TO_COUNT = 4  # of the leader, for a size to count as raced
_MOST_SKIPPED_SIZES = 8
# These were set on real climbs of the propagation family.
_MOST_BUILDING_GROWTH = 10  # that is expected of the time to build, from one size to the next
_COSTLIEST_FINALIST = 3  # times the median cost of the finalists
_MOST_SCREENING_SHARE = 0.6  # of the remaining budget, even if noisy times ask for more runs


@dataclass
class _Size:
    value: int
    draws: Draws
    race: Race
    screening: Screening
    # The encodings that may still join, fastest first. Those in one list build the same formulas.
    waiting: list[list[str]]
    for_first_runs: float  # the share of the budget that their first runs may take
    screened: bool = False
    spent: float = 0.0

    @property
    def leaders_runs(self) -> list[float]:
        """The leader's scores."""
        runs = self.race.runs.get(self.race.comparison.leader or "", [])
        return [run.score for run in runs if run.score is not None]

    @property
    def cut_short(self) -> bool:
        """Whether it was never screened, or has few runs and screening wanted more."""
        runs = len(self.leaders_runs)
        return not self.screening.speeds or runs < min(_RUNS_TO_COUNT, self.screening.runs_wanted)

    @property
    def leader_finishes(self) -> bool:
        """Whether it solves half of its runs."""
        solved = [score <= self.race.limit for score in self.leaders_runs]
        return bool(solved) and fmean(solved) >= 0.5

    def admit(self, seconds_left: float) -> bool:
        """Let the next few join, if the first runs of the others have left enough time."""
        if self.spent > max(self.for_first_runs * (self.spent + seconds_left), 0):
            self.waiting = []
            return False
        for label in chain(*self.waiting[:_FINALISTS]):
            self.race.add(label)
        del self.waiting[:_FINALISTS]
        return True

    def end_costly_screening(self, seconds_left: float) -> None:
        """Noisy times ask for more runs, but those must not use up the next size's budget."""
        runs = max(map(len, self.race.runs.values()))
        cost = self.spent * self.screening.runs_wanted / runs
        if runs > 1 and cost > _MOST_SCREENING_SHARE * (self.spent + seconds_left):
            self.screened, self.screening.runs_wanted = True, runs


class Climb:
    """It is used like a `Race`, but plans with the CPU time that it may still spend."""

    def __init__(
        self,
        setup: RaceSetup,
        labels: Sequence[str],
        ladder: Iterator[int],
        draws_at: Callable[[int], Draws],
        highest_limit: float,
    ) -> None:
        self._setup, self._labels, self._highest_limit = setup, labels, highest_limit
        self._ladder, self._draws_at = ladder, draws_at
        self._sizes: list[_Size] = []
        self._abandoned: list[Row] = []
        self._climbing, self._skips_left = True, _MOST_SKIPPED_SIZES
        self._asking: _Size | None = None
        self._spent = self._spent_on_smaller_sizes = 0.0
        self.note = ""

    @property
    def races(self) -> dict[int, Race]:
        """By size. If the budget cut the last size short, the advice must not rest on it."""
        sizes = list(self._sizes)
        if len(sizes) > 1 and sizes[-1].cut_short:
            sizes.pop()
        return {size.value: size.race for size in sizes}

    @property
    def rows(self) -> list[Row]:
        """Wrong answers and errors are reported even at a size that is left out, as round 0."""
        rows, rounds = [], 0
        for race in (races := self.races).values():
            rows += [replace(row, round=rounds + (row.round or 0)) for row in race.rows]
            rounds += race.rounds
        cut_short = [row for size in self._sizes[len(races) :] for row in size.race.rows]
        left_out = (*self._abandoned, *cut_short)
        failed = (row for row in left_out if row.result.status in ("wrong", "error"))
        return rows + [replace(row, round=0) for row in failed]

    @property
    def contenders(self) -> list[str]:
        if not self._sizes:
            return list(self._labels)
        return [*self._sizes[-1].race.contenders, *chain(*self._sizes[-1].waiting)]

    def next_round(self, seconds_left: float) -> list[Entry]:
        if not self._sizes:
            self._enter_size([list(self._labels)], self._rounded_limit(0))
        top = self._sizes[-1]
        alone = top.screened and len(top.screening.going_on) == 1
        their_turn = alone or self._spent_on_smaller_sizes < _SMALLER_SIZES_SHARE * self._spent
        if their_turn and (entries := self._round_at_a_smaller_size()):
            return entries
        entries = self._screening_round(seconds_left)
        self._asking = self._sizes[-1]
        entries = entries or self._asking.race.affordable_round(seconds_left, _FINALISTS)
        return entries or self._round_at_a_smaller_size()

    def enter(self, entries: Sequence[Entry], results: Sequence[RunResult]) -> None:
        if (size := self._asking) is None:
            return
        size.race.enter(entries, results)
        cost = sum(sum(result.costs.values()) for result in results)
        self._spent, size.spent = self._spent + cost, size.spent + cost
        if size is not self._sizes[-1]:
            self._spent_on_smaller_sizes += cost
        elif not (size.screened or size.waiting) and len(results) == len(entries):
            self._judge(size)

    def _screening_round(self, seconds_left: float) -> list[Entry]:
        """Empty once the climb has reached its last size."""
        if self._climbing and self._sizes[-1].screening.speeds:
            self._climb(seconds_left)
        size = self._sizes[-1]
        if size.screened:
            return []
        if size.waiting and not size.admit(seconds_left):
            self._judge(size)
            return self._screening_round(seconds_left)
        out = {*size.screening.stopped, *size.race.comparison.partial}
        wanted = size.screening.runs_wanted
        return size.race.entries({label: wanted for label in size.race.runs if label not in out})

    def _judge(self, size: _Size) -> None:
        """After a screening round: raise the limit, or give up the size, or stop the slow."""
        race, scores = size.race, size.leaders_runs
        limit = self._rounded_limit(_LEAST_LIMIT_FACTOR * median(scores or [0]))
        if not scores and len(self._sizes) == 1 and self._skips_left:
            # No encoding ran at all: a user's family may not work at its smallest sizes.
            self._skips_left -= 1
            if self._enter_size([list(self._labels)], limit):
                del self._sizes[0]
        elif limit > race.limit:
            # Scores are comparable only under one limit. Finished runs come from the journal.
            self._sizes.pop()
            ranked = _with_twins(race, [*race.comparison.standings, *race.runs])
            self._add_size(size.value, size.draws, ranked if self._sizes else [[*race.runs]], limit)
        elif len(self._sizes) > 1 and not size.leader_finishes:
            self._abandoned += self._sizes.pop().race.rows
            self._end(f"no encoding solved half of its runs at {size.value} within the limit")
        else:
            runs = size.screening.runs_wanted
            size.screening.look(race.comparison)
            if race.comparison.crashing:  # one crash in two runs should not end its chances
                size.screening.runs_wanted = max(size.screening.runs_wanted, FEWEST_RUNS)
            size.screened = size.screening.runs_wanted == runs

    def _climb(self, seconds_left: float) -> None:
        """End the climb if the next size is out of reach, or enter it once this one is screened."""
        size = self._sizes[-1]
        if not size.leader_finishes or not size.screening.going_on:
            return self._end()
        going_on = _with_twins(size.race, size.screening.going_on)
        finalists = [twins[0] for twins in going_on[:_FINALISTS]]
        growth = min(max(size.screening.growth(finalists), _LEAST_GROWTH), _MOST_GROWTH)
        expected = growth * median(size.leaders_runs)
        if _LEAST_LIMIT_FACTOR * expected > self._highest_limit:
            return self._end("the leader would come too close to the CPU limit at the next size")
        limit = max(self._rounded_limit(_LIMIT_FACTOR * expected), size.race.limit)
        costs = [
            _solving_cost(size.race, label, growth, limit) + self._building_cost(label)
            for label in finalists
        ]
        # One encoding that is slow to build should not hold the others back.
        cost = sum(min(each, _COSTLIEST_FINALIST * median(costs)) for each in costs)
        # Steady times need fewer runs to name a leader than noisy ones.
        final_runs = min(2 * size.screening.runs_wanted + 1, _FINAL_RUNS)
        if final_runs * cost > seconds_left:
            return self._end()
        size.end_costly_screening(seconds_left)
        if size.screened and not self._enter_size(going_on, limit):
            self._end("the family has no larger size")

    def _building_cost(self, label: str) -> float:
        """What a run will cost at the next size beside the solver's time.

        Each encoding has its own growth, since some take quadratic time to build.
        """
        costs = [_extra_cost(size.race, label) for size in self._sizes[-2:]]
        growth = min(max(costs[-1] / costs[0], 1), _MOST_BUILDING_GROWTH)
        return min(growth * costs[-1], self._highest_limit)

    def _enter_size(self, waiting: list[list[str]], limit: float) -> bool:
        refusal = InputError(f"no {self._setup.size} gives an instance")
        for value in self._ladder:
            try:
                (draws := self._draws_at(value))[0]
            except InputError as error:  # too small, or too large, for the other parameters
                refusal = error
                if self._sizes or value > 10**7:
                    break
                continue
            self._add_size(value, draws, waiting, limit)
            return True
        if not self._sizes:
            raise refusal
        return False

    def _add_size(self, value: int, draws: Draws, waiting: list[list[str]], limit: float) -> None:
        below = self._sizes[-1].screening if self._sizes else Screening({})
        # This size will probably want as many runs as the one below.
        share = _SCREENING_SHARE * RUNS_PER_LOOK / max(below.runs_wanted, RUNS_PER_LOOK)
        race = Race(self._setup, [], draws, limit)
        self._sizes.append(_Size(value, draws, race, Screening(below.speeds), waiting, share))

    def _round_at_a_smaller_size(self) -> list[Entry]:
        """Runs for the verdict on one stopped encoding: the slowest, since that is the cheapest."""
        candidates = [
            (-np.nanmean(size.race.comparison.samples[label].scores) / size.race.limit, at, label)
            for at, size in enumerate(self._sizes[:-1])
            for label in size.race.comparison.rivals(Verdict.UNDECIDED)
            if label in size.screening.stopped
        ]
        if not candidates:
            return []
        _, at, label = min(candidates)
        self._asking = self._sizes[at]
        return self._asking.race.next_round(among=[label])

    def _rounded_limit(self, least: float) -> float:
        """A power of two, so that two runs of one race mostly agree on the limit."""
        limit = 2.0 ** math.ceil(math.log2(max(least, _SHORTEST_LIMIT)))
        return min(limit, self._highest_limit)

    def _end(self, cause: str = "") -> None:
        """Without a cause, it is the budget that ends the climb."""
        self._climbing, self._sizes[-1].screened = False, True
        if cause:
            size = f"{self._setup.size} {self._sizes[-1].value}"
            self.note = f"The race climbed no further than {size}, because {cause}."


def _with_twins(race: Race, labels: Sequence[str]) -> list[list[str]]:
    """Encodings that build the same formulas share their runs, so they take one place."""
    twins: dict[bytes | str, list[str]] = {}
    for label in dict.fromkeys(labels):
        twins.setdefault(twin_key(label, race.comparison.samples.get(label)), []).append(label)
    return list(twins.values())


def _results(race: Race, label: str) -> list[RunResult]:
    results = (row.result for row in race.rows if row.task.encoding == label)
    return [result for result in results if isinstance(result, RunResult)]


def _extra_cost(race: Race, label: str) -> float:
    """What a run of the encoding has cost beside the solver's time."""
    extras = (sum(r.costs.values()) - (r.cpu_seconds or 0.0) for r in _results(race, label))
    return max(median(extras), 1e-6)


def _solving_cost(race: Race, label: str, growth: float, limit: float) -> float:
    """The solver's time for one run of the encoding at the next size."""
    return fmean(
        min(growth * (result.cpu_seconds or 0.0), limit) if result.status in SOLVED else limit
        for result in _results(race, label)
    )
