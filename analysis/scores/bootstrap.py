"""The 95% interval of one encoding's PAR-2, for ranking.csv. No verdict rests on it.

It comes from a seeded bootstrap. Sizes are chosen and not drawn, so each size is a stratum that is
resampled by itself. The units that are resampled are the instances (or suites) of that size, or,
where there is only one instance, its repetitions.
"""

import math
from functools import cached_property

import numpy as np
import pandas as pd

from .comparison import Interval
from .par2 import penalty
from .records import RUN

RESAMPLES = 2000
_SEED = 0
_DRAWS_AT_ONCE = 1_000_000
# The 97.5% quantile of Student's t by degrees of freedom; close to linear in their reciprocal.
_STUDENT = {math.inf: 1.960, 30: 2.042, 15: 2.131, 10: 2.228, 7: 2.365, 5: 2.571, 4: 2.776}
_STUDENT |= {3: 3.182, 2: 4.303, 1: 12.706}


class Par2Bootstrap:
    """The mean PAR-2 of each encoding. All must have the same runs of one configuration and group.

    An interval's ends are NaN where nothing was replicated.
    """

    def __init__(self, rows: pd.DataFrame, size: str | None) -> None:
        self._ceiling = penalty(float(rows["cpu_limit"].max()))
        wide = rows.pivot(index=RUN, columns="encoding", values="par2")
        self._position = {str(label): at for at, label in enumerate(wide.columns)}
        runs = _units(rows, wide.index.to_frame(index=False), size)
        values = wide.to_numpy(float)
        # Per stratum, a line for each unit: its total for every label, then its number of runs.
        counted = pd.DataFrame(np.column_stack([values, np.ones(len(wide))]))
        totals = counted.groupby([runs["stratum"], runs["unit"]]).sum()
        self._strata = [part.to_numpy() for _, part in totals.groupby(level=0)]
        self._means = values.mean(axis=0)
        self._replicated = all(len(units) > 1 for units in self._strata)

    def of(self, label: str) -> Interval:
        column = self._position[label]
        estimate = float(self._means[column])
        if not self._replicated:
            return Interval(estimate, math.nan, math.nan)
        resampled = self._resampled[:, column]
        residuals = [units[:, column] - estimate * units[:, -1] for units in self._strata]
        # Percentiles alone are far too narrow for a handful of units, so take the wider.
        reach = student(_freedom(residuals)) * float(resampled.std())
        low, high = map(float, np.quantile(resampled, [0.025, 0.975]))
        low, high = min(low, estimate - reach), max(high, estimate + reach)
        return Interval(estimate, max(low, 0), min(high, self._ceiling))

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


def student(freedom: float) -> float:
    """The 97.5% quantile of Student's t."""
    return float(np.interp(1 / freedom, [1 / df for df in _STUDENT], list(_STUDENT.values())))


def _freedom(strata: list[np.ndarray]) -> float:
    """Satterthwaite's degrees of freedom for a sum over strata."""
    counts = np.array([len(units) for units in strata])
    variances = counts * np.array([units.var(ddof=1) for units in strata])
    if not variances.any():
        return math.inf
    return float(1 / ((variances / variances.sum()) ** 2 / (counts - 1)).sum())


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
