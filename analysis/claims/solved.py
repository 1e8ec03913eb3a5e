"""Judges of claims about how many instances are solved within a limit."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd

from ..scores.records import Experiment
from ..text import plural
from .evidence import (
    NOTHING,
    ClaimVerdict,
    Finding,
    Role,
    Selection,
    Strict,
    Variant,
    absent,
    finding,
    satisfying,
)


class Contender(Strict):
    """A detection method and a solver, which is the one judged under unless it is named."""

    detection: str = "none"
    solver: Role | None = None

    def runs(self, rows: pd.DataFrame, under: str) -> pd.DataFrame:
        if rows.empty:
            return rows
        chosen = rows["role"] == self.solver if self.solver else rows["solver"] == under
        return rows.loc[chosen & (rows["detection"] == self.detection)]


class Counted(Selection):
    under: list[Role]
    encodings: list[Variant]
    contender: Contender


class SolvesAll(Counted):
    """Every instance is solved. Failing under a shorter limit than the paper's refutes nothing."""

    judge: Literal["solves-all"]
    within_seconds: float
    up_to: str | None = None  # an expression that the largest published instance satisfies

    def decide(self, experiments: Sequence[Experiment], solver: str) -> Finding:
        rows = self.contender.runs(self.select(experiments, self.encodings), solver)
        if rows.empty:
            return NOTHING
        in_time = rows["solved"] & (rows["cpu_seconds"] <= self.within_seconds).fillna(False)
        evidence = f"Solved {in_time.sum():,} of {plural(len(rows), 'run')}"
        if in_time.any():
            evidence += f", the slowest in {rows.loc[in_time, 'cpu_seconds'].max():.3g} s"
        # Only the clock refutes: the limits on memory and clauses are not the paper's.
        out_of_time = rows["solved"] | (rows["status"] == "timeout")
        had_the_time = (rows["cpu_seconds"] >= 0.99 * self.within_seconds).fillna(False)
        if (~in_time & out_of_time & had_the_time).any():
            return finding(ClaimVerdict.FAILS, f"{evidence}.", rows)
        if failed := (rows["crashed"] | (rows["status"] == "wrong")).sum():
            gap = f"Errors and wrong answers took {plural(failed, 'run')}."
        elif not in_time.all():
            gap = f"The others were not given the published {self.within_seconds:g} s."
        elif missing := absent(self.encodings, rows):
            gap = f"Not run: {missing}."
        elif families := sorted(set(self.families) - set(rows["family"])):
            gap = f"Not run: {', '.join(families)}."
        elif self.up_to and absent(self.encodings, rows.loc[satisfying(rows, self.up_to)]):
            gap = f"The published size ({self.up_to}) was not reached."
        else:
            return finding(ClaimVerdict.HOLDS, f"{evidence}.", rows)
        return finding(ClaimVerdict.INCONCLUSIVE, f"{evidence}. {gap}", rows)


class SolvesMore(Counted):
    """One contender solves more than another, not counting wins that came close to the limit."""

    judge: Literal["solves-more"]
    than: Contender

    def decide(self, experiments: Sequence[Experiment], solver: str) -> Finding:
        rows = self.select(experiments, self.encodings)
        ours, theirs = (side.runs(rows, solver) for side in (self.contender, self.than))
        if ours.empty or theirs.empty:
            return NOTHING
        run = ["origin", "instance", "variant", "repetition"]
        rival = theirs.drop_duplicates(run)[[*run, "solved", "par2", "crashed"]]
        pairs = ours.drop_duplicates(run).merge(rival, on=run, suffixes=("", "_rival"))
        if pairs.empty:
            return finding(ClaimVerdict.INCONCLUSIVE, "Never run side by side.", ours)
        crashed = pairs["crashed"] | pairs["crashed_rival"]
        if crashed.all():
            return finding(ClaimVerdict.INCONCLUSIVE, "Errors took every run.", pairs)
        pairs = pairs.loc[~crashed]
        won, lost = (
            pairs["solved"] & ~pairs["solved_rival"],
            pairs["solved_rival"] & ~pairs["solved"],
        )
        clearly_won = (won & (pairs["par2"] <= pairs["cpu_limit"] / 2)).sum()
        clearly_lost = (lost & (pairs["par2_rival"] <= pairs["cpu_limit"] / 2)).sum()
        evidence = (
            f"Solved {pairs['solved'].sum():,} against {pairs['solved_rival'].sum():,} "
            f"of {plural(len(pairs), 'run')}. Solved by one side alone, in half the limit or "
            f"less: {clearly_won:,} against {clearly_lost:,}."
        )
        if crashed.any():
            evidence += f" Errors took {crashed.sum():,} more, which could have gone either way."
        if missing := absent(self.encodings, pairs):
            return finding(ClaimVerdict.INCONCLUSIVE, f"{evidence} Not run: {missing}.", pairs)
        if clearly_won > lost.sum() + crashed.sum():
            return finding(ClaimVerdict.HOLDS, evidence, pairs)
        refuted = clearly_lost > won.sum() + crashed.sum()
        return finding(
            ClaimVerdict.FAILS if refuted else ClaimVerdict.INCONCLUSIVE, evidence, pairs
        )
