"""One race: the encodings under one solver, on one kind of instance."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from ...analysis.scores.comparison import Run, Standing, Verdict, standings_of, tabulated
from ...instances.family import Family
from ..measuring.rows import SOLVED, RaceSummary, Row, RunResult
from ..specs import ExperimentSpec, InstanceSet, RaceWork, Task
from .draws import Cases, Draws
from .pace import next_counts
from .sizes import SizeSearch

_ERRORS_TO_LEAVE = 3
_SEARCH_SHARE = 1 / 3  # of a race's budget; the next size may cost as much again


class Entry(NamedTuple):
    """A run that a race asks for."""

    task: Task
    draw: int  # negative during the search for a size


class Race:
    """Ask `next_round` what to run, and hand the results to `enter`, until it asks for nothing."""

    def __init__(
        self,
        experiment: ExperimentSpec,
        rules: RaceWork,
        instance_set: InstanceSet,
        detection: str,
        solver: str,
        family: Family,
        cases: Cases,
    ) -> None:
        self.instance_set, self.detection, self.solver = instance_set, detection, solver
        self._rules, self._limit, self._cases = rules, experiment.limits.cpu_seconds, cases
        self.labels = self._climbing = list(experiment.encodings)
        self.rows: list[Row] = []
        self.standings: dict[str, Standing] = {}
        self.spent, self.settled, self.rounds = 0.0, False, 0
        self._runs: dict[str, list[Run]] = {label: [] for label in self.labels}
        self._draws: Draws | None = None
        self._search = None
        if instance_set.auto:
            sizes, point = family.sizes_to_try(), instance_set.points[0]
            self._search = SizeSearch(instance_set.auto, sizes, point, cases, self._limit)
            races = len(rules.instance_sets) * len(rules.detection) * len(experiment.solvers)
            self._for_search = math.inf if rules.partial else _SEARCH_SHARE * rules.budget / races

    @property
    def title(self) -> str:
        fixed = [f"{name}={value}".lower() for name, value in self.instance_set.fixed.items()]
        return ", ".join([self.solver, *[self.detection] * (self.detection != "none"), *fixed])

    @property
    def contenders(self) -> list[str]:
        still_in = Verdict.BEST, Verdict.UNDECIDED
        known = [label for label, each in self.standings.items() if each.verdict in still_in]
        return known or list(self._runs)

    def next_round(self) -> list[Entry]:
        if self._search and not self._search.over and (case := self._search.next_case()):
            return [
                Entry(Task(case, label, self.detection, self.solver, 0), -1)
                for label in self._climbing
            ]
        draws, counts = self._drawing(), {label: len(runs) for label, runs in self._runs.items()}
        if not self.rounds:
            wanted = dict.fromkeys(counts, 1)
        elif self.standings:
            columns = tabulated(run for runs in self._runs.values() for run in runs)
            lead = max(counts.values())
            ahead = range(lead, lead + 2 + lead // 10)
            listed_left = sum(1 for _ in takewhile(lambda at: not draws[at].cycle, ahead))
            tie_factor = self._rules.tie_factor
            wanted = next_counts(counts, columns, self.standings, tie_factor, listed_left)
        else:  # nothing but errors so far
            wanted = {label: count + 1 for label, count in counts.items()}
        entries = [
            Entry(
                Task(draws[at].case, label, self.detection, self.solver, draws[at].repetition), at
            )
            for at in range(max(wanted.values(), default=0))
            for label in counts
            if counts[label] <= at < wanted[label]
        ]
        self.settled = not entries
        return entries

    def enter(self, entries: Sequence[Entry], results: Sequence[RunResult]) -> None:
        """The results may stop short. An instance counts once all who were asked have run it."""
        unfinished = entries[len(results)].draw if len(results) < len(entries) else math.inf
        done = [pair for pair in zip(entries, results, strict=False) if pair[0].draw < unfinished]
        if not done:
            return
        searching = entries[0].draw < 0
        self.rounds += not searching
        for (task, _), result in done:
            self.rows.append(Row(task, result, round=self.rounds))
        if self._search and searching:
            self._climbing = self._search.judge({e.task.encoding: result for e, result in done})
            if not self._search.over and self.spent > self._for_search:
                self._search.cut_short()
            return
        for (task, _), result in done:
            identity = task.encoding, task.case.name, task.repetition
            formula, ordering = result.formula_hash or "", result.order_seconds or 0.0
            self._runs[task.encoding].append(Run(*identity, self._score(result), formula, ordering))
        self._dismiss(done)
        columns = tabulated(run for runs in self._runs.values() for run in runs)
        self.standings = standings_of(columns, self._rules.tie_factor)

    def summary(self) -> RaceSummary:
        size, note = (self._search.size, self._search.note) if self._search else (None, "")
        ended = "settled" if self.settled else "budget"
        fixed = self.instance_set.fixed
        return RaceSummary(
            solver=self.solver,
            detection=self.detection,
            parameters=fixed,
            size=size,
            note=note,
            spent_seconds=self.spent,
            ended=ended,
        )

    def _drawing(self) -> Draws:
        if self._draws is None:
            points, auto = self.instance_set.points, self.instance_set.auto
            if auto and self._search:
                size = self._search.size
                points = [point | {auto: size} for point in points]
                self.rows = [row for row in self.rows if row.task.case.parameters.get(auto) != size]
            self._draws = Draws(points, self.instance_set.draws_seeds, self._cases)
        return self._draws

    def _dismiss(self, done: Sequence[tuple[Entry, RunResult]]) -> None:
        """Those that do not apply leave, and those that mostly crash get no more."""
        leaving = {entry.task.encoding for entry, result in done if result.status == "unsupported"}
        for label, runs in self._runs.items():
            errors = Counter(run.score for run in runs)[None]
            if errors >= _ERRORS_TO_LEAVE and 2 * errors >= len(runs):
                leaving.add(label)
        self._runs = {label: runs for label, runs in self._runs.items() if label not in leaving}

    def _score(self, result: RunResult) -> float | None:
        if result.status in ("error", "unsupported"):
            return None
        if result.status not in SOLVED:
            return 2 * self._limit
        if self._rules.time == "solve" and result.solve_seconds is not None:
            return result.solve_seconds + (result.order_seconds or 0) + (result.detect_seconds or 0)
        return result.cpu_seconds
