"""Every kind of figure, by the name that the `figures` key gives it."""

import gc
from collections.abc import Callable, Sequence
from pathlib import Path

from ..outputs import FigureEntry
from ..scores.groups import Group
from .cactus import cactus_figure, cdf_figure
from .forest import forest_figure
from .heatmap import heatmap_figure
from .scaling import clauses_figure, propagation_figure, time_figure
from .scatter import scatter_figure, size_time_figure

# A function returns no page if its figure does not apply to the group.
_FIGURES: dict[str, Callable[[Group, Path], list[FigureEntry]]] = {
    "forest": forest_figure,
    "time": time_figure,
    "propagation": propagation_figure,
    "cactus": cactus_figure,
    "cdf": cdf_figure,
    "clauses": clauses_figure,
    "scatter": scatter_figure,
    "heatmap": heatmap_figure,
    "size-time": size_time_figure,
}
_MAIN_FIGURES = ["forest", "time", "propagation", "cactus", "clauses"]
_FURTHER_FIGURES = ["scatter", "heatmap", "size-time"]
_MOST_GROUPS_WITH_FURTHER_FIGURES = 4


def draw_figures(groups: Sequence[Group]) -> list[FigureEntry]:
    """Write the chosen figures of an experiment's groups into its figures/ folder."""
    default = _MAIN_FIGURES + _FURTHER_FIGURES * (len(groups) <= _MOST_GROUPS_WITH_FURTHER_FIGURES)
    # Figures leave much garbage. Each collection would walk through pandas and the runs as well.
    gc.freeze()
    try:
        return [
            page
            for group in groups
            for name in (default if group.options.figures is None else group.options.figures)
            for page in _FIGURES[name](group, group.experiment.folder / "figures")
        ]
    finally:
        gc.unfreeze()
