"""Means with 95% intervals, from a seeded paired bootstrap over real replication.

Sizes are chosen, not drawn, so they are strata and are never resampled. Within a size the units
are the independent instances (or suites), and where there is only one, its repetitions.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

RESAMPLES = 2000
_SEED = 0
_DRAWS_AT_ONCE = 1_000_000
# The 97.5% quantile of Student's t by degrees of freedom; close to linear in their reciprocal.
_STUDENT = {math.inf: 1.960, 30: 2.042, 15: 2.131, 10: 2.228, 7: 2.365, 5: 2.571, 4: 2.776}
_STUDENT |= {3: 3.182, 2: 4.303, 1: 12.706}
_RELATIVE_NOISE = 0.03


class Interval(NamedTuple):
    """`low` and `high` are NaN where nothing was replicated."""

    estimate: float
    low: float
    high: float


class Scores:
    """The scores of several encodings on the same runs, resampled together.

    `rows` are the runs of one configuration and one group. Pass only the encodings to be
    compared: a run that lacks a value for any of them is left out for all. No score can lie
    above `ceiling`.
    """

    def __init__(
        self,
        rows: pd.DataFrame,
        size: str | None,
        value: str = "par2",
        by: str = "encoding",
        ceiling: float = math.inf,
    ) -> None:
        self._ceiling = ceiling
        wide = rows.pivot(index=["instance", "repetition"], columns=by, values=value).dropna()
        self.table: pd.DataFrame = wide
        self._position = {str(label): at for at, label in enumerate(wide.columns)}
        runs = _units(rows, wide.index.to_frame(index=False), size)
        values = wide.to_numpy(float)
        # Per stratum, a line for each unit: its total for every label, then its number of runs.
        counted = pd.DataFrame(np.column_stack([values, np.ones(len(wide))]))
        totals = counted.groupby([runs["stratum"], runs["unit"]]).sum()
        self._strata = [part.to_numpy() for _, part in totals.groupby(level=0)]
        self._means = values.mean(axis=0) if len(wide) else np.full(wide.shape[1], np.nan)
        self.replicated = bool(self._strata) and all(len(units) > 1 for units in self._strata)

    def mean(self, label: str) -> Interval:
        estimate, low, high = self._interval({label: 1})
        return Interval(estimate, *map(float, np.clip([low, high], 0, self._ceiling)))

    def difference(self, first: str, second: str) -> Interval:
        """The mean of `first` minus the mean of `second`."""
        return self._interval({first: 1, second: -1} if first != second else {first: 0})

    def faster(self, first: str, second: str, noise_seconds: float) -> bool | None:
        """Whether `first` leads beyond the noise; None where there is no replication to tell."""
        if not self.replicated:
            return None
        clear = self.difference(second, first).low > 0
        return clear and self.above_floor(first, second, noise_seconds)

    def above_floor(self, first: str, second: str, noise_seconds: float) -> bool:
        """Whether the lead of `first` is more than a timer's noise, replicated or not."""
        own, other = (self._means[self._position[label]] for label in (first, second))
        return bool(other - own > max(noise_seconds, _RELATIVE_NOISE * own))

    @cached_property
    def _resampled(self) -> np.ndarray:
        """A line of means for each resample."""
        generator = np.random.default_rng(_SEED)
        sums = np.zeros((RESAMPLES, len(self._position) + 1))
        for units in self._strata:
            n = len(units)
            for block in np.array_split(sums, 1 + RESAMPLES * n // _DRAWS_AT_ONCE):
                # Drawing n - 1 of n keeps the variance unbiased in small strata (Rao and Wu).
                drawn = generator.integers(n, size=(len(block), n - 1))
                drawn += n * np.arange(len(block))[:, None]
                counts = np.bincount(drawn.ravel(), minlength=len(block) * n).reshape(-1, n)
                block += counts.astype(float) @ units * (n / (n - 1))
        return sums[:, :-1] / sums[:, -1:]

    def _interval(self, weights: dict[str, int]) -> Interval:
        columns = [self._position[label] for label in weights]
        signs = np.array(list(weights.values()), dtype=float)
        estimate = float(self._means[columns] @ signs)
        if not self.replicated:
            return Interval(estimate, math.nan, math.nan)
        resampled = self._resampled[:, columns] @ signs
        residuals = [units[:, columns] @ signs - estimate * units[:, -1] for units in self._strata]
        # Percentiles alone are far too narrow for a handful of units, so take the wider.
        reach = _student(residuals) * float(resampled.std())
        low, high = map(float, np.quantile(resampled, [0.025, 0.975]))
        return Interval(estimate, min(low, estimate - reach), max(high, estimate + reach))


def _student(strata: list[np.ndarray]) -> float:
    """Student's quantile, with Satterthwaite's degrees of freedom for a sum over strata."""
    counts = np.array([len(units) for units in strata])
    variances = counts * np.array([units.var(ddof=1) for units in strata])
    if not variances.any():
        return _STUDENT[math.inf]
    reciprocal = ((variances / variances.sum()) ** 2 / (counts - 1)).sum()
    return float(np.interp(reciprocal, [1 / df for df in _STUDENT], list(_STUDENT.values())))


def _units(rows: pd.DataFrame, runs: pd.DataFrame, size: str | None) -> pd.DataFrame:
    """The stratum and the unit of each run."""
    instances = rows.drop_duplicates("instance").set_index("instance", drop=False)
    # Seeds that give the same formula share one measurement, and so do not replicate it.
    built = rows[(rows["repetition"] == 0) & (rows["formula_hash"] != "")]
    formula = built.drop_duplicates("instance").set_index("instance")["formula_hash"]
    source = formula.reindex(instances.index).fillna(instances["instance"])
    source = instances["suite"].where(instances["suite"] != "", source)
    stratum = runs["instance"].map(instances[size]) if size else pd.Series(0, index=runs.index)
    unit = pd.Series(pd.factorize(runs["instance"].map(source))[0], index=runs.index)
    alone = unit.groupby(stratum).transform("nunique") == 1
    return pd.DataFrame({"stratum": stratum, "unit": unit.mask(alone, runs["repetition"])})
