"""Student's interval for a mean."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_NEARLY_NORMAL = 2000  # degrees of freedom, beyond which a quantile changes by under 0.2%


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float


class Mean(NamedTuple):
    """A mean with its standard error, which is NaN if nothing was replicated."""

    value: float
    error: float
    freedom: int

    def interval(self, risk: float = 0.025) -> Interval:
        """Each end misses the true mean with probability `risk`."""
        reach = self.error * quantile(risk, min(max(self.freedom, 1), _NEARLY_NORMAL))
        return Interval(self.value, self.value - reach, self.value + reach)


def mean_of(values: ArrayLike, units: ArrayLike | None = None, strata: ArrayLike = 0) -> Mean:
    """The values of one unit are alike, and count as one observation together.

    Strata were chosen and not drawn, as sizes are, so their differences are no part of the error.
    The degrees of freedom are Satterthwaite's.
    """
    values = np.asarray(values, float)
    units = np.arange(len(values)) if units is None else np.asarray(units)
    strata, variances, shares = np.broadcast_to(strata, values.shape), 0.0, 0.0
    for own in (strata == stratum for stratum in np.unique(strata)):
        members = np.unique(units[own], return_inverse=True)[1]
        residuals = np.bincount(members, values[own] - values[own].mean())
        if (count := len(residuals)) < 2:
            return Mean(float(values.mean()), math.nan, 0)
        variance = float(residuals @ residuals) * count / (count - 1)
        variances, shares = variances + variance, shares + variance**2 / (count - 1)
    freedom = round(variances**2 / shares) if shares else len(np.unique(units)) - 1
    return Mean(float(values.mean()), math.sqrt(variances) / len(values), freedom)


@cache
def quantile(risk: float, freedom: int) -> float:
    """The value that Student's t exceeds with probability `risk`.

    SciPy has this too, but importing it would slow every fork of a race. With t = √ν tan θ, the
    density of θ is proportional to cos(θ)^(ν − 1), which is summed here from the far end.
    """
    edges = np.linspace(math.pi / 2, 0, 20_001)
    tail = np.cumsum(np.cos((edges[:-1] + edges[1:]) / 2) ** (freedom - 1))
    angle = np.interp(2 * risk * tail[-1], np.append(0, tail), edges)
    return math.sqrt(freedom) * math.tan(angle)
