"""Figures with a point for each run: against the baseline's time, and against clauses."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..outputs import FigureEntry
from ..scores.groups import Group
from ..scores.records import RUN
from ..tables.formulas import uncounted
from ..text import capitalised
from .drawing import (
    limits_text,
    panel_title,
    positive_range,
    remarks,
    shown_encodings,
    zeros_remark,
)
from .plot import Plot
from .style import GREY_DOT, INK, Look, ShownEncodings
from .ticks import Direction, band_end, log_axis

_MOST_RIVALS = 3
_MOST_NAMED_GROUPS = 36  # a longer legend would leave the panels no room
_MOST_LARGE_MARKERS = 100
_MOST_VECTOR_POINTS = 2000  # more make a PDF slow to write and to open
_ANSWERS = ["sat", "unsat", "unknown"]


def scatter_figure(group: Group, folder: Path) -> list[FigureEntry]:
    """The rivals share a panel if their colours tell them apart, and otherwise each has its own."""
    baseline, time = group.baseline, group.options.time_name
    runs = _measured(group.compared)
    own, keys = runs["encoding"] == baseline, ["configuration", *RUN]
    pairs = runs[~own].merge(runs.loc[own, [*keys, "time"]], on=keys, suffixes=("", "_baseline"))
    if pairs.empty:
        return []
    present = set(pairs["encoding"].unique())
    rivals = [label for label in group.encodings if label in present]
    rivals = group.options.asked_for(rivals) or rivals
    shown = shown_encodings(group, rivals, most=_MOST_RIVALS, noun="rivals")
    pairs = pairs[pairs["encoding"].isin(list(shown.named))]
    answers = _answers(runs).reindex(pairs["instance"], fill_value="unknown")
    pairs = pairs.assign(answer=answers.to_numpy())
    colour_by = group.options.colour_by or _what_varies(pairs)
    by_rival = colour_by == "encoding"
    colours = ShownEncodings(shown.named, {}) if by_rival else _colours(group, pairs[colour_by])
    together = by_rival and len(shown.named) > 1
    pairs = pairs.assign(panel="" if together else pairs["encoding"])
    parts = dict(iter(pairs.groupby(["configuration", "panel"])))
    order = [(name, rival) for name in group.configurations for rival in ("", *shown.named)]
    panels = {key: parts[key] for key in order if key in parts}
    met = runs[own].merge(pairs[keys].drop_duplicates())
    axis = _TimeAxis.holding(pd.concat([pairs, met]))
    reading = f"Each point is the {time} of a run. Above the diagonal, {baseline} is faster."
    with Plot(
        group.options,
        [panel_title(group, name) for name, _ in panels],
        f"{baseline} (s)",
        "each rival (s)" if together else [f"{rival} (s)" for _, rival in panels],
        colours.legend(GREY_DOT, linestyle="none") if together or not by_rival else {},
        remarks(group, reading, axis.remark, _skips(group), shown.remark),
        heading=group.label,
        square=True,
        least_ems=11,
    ) as plot:
        for axes, part in zip(plot.panels, panels.values(), strict=True):
            axis.draw(axes, "x", brief=plot.panel_ems < 18)
            axis.draw(axes, "y")
            ends = axes.get_xlim()[0], axis.high if axis.band else axes.get_xlim()[1]
            axes.plot(ends, ends, color=INK, linewidth=0.6, linestyle="-")
            x, y = axis.place(part["time_baseline"]), axis.place(part["time"])
            _points(axes, x, y, part[colour_by].replace("", "none"), colours)
        title = f"{capitalised(time)} against {baseline}"
        return plot.save(folder, group.name("scatter"), group.title(title))


def _answers(runs: pd.DataFrame) -> pd.Series:
    """Each instance's answer, from any run that gave one."""
    return runs[runs["status"].isin(_ANSWERS)].groupby("instance")["status"].first()


def _what_varies(pairs: pd.DataFrame) -> str:
    if pairs["group"].nunique() > 1:
        return "group"
    return "answer" if {"sat", "unsat"} <= set(pairs["answer"].unique()) else "encoding"


def _colours(group: Group, values: pd.Series) -> ShownEncodings:
    """The looks of groups or answers. They follow from all rows, so that all figures agree."""
    every = _ANSWERS if values.name == "answer" else sorted(group.experiment.rows["group"].unique())
    options = group.options.model_copy(update={"colour_order": [], "highlight": []})
    counts = values.replace("", "none").value_counts()
    looks = ShownEncodings.of(options, [value or "none" for value in every], []).grey
    named = {v: look for v, look in looks.items() if v in counts.index[:_MOST_NAMED_GROUPS]}
    return ShownEncodings(named, {v: looks[v] for v in counts.index if v not in named})


def size_time_figure(group: Group, folder: Path) -> list[FigureEntry]:
    rows, time = _measured(group.rows), group.options.time_name
    built = (rows["status"] != "too-large") & (rows["clauses"] > 0)
    rows = rows[built & ~rows["encoding"].isin(group.natives)]
    if rows.empty:
        return []
    present = set(rows["encoding"].unique())
    shown = shown_encodings(group, [label for label in group.encodings if label in present])
    panels = [name for name in group.configurations if (rows["configuration"] == name).any()]
    titles, axis = [panel_title(group, name) for name in panels], _TimeAxis.holding(rows)
    remark = remarks(group, "Each point is a run.", axis.remark, shown.remark, uncounted(group))
    legend = shown.legend(GREY_DOT, linestyle="none")
    with Plot(
        group.options, titles, "clauses", f"{time} (s)", legend, remark, heading=group.label
    ) as plot:
        for axes, name in zip(plot.panels, panels, strict=True):
            log_axis(axes, "x", *positive_range(rows["clauses"]))
            axis.draw(axes, "y")
            runs = rows[rows["configuration"] == name]
            x, y = runs["clauses"].to_numpy(), axis.place(runs["time"])
            _points(axes, x, y, runs["encoding"], shown)
        title = group.title(f"{capitalised(time)} against clauses")
        return plot.save(folder, group.name("size-time"), title)


def _measured(rows: pd.DataFrame) -> pd.DataFrame:
    """The runs that were made and did not crash. `time` is NaN for an unsolved one."""
    rows = rows[rows["par2"].notna() & (rows["status"] != "skipped")]
    columns = ["configuration", "encoding", *RUN, "group", "status", "clauses", "cpu_limit"]
    return rows[columns].assign(time=rows["seconds"].where(rows["solved"]))


def _skips(group: Group) -> str:
    return "Skipped runs are left out." * bool((group.compared["status"] == "skipped").any())


def _points(
    axes: Axes, x: np.ndarray, y: np.ndarray, labels: pd.Series, shown: ShownEncodings
) -> None:
    def draw(own: pd.Series, look: Look, crowded: bool) -> None:
        size = look["markersize"] * (0.6 if crowded else 1)
        look = look | {"linestyle": "none", "markersize": size, "markeredgewidth": 0.6}
        if own.any():
            axes.plot(x[own], y[own], rasterized=len(x) > _MOST_VECTOR_POINTS, **look)

    grey = labels.isin(list(shown.grey))
    draw(grey, GREY_DOT, grey.sum() > _MOST_LARGE_MARKERS)
    for label, look in shown.named.items():
        draw(labels == label, look, (~grey).sum() > _MOST_LARGE_MARKERS)


@dataclass(frozen=True)
class _TimeAxis:
    """A logarithmic axis. Unsolved runs have no time, so they go into a shaded band at its end."""

    low: float
    high: float
    band: str = ""  # its label, if there is a band
    remark: str = ""

    @classmethod
    def holding(cls, runs: pd.DataFrame) -> "_TimeAxis":
        low, high = positive_range(runs["time"], runs["cpu_limit"].max())
        unsolved, zeros = runs[runs["time"].isna()], zeros_remark(runs["time"])
        if unsolved.empty:
            return cls(low, high, remark=zeros)
        causes, limits = sorted(unsolved["status"].unique()), unsolved["cpu_limit"]
        high = max(high, limits.max())
        remark = f"Shaded: unsolved runs ({', '.join(causes)}); the limit is {limits_text(limits)}."
        band = "timeout" if causes == ["timeout"] else "unsolved"
        return cls(min(low, high / 10), high, band, f"{remark} {zeros}".strip())

    def place(self, times: pd.Series) -> np.ndarray:
        middle = math.sqrt(self.high * band_end(self.low, self.high))
        return times.clip(lower=self.low).fillna(middle).to_numpy()

    def draw(self, axes: Axes, which: Direction, brief: bool = False) -> None:
        label = {"timeout": "TO", "unsolved": "uns.", "": ""}[self.band] if brief else self.band
        log_axis(axes, which, self.low, self.high, label)
        if self.band:
            span = axes.axvspan if which == "x" else axes.axhspan
            end = band_end(self.low, self.high)
            span(self.high, end, facecolor=INK, alpha=0.13, linewidth=0, zorder=0.6)
