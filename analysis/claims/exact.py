"""Judges of claims about counts and properties, where one record can refute a claim."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd

from ..scores.records import Experiment
from ..text import plural
from .evidence import (
    NOTHING,
    ClaimVerdict,
    Finding,
    Selection,
    Variant,
    absent,
    columns_in,
    finding,
    satisfying,
    written,
)

# How a sentence says that a measured property is false, and that it is true.
_PROPERTIES = {
    "correct": ("incorrect", "correct"),
    "conflict": ("unit propagation misses a violation", "unit propagation finds each violation"),
    "arc_consistent": ("not arc consistent", "arc consistent"),
    "ac_plus": ("not AC+", "AC+"),
}


class Condition(Selection):
    """A condition is true of every record of the encodings, or of some record of each."""

    judge: Literal["every", "some"]
    encodings: list[Variant] = []  # none: the catalogue, less `native`
    condition: str
    cells: list[dict[str, int]] = []  # published values, joined to the records on n and k

    def decide(self, experiments: Sequence[Experiment]) -> Finding:
        rows = self.select(experiments, self.encodings)
        if not rows.empty and self.cells:
            rows = rows.merge(pd.DataFrame(self.cells), on=["n", "k"])
        if rows.empty:
            return NOTHING
        measured = rows.loc[rows["status"] == "ok"].dropna(subset=columns_in(self.condition))
        if measured.empty:
            statuses = ", ".join(sorted(rows["status"].unique()))
            return finding(ClaimVerdict.INCONCLUSIVE, f"Nothing was measured ({statuses}).", rows)
        true = satisfying(measured, self.condition)
        decide = self._of_every if self.judge == "every" else self._of_some
        verdict, evidence = decide(measured, true)
        if unfinished := (~rows["status"].isin(["ok", "too-large"])).sum():
            evidence += f" Did not finish: {unfinished:,} more."
            if self.judge == "every" and self.encodings and verdict == ClaimVerdict.HOLDS:
                verdict = ClaimVerdict.INCONCLUSIVE
        return finding(verdict, evidence, measured)

    def _of_every(self, rows: pd.DataFrame, true: pd.Series) -> tuple[ClaimVerdict, str]:
        records = plural(len(rows), "record")
        if not true.all():
            example = self._example(rows.loc[~true])
            return (
                ClaimVerdict.FAILS,
                f"False in {(~true).sum():,} of {records}, such as {example}.",
            )
        evidence = f"True in {len(rows):,} of {records}, such as {self._example(rows)}."
        if missing := absent(self.encodings, rows):
            return ClaimVerdict.INCONCLUSIVE, f"{evidence} Not measured: {missing}."
        return ClaimVerdict.HOLDS, evidence

    def _of_some(self, rows: pd.DataFrame, true: pd.Series) -> tuple[ClaimVerdict, str]:
        if not true.any():
            return ClaimVerdict.INCONCLUSIVE, f"No example in {plural(len(rows), 'record')}."
        shown = rows.loc[true]
        evidence = f"Shown by {plural(len(shown), 'record')}, such as {self._example(shown)}."
        if missing := absent(self.encodings, shown):
            return ClaimVerdict.INCONCLUSIVE, f"{evidence} No example for {missing}."
        return ClaimVerdict.HOLDS, evidence

    def _example(self, rows: pd.DataFrame) -> str:
        row = (rows.sort_values("n", kind="stable") if "n" in rows else rows).iloc[-1]
        axes = [axis for axis in row["axes"].split() if axis != "sizes" and pd.notna(row[axis])]
        place = ", ".join(f"{axis} = {written(row[axis])}" for axis in axes)
        names = [name for name in columns_in(self.condition) if name not in axes]
        values = ", ".join(
            _PROPERTIES[name][bool(row[name])]
            if name in _PROPERTIES
            else f"{name.replace('_', ' ')} {written(row[name])}"
            for name in names
        )
        text = f"{row['variant']}{f' at {place}' if place else ''}: {values}"
        if not all(row[name] for name in names if name in _PROPERTIES) and row["counterexample"]:
            text += f" (counterexample: {row['counterexample']})"
        return text


class Smaller(Selection):
    """At every size, one encoding is smaller than each rival, by more than a factor."""

    judge: Literal["smaller"]
    encoding: Variant
    than: list[Variant]
    measure: Literal["clauses", "auxiliaries", "gates"] = "clauses"
    factor: float = 1

    def decide(self, experiments: Sequence[Experiment]) -> Finding:
        rows = self.select(experiments, [self.encoding, *self.than])
        if not rows.empty:
            rows = rows.dropna(subset=[self.measure])
        if rows.empty or not (ours := rows["variant"] == str(self.encoding)).any():
            return NOTHING
        place = [axis for axis in ("n", "k") if axis in rows]
        rows = rows.assign(ours=ours).drop_duplicates([*place, "variant"])
        own = rows.loc[rows["ours"], [*place, self.measure]].rename(columns={self.measure: "own"})
        pairs = rows.loc[~rows["ours"]].merge(own, on=place)
        missing = absent(self.than, pairs)
        if pairs.empty:
            return finding(ClaimVerdict.INCONCLUSIVE, f"Not measured beside it: {missing}.", rows)
        ratios = (pairs[self.measure] / pairs["own"]).fillna(1).tolist()
        closest = pairs.iloc[ratios.index(min(ratios))]
        example = (
            f"at {', '.join(f'{axis} = {written(closest[axis])}' for axis in place)}, "
            f"{written(closest['own'])} {self.measure} against "
            f"{written(closest[self.measure])} for {closest['variant']}"
        )
        comparisons = plural(len(pairs), "comparison")
        if lost := sum(ratio <= self.factor for ratio in ratios):
            evidence = f"False in {lost:,} of {comparisons}. The worst: {example}."
            return finding(ClaimVerdict.FAILS, evidence, pairs)
        evidence = f"True in {len(pairs):,} of {comparisons}. The closest: {example}."
        if missing:
            evidence += f" Not measured beside it: {missing}."
        return finding(
            ClaimVerdict.INCONCLUSIVE if missing else ClaimVerdict.HOLDS, evidence, pairs
        )
