"""One race: some encodings under one solver, on one kind of instance.

A race first searches for a leader. The search claims nothing, so it may be greedy. Then the leader
is fixed, and meets its rivals on instances that the search did not use. How many of those runs are
made depends on the search and on their cost, but never on what they show.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...analysis.scores.comparison import Comparison, Rules, Verdict, compare
from ...analysis.scores.geomean import FEWEST_PAIRS, logarithms
from ...analysis.scores.par2 import par2, scored_seconds, scored_status
from ...analysis.scores.samples import ScoredRun, same_formulas, twin_key
from ..measuring.rows import Row, RunResult
from ..specs import RaceWork, Task
from .budget import Account, Entry, Plan
from .draws import Draws

SEARCH_SHARE = 0.4  # of a budget. It does little to replays of Reeves et al. between 0.3 and 0.5
# With six pairs whose logarithms have the usual spread of 1, a threefold lead is just significant.
_USUAL_PAIRS = 6
_PROBLEMS_TO_MEET = 20  # at least, if so many are listed and the budget allows it
_STANDARD_ERRORS = 2.8  # a test at 2.5% finds such a gap in four of five cases
_IF_TIME_IS_LEFT = 4  # times those runs, since a short search may misjudge the gap and the spread


@dataclass(frozen=True)
class RaceSetup:
    rules: RaceWork
    detection: str
    solver: str
    size: str | None  # the name of the size parameter


class Race:
    """All encodings meet the same instances in the same order."""

    def __init__(self, setup: RaceSetup, draws: Draws, limit: float, account: Account) -> None:
        self._setup, self._draws, self._account, self.limit = setup, draws, account, limit
        self.rules = Rules(setup.rules.score, setup.rules.tie_factor)
        self.rows: list[Row] = []
        self.runs: dict[str, dict[int, ScoredRun]] = {}  # by the position of the instance
        self.results: dict[str, list[RunResult]] = {}
        self.rounds = 0
        self._skipped = 0  # positions that came from other draws

    @cached_property
    def comparison(self) -> Comparison:
        return compare((run for own in self.runs.values() for run in own.values()), self.rules)

    def plan(self, labels: Sequence[str]) -> Plan[None]:
        """The whole race."""
        ranked = yield from self.search(labels, SEARCH_SHARE * self._account.left)
        if ranked:
            yield from self.confirm(ranked[0], ranked[1:], self._account.left)

    def search(self, labels: Sequence[str], seconds: float) -> Plan[list[str]]:
        """Those that work, the most promising first.

        This is successive halving (Karnin, Koren and Somekh 2013): each stage gets an equal share
        of the time, and the faster half goes on to the next.
        """
        reserve, self._account.contenders = self._account.left - seconds, list(labels)
        runs = yield from self.start(labels)
        # Until something is solved, nothing tells the encodings apart.
        while (working := self.fastest(labels)) and not self._solved_any(working):
            if self._account.left < self.cost(working):
                break
            yield from self.run(working, runs := runs + 1)
        field, dropped = self.fastest(labels), []
        while len(twins := self.with_twins(field)) > 1:
            stage = (self._account.left - reserve) / math.ceil(math.log2(len(twins)))
            end, self._account.contenders = self._account.left - stage, field
            while more := min(int((self._account.left - end) / self.cost(field)), runs):
                if more < 0 or not self._undecided(field):
                    break
                yield from self.run(field, runs := runs + more)
            twins = self.with_twins(self.fastest(field))
            half = math.ceil(len(twins) / 2)
            field, dropped = sum(twins[:half], []), sum(twins[half:], []) + dropped
        return field + dropped

    def start(self, labels: Sequence[str], runs: int = 1) -> Plan[int]:
        """The first runs, and more if they were unsupported or crashed. Gives their number."""
        yield from self.run(labels, runs)
        while not self.comparison.samples and not self._draws[runs].cycle:
            yield from self.run(labels, runs := runs + 1)
        if set(labels) & set(self.comparison.crashing):  # one crash should not end its chances
            working = [label for label in labels if label not in self.comparison.partial]
            yield from self.run(working, runs := runs + 2)
        return runs

    def confirm(
        self,
        leader: str,
        rivals: Sequence[str],
        seconds: float,
        fewest: int = 0,
        fresh: Draws | None = None,
    ) -> Plan[None]:
        """The rivals take part in their order, as far as their verdicts can be afforded.

        Each gets at least `fewest` runs. The instances are the `fresh` ones, or else those that
        follow the search's.
        """
        end, first = self._account.left - seconds, 1 + max(map(max, self.runs.values()))
        if fresh:
            self._draws, self._skipped = fresh, first
        field = [leader, *rivals[:1]]
        for label in rivals[1:]:
            if max(self.need([*field, label]), fewest * self.cost([*field, label])) <= seconds:
                field.append(label)
        wanted = {label: max(self._runs_to_decide(label, leader), fewest) for label in field[1:]}
        unmet, done = self._draws.listed + self._skipped - first, dict.fromkeys(field, 0)
        for multiple in 1, _IF_TIME_IS_LEFT:
            goals: dict[str, float] = {label: multiple * own for label, own in wanted.items()}
            goals[leader] = max([unmet, FEWEST_PAIRS, *goals.values()])
            while lacking := [label for label in field if done[label] < goals[label]]:
                affordable = (self._account.left - end) / self.cost(lacking)
                if affordable < 0.5 and done[leader]:
                    return
                # Short rounds, so that a cost which was underestimated cannot overrun the time.
                longest = max(min(done[label] for label in lacking), FEWEST_PAIRS)
                step = max(1, min(int(affordable * 0.8), longest))
                done |= {label: int(min(done[label] + step, goals[label])) for label in lacking}
                self._account.contenders = lacking
                yield from self._round({e: range(first, first + done[e]) for e in lacking}, leader)
                field = [label for label in field if label not in self.comparison.partial]
                if self.rules.score == "par2":  # its intervals may be looked at any time
                    still = self._undecided(field)
                    field = [e for e in done if still and e in (self.comparison.leader, *still)]
                    goals |= dict.fromkeys(field, math.inf)
        self._account.settled = True

    def need(self, labels: Sequence[str]) -> float:
        """The least CPU time for verdicts on them. One that lags far needs few runs."""
        leader = self.comparison.leader or ""
        return sum(
            self.cost(twins) * min(self._pairs_to_show(twins[0], leader), _USUAL_PAIRS)
            for twins in self.with_twins(labels)
        )

    def _runs_to_decide(self, rival: str, leader: str) -> int:
        """Enough to show half the gap that the search saw, as luck helped to pick the leader."""
        ours, theirs = (self.comparison.samples[label] for label in (rival, leader))
        if same_formulas(ours, theirs):
            return FEWEST_PAIRS
        sizes = len(set(theirs.instances.sizes))
        listed = min(self._draws.listed, _PROBLEMS_TO_MEET)
        return max(self._pairs_to_show(rival, leader, 0.5), _USUAL_PAIRS * sizes, listed)

    def _pairs_to_show(self, rival: str, leader: str, share: float = 1) -> int:
        """So many show a share of the gap between them, or else a tie."""
        ours, theirs = (logarithms(self.comparison.samples[e].scores) for e in (rival, leader))
        gaps = (ours - theirs)[np.isfinite(ours - theirs)]
        gap = max(abs(gaps.mean()) if len(gaps) else 0, math.log(self.rules.tie_factor), 0.01)
        # Student's test needs about two pairs more than one with a known spread.
        return 2 + math.ceil((_STANDARD_ERRORS * self.spread / (share * gap)) ** 2 or 1)

    def _solved_any(self, labels: Sequence[str]) -> bool:
        return any(self.comparison.samples[label].solved.any() for label in labels)

    def _undecided(self, labels: Sequence[str]) -> list[str]:
        return [label for label in self.comparison.rivals(Verdict.UNDECIDED) if label in labels]

    @cached_property
    def spread(self) -> float:
        """The usual standard deviation of the logarithm of two encodings' ratio. 1 if unknown."""
        if (leader := self.comparison.leader) is None:
            return 1.0
        theirs, spreads = self.comparison.samples[leader], []
        for ours in self.comparison.samples.values():
            both = np.isfinite(ours.scores + theirs.scores)
            if both.sum() > 1 and ours.solved.any() and not same_formulas(ours, theirs):
                gaps = logarithms(ours.scores[both]) - logarithms(theirs.scores[both])
                spreads += [gaps.var(ddof=1)] * (len(gaps) - 1)
        return math.sqrt(np.mean(spreads)) if spreads else 1.0

    def times(self, labels: Iterable[str]) -> dict[str, float]:
        """The score of each that works, on the instances that all of them ran."""
        working = [label for label in labels if label in self.comparison.standings]
        samples = [self.comparison.samples[label] for label in working]
        shared = np.all([own.asked for own in samples], axis=0)
        # Where the choice is free, a crash is as bad as a timeout.
        scores = (own.most[shared] for own in samples)
        means = (
            own.mean() if self.rules.score == "par2" else np.exp(logarithms(own).mean())
            for own in scores
        )
        return dict(zip(working, map(float, means), strict=True))

    def fastest(self, labels: Iterable[str]) -> list[str]:
        times = self.times(labels)
        return sorted(times, key=times.__getitem__)

    def with_twins(self, labels: Iterable[str]) -> list[list[str]]:
        """Encodings that build the same formulas share their runs, so they take one place."""
        twins: dict[bytes | str, list[str]] = {}
        for label in labels:
            twins.setdefault(twin_key(label, self.comparison.samples[label]), []).append(label)
        return list(twins.values())

    def cost(self, labels: Iterable[str]) -> float:
        """What one more instance will cost for all of them. Twins pay once for the solver."""
        costs = {
            key: cost / len(self.results[label])
            for label in labels
            for result in self.results[label]
            for key, cost in result.costs.items()
        }
        return max(sum(costs.values()), 1e-6)

    def run(self, labels: Iterable[str], instances: int) -> Plan[None]:
        """Bring each of them to so many instances of the search."""
        return self._round(dict.fromkeys(labels, range(instances)), None)

    def limit_at(self, position: int) -> float:
        return self.limit

    def _round(self, asked: Mapping[str, Sequence[int]], confirms: str | None) -> Plan[None]:
        how = self._setup.detection, self._setup.solver
        entries = [
            Entry(Task(draw.case, label, *how, draw.repetition), self.limit_at(at), at)
            for label, positions in asked.items()
            for at in positions
            if at not in self.runs.get(label, ())
            for draw in [self._draws[at - self._skipped]]
        ]
        if not entries:
            return
        entries.sort(key=lambda entry: entry.draw)
        results = yield entries
        # If the budget ran out, an instance counts once all who were asked have run it.
        unfinished = entries[len(results)].draw if len(results) < len(entries) else math.inf
        self.rounds += 1
        for (task, limit, at), result in zip(entries, results, strict=False):
            if at < unfinished:
                self.rows.append(Row(task, result, round=self.rounds, confirms=confirms))
                self.runs.setdefault(task.encoding, {})[at] = self._scored(
                    task, result, limit, confirms
                )
                self.results.setdefault(task.encoding, []).append(result)
        for outdated in "comparison", "spread":
            vars(self).pop(outdated, None)
        if len(results) < len(entries):
            yield []

    def _scored(
        self, task: Task, result: RunResult, limit: float, confirms: str | None
    ) -> ScoredRun:
        time, ordering = self._setup.rules.time, result.order_seconds or 0.0
        cpu, encoding = result.cpu_seconds or 0.0, result.encode_seconds or 0.0
        preparation = ordering + (result.detect_seconds or 0.0)
        seconds = scored_seconds(time, cpu, result.solve_seconds, preparation, encoding)
        status = scored_status(time, result.status, seconds, limit)
        return ScoredRun(
            task.encoding,
            task.case.name,
            task.repetition,
            par2(status, None, seconds, limit),
            limit,
            result.formula_hash or "",
            ordering + encoding * (time == "all"),
            supported=status != "unsupported",
            suite=task.case.suite or "",
            size=task.case.parameters.get(self._setup.size or ""),
            confirms=confirms or "",
        )
