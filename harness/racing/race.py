"""One race: some encodings under one solver and one CPU limit, on one kind of instance."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from statistics import fmean
from typing import NamedTuple

from ...analysis.scores.comparison import Comparison, ScoredRun, Verdict, compare
from ...analysis.scores.par2 import par2, scored_seconds, scored_status
from ..measuring.rows import Row, RunResult
from ..specs import RaceWork, Task
from .draws import Draws
from .pace import next_counts, step


class Entry(NamedTuple):
    """A run that a race asks for."""

    task: Task
    cpu_limit: float
    draw: int  # the position of its instance among the race's draws


@dataclass(frozen=True)
class RaceSetup:
    rules: RaceWork
    detection: str
    solver: str
    size: str | None  # the name of the size parameter


class Race:
    """Ask `next_round` what to run, and hand the results to `enter`, until it asks for nothing."""

    def __init__(self, setup: RaceSetup, labels: Sequence[str], draws: Draws, limit: float) -> None:
        self._setup, self._draws, self.limit = setup, draws, limit
        self.rows: list[Row] = []
        self.runs: dict[str, list[ScoredRun]] = {label: [] for label in labels}
        self.comparison = compare([], setup.rules.tie_factor)
        self.rounds = 0

    @property
    def contenders(self) -> list[str]:
        undecided = self.comparison.rivals(Verdict.UNDECIDED)
        return [*self.comparison.rivals(Verdict.BEST), *undecided] or list(self.runs)

    def add(self, label: str) -> None:
        """Let another encoding join. It has no runs until `entries` asks for some."""
        self.runs.setdefault(label, [])

    def next_round(self, among: Collection[str] | None = None) -> list[Entry]:
        """The runs that help to decide the verdicts of all encodings, or of those in `among`."""
        if not self.rounds:
            return self.entries(dict.fromkeys(self.runs, 1))
        counts = {label: len(runs) for label, runs in self.runs.items()}
        if not self.comparison.samples and not self._draws[met := max(counts.values())].cycle:
            # No encoding has supported an instance yet, but one may support the next.
            return self.entries(dict.fromkeys(self.runs, met + 1))
        lead = counts.get(self.comparison.leader or "", 0)
        ahead = range(lead, lead + step(lead))
        listed_left = sum(1 for _ in takewhile(lambda at: not self._draws[at].cycle, ahead))
        tie_factor, among = self._setup.rules.tie_factor, self.runs if among is None else among
        return self.entries(
            next_counts(counts, self.comparison, self._by_size(), tie_factor, listed_left, among)
        )

    def affordable_round(self, seconds: float, fewest: int) -> list[Entry]:
        """The next round, without the slowest rivals if it would take over half of `seconds`."""
        costs: defaultdict[str, list[float]] = defaultdict(list)
        for row in self.rows:
            if isinstance(row.result, RunResult):
                costs[row.task.encoding].append(sum(row.result.costs.values()))
        means, field = {label: fmean(own) for label, own in costs.items()}, self.contenders
        while True:
            entries = self.next_round(field)
            cost = sum(means.get(entry.task.encoding, self.limit) for entry in entries)
            if cost <= seconds / 2 or len(field) <= fewest:
                return entries
            field = field[: max(math.ceil(len(field) * 0.6), fewest)]

    def entries(self, wanted: Mapping[str, int]) -> list[Entry]:
        """The runs that bring each encoding to its wanted number, instance by instance."""
        how = self._setup.detection, self._setup.solver
        entries = [
            Entry(Task(draw.case, label, *how, draw.repetition), self.limit, at)
            for label, runs in self.runs.items()
            for at in range(len(runs), wanted.get(label, 0))
            for draw in [self._draws[at]]
        ]
        return sorted(entries, key=lambda entry: entry.draw)

    def enter(self, entries: Sequence[Entry], results: Sequence[RunResult]) -> None:
        """The results may stop short. An instance counts once all who were asked have run it."""
        unfinished = entries[len(results)].draw if len(results) < len(entries) else math.inf
        done = [pair for pair in zip(entries, results, strict=False) if pair[0].draw < unfinished]
        if not done:
            return
        self.rounds += 1
        for entry, result in done:
            self.rows.append(Row(entry.task, result, round=self.rounds))
            self.runs[entry.task.encoding].append(self._scored(entry.task, result))
        every = (run for runs in self.runs.values() for run in runs)
        self.comparison = compare(every, self._setup.rules.tie_factor)

    def _by_size(self) -> list[Comparison]:
        met = range(max(map(len, self.runs.values())))
        sizes = [self._draws[at].case.parameters.get(self._setup.size or "") for at in met]
        if len(set(sizes)) < 2:
            return []
        parts: defaultdict[object, list[ScoredRun]] = defaultdict(list)
        for runs in self.runs.values():
            for size, run in zip(sizes, runs, strict=False):
                parts[size].append(run)
        return [compare(runs, self._setup.rules.tie_factor) for runs in parts.values()]

    def _scored(self, task: Task, result: RunResult) -> ScoredRun:
        ordering = result.order_seconds or 0.0
        times = result.cpu_seconds or 0.0, result.solve_seconds
        preparation = ordering + (result.detect_seconds or 0.0)
        time = self._setup.rules.time
        seconds = scored_seconds(time, *times, preparation, result.encode_seconds or 0.0)
        status = scored_status(time, result.status, seconds, self.limit)
        return ScoredRun(
            task.encoding,
            task.case.name,
            task.repetition,
            par2(status, None, seconds, self.limit),
            self.limit,
            result.formula_hash or "",
            ordering,
            supported=result.status != "unsupported",
        )
