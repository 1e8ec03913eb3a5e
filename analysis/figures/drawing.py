"""What the figures of runs share: which encodings they name, and where unsolved runs go."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..caveats import time_warnings
from ..options import matching
from ..scores.groups import Group
from ..scores.par2 import SOLVED
from ..scores.ranking import Ranking
from ..text import written
from .style import LIMIT_LINE, Look, ShownEncodings
from .ticks import Direction, have_room, log_axis, tick_labels

_BAND: Look = {"facecolor": "#ebebeb", "linewidth": 0, "zorder": 0.6}


def shown_encodings(
    group: Group,
    among: Sequence[str],
    most: int | None = None,
    smallest: str = "",
    noun: str = "encodings",
) -> ShownEncodings:
    """Name the encodings that `show` lists, or else the best; and always the highlighted ones."""
    # The workflow lists every encoding in `colour_order`, but results of earlier releases do not.
    order = [*group.options.colour_order, *group.experiment.description.encodings]
    options, remark = group.options.model_copy(update={"colour_order": order}), ""
    if matching(options.show, among):
        return ShownEncodings.of(options, among, options.asked_for(among))
    best, skipped_twins = _best(group, among, most)
    extras = {smallest: "the smallest", options.baseline and group.baseline: "the baseline"}
    extras |= {label: label for label in options.asked_for(among)}
    extras = {label: why for label, why in extras.items() if label in among and label not in best}
    if len(best) + len(extras) < len(among):
        chosen = f"{len(best)} of {len(among)} {noun}"
        if group.rows["solved"].any():
            chosen = f"the best {chosen}{' across the solvers' * (len(group.rankings) > 1)}"
        chosen += " (equal formulas count once)" * skipped_twins
        remark = f"Named: {chosen}{''.join(f', and {why}' for why in extras.values())}."
    return ShownEncodings.of(options, among, [*best, *filter(None, extras)], remark)


def _best(group: Group, among: Sequence[str], most: int | None) -> tuple[list[str], bool]:
    """The best few, taken from each solver's ranking in turn.

    Encodings that build the same formulas would draw the same curve, so one stands for them all.
    The flag says whether that changed the choice.
    """
    orders = [[*ranking.ranked, *ranking.stopped] for ranking in group.rankings.values()]
    turns = itertools.chain(*itertools.zip_longest(*orders), group.encodings)
    order = [label for label in dict.fromkeys(turns) if label in among]
    limits = [limit for limit in (group.options.best, most) if isinstance(limit, int)]
    best = order[: min(limits, default=None)]
    distinct = list({group.formulas[label]: label for label in reversed(order)}.values())
    if len(best) == len(order) or set(best) <= set(distinct):
        return best, False
    return [label for label in order if label in distinct][: len(best)], True


def listed_encodings(group: Group) -> list[str]:
    """The rows of a figure that lists encodings: all, or those of `show` and the leaders.

    The leaders come first, and the others follow by their best place in any solver's ranking.
    """
    places = pd.DataFrame(
        {
            name: {label: place for place, (label, _) in enumerate(ranking.advice)}
            for name, ranking in group.rankings.items()
        },
        index=group.encodings,
    )
    leaders = [ranking.leader for ranking in group.rankings.values() if ranking.leader]
    others = places.index[np.lexsort([places.mean(axis=1), places.min(axis=1)])]
    order = list(dict.fromkeys([*leaders, *others]))
    if not matching(group.options.show, order):
        return order
    return [label for label in order if label in (*leaders, *group.options.asked_for(order))]


def panel_title(name: str, ranking: Ranking) -> str:
    return name if ranking.at_size is None else f"{name}, {ranking.size} {written(ranking.at_size)}"


def scored_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """The runs that neither crashed nor are unsupported. `time` is NaN for an unsolved one."""
    rows = rows[rows["par2"].notna()]
    return rows.assign(time=rows["seconds"].where(rows["solved"]))


def remarks(group: Group, *sentences: str) -> str:
    """The text below a figure of times. It carries the warnings, which must reach a paper too."""
    warnings = time_warnings(group.rows, group.options)
    if group.rows["crashed"].any():
        warnings.insert(0, "Runs that ended in an error are left out.")
    if (group.rows["status"] == "wrong").any():
        warnings.insert(0, "The unsolved runs include wrong answers.")
    return " ".join(filter(None, [*warnings, *sentences]))


def positive_range(values: ArrayLike, otherwise: float = 1.0) -> tuple[float, float]:
    """The range of the values that a logarithmic axis can show."""
    numbers = np.asarray(values, dtype=float)
    numbers = numbers[np.isfinite(numbers) & (numbers > 0)]
    if not len(numbers):
        return otherwise / 100, otherwise
    return float(numbers.min()), float(numbers.max())


@dataclass(frozen=True)
class TimeAxis:
    """A logarithmic axis. If runs were unsolved, it has a shaded band for them above the limit."""

    low: float
    high: float
    band: str  # its label, or "" if there is no band
    rows: int = 1  # how many markers fit above one another in the band

    @classmethod
    def holding(
        cls, group: Group, times: ArrayLike, statuses: Iterable[str], rows: int = 1
    ) -> "TimeAxis":
        limits = group.rows["cpu_limit"]
        low, high = positive_range(times, limits.max())
        causes = set(statuses) - set(SOLVED)
        if not causes:
            return cls(low, high, "")
        band = "timeout" if causes - {"skipped"} == {"timeout"} else "unsolved"
        low = min(low, limits.max() / 10, limits.min())
        return cls(low, max(high, limits.max()), band, max(rows, 1))

    @property
    def _band_ratio(self) -> float:
        return (self.high / self.low) ** min(max(0.07 + 0.04 * self.rows, 0.2), 0.45)

    def in_band(self, offset: float = 0) -> float:
        """The height that is `offset` rows above the middle of the band."""
        return self.high * self._band_ratio ** (0.5 + offset / (self.rows + 1))

    def place(self, times: ArrayLike) -> np.ndarray:
        """Zero goes to the low end, and NaN (an unsolved run) into the band."""
        times = np.maximum(np.asarray(times, dtype=float), self.low)
        return np.nan_to_num(times, nan=self.in_band())

    def draw(self, axes: Axes, which: Direction = "y", most: int = 7) -> None:
        if not self.band:
            return log_axis(axes, which, self.low, self.high, most)
        end, middle = self.high * self._band_ratio, self.in_band()
        log_axis(axes, which, self.low, end, most + 1)
        axis = axes.xaxis if which == "x" else axes.yaxis
        axes.set(**{f"{which}lim": (axis.get_view_interval()[0], end)})
        label = self.band if which == "y" else {"timeout": "TO"}.get(self.band, "uns.")
        ticks = [tick for tick in axis.get_ticklocs() if tick <= self.high]
        if ticks and not have_room(
            axes, which, [ticks[-1], middle], [tick_labels(ticks)[-1], label]
        ):
            ticks.pop()
        axis.set_ticks([*ticks, middle], [*tick_labels(ticks), label])
        span, line = (axes.axvspan, axes.axvline) if which == "x" else (axes.axhspan, axes.axhline)
        span(self.high, end, **_BAND)
        line(self.high, zorder=0.7, **LIMIT_LINE)

    def draw_limits(self, axes: Axes, limits: pd.Series) -> None:
        """Extend the band down to each size's own time limit. `limits` is indexed by size."""
        scale = axes.xaxis.get_transform()
        sizes = scale.transform(limits.index.to_numpy(float))
        left, right = axes.get_xlim()
        edges = [left, *scale.inverted().transform((sizes[1:] + sizes[:-1]) / 2), right]
        axes.stairs(limits, edges, baseline=self.high * 1.05, fill=True, **_BAND).set_zorder(0.8)
        axes.stairs(limits, edges, baseline=None, zorder=0.9, **LIMIT_LINE)
