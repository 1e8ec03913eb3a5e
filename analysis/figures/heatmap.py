"""The time of each encoding under each solver, as a shaded table."""

import itertools
import math
import textwrap
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from ..outputs import FigureEntry
from ..scores.cells import Summary, by_key, summarise
from ..scores.groups import Group
from ..scores.ranking import Ranking
from ..tables.run_cells import (
    CODES,
    NOT_SUPPORTED,
    PARTLY_SUPPORTED,
    legend,
    median_cell,
    par2_cell,
)
from ..tables.table import Cell
from ..text import capitalised, times, written
from .drawing import listed_encodings, panel_title, positive_range, remarks
from .lettering import CHARACTER_EMS, SMALL, RowNames, layout_em, printable
from .plot import Plot
from .style import Look

_COLUMN_EMS = 4.2  # the least width of a column; solvers that do not fit get another panel
_LEAST_LINE_EMS = 1.05  # the least height of a row; likewise for encodings
_TALLEST_INCHES = 6.5


def heatmap_figure(group: Group, folder: Path) -> list[FigureEntry]:
    """Medians, or PAR-2 if that is the score. Only factors compare encodings with unequal runs."""
    options, rankings = group.options, group.rankings
    if not rankings:
        return []
    even = all(ranking.even for ranking in rankings.values())
    scored = {label for ranking in rankings.values() for label in ranking.labels}
    unscored = {label for ranking in rankings.values() for label in ranking.stopped} - scored
    unscored -= set(options.asked_for(group.encodings))
    labels = [label for label in listed_encodings(group) if label not in unscored]
    found = {name: by_key(summarise(r.rows, ["encoding"])) for name, r in rankings.items()}
    cells = [
        [_cell(group, found[name].get(label), label, r, even) for name, r in rankings.items()]
        for label in labels
    ]
    values = np.array([[cell.value for cell in row] for row in cells], float)
    low, high = positive_range(values)
    high = max(high, 4 * low)  # small differences stay faint
    shades = np.ma.asarray(LogNorm(low, high)(np.ma.masked_invalid(values.clip(low, high))))

    em, names = layout_em(options), RowNames(options, labels)
    column_ems = max(_COLUMN_EMS, *(SMALL * CHARACTER_EMS * len(c.text) for r in cells for c in r))
    room, tallest = options.width / em - names.ems - 2, _TALLEST_INCHES / em
    most = max(1, int(room / column_ems))
    blocks = np.array_split(np.arange(len(rankings)), math.ceil(len(rankings) / most))
    bands = np.array_split(np.arange(len(cells)), math.ceil(len(cells) * _LEAST_LINE_EMS / tallest))
    panels = list(itertools.product(bands, blocks))
    what = "PAR-2" if options.score == "par2" else f"median {options.time_name}"
    what = what if even else f"factor against the leader ({options.score_name})"
    penalised = any("†" in cell.text for row in cells for cell in row)
    remark = remarks(
        group,
        f"{capitalised(what)}{' in seconds' * even}; darker is slower.",
        "†: includes unsolved runs, counted as twice the limit." * penalised,
        legend(list(cells), 0),
        _sizes_remark(group, labels),
    )
    with Plot(
        options,
        [""] * len(panels),
        remark=remark,
        height=min(1.45 * len(bands[0]), tallest) * em,
        heading=group.label,
        least_ems=math.inf,
    ) as plot:
        for axes, (band, block) in zip(plot.panels, panels, strict=True):
            shade_cells(axes, shades[band][:, block], [[cells[i][j] for j in block] for i in band])
            length = max(4, int(room / len(block) / CHARACTER_EMS) - 1)
            headings = [printable(list(rankings)[j], 3 * length - 3) for j in block]
            headings = [textwrap.fill(h, length, max_lines=3, placeholder="…") for h in headings]
            axes.set_xticks(np.arange(len(block)) + 0.5, headings)
            names.draw(axes, {y + 0.5: labels[i] for y, i in enumerate(band)})
            axes.set_ylim(len(bands[0]), 0)
        title = group.title(f"{capitalised(what)} by encoding and solver")
        return plot.save(folder, group.name("heatmap"), title)


def shade_cells(axes: Axes, shades: np.ma.MaskedArray, cells: list[list[Cell]]) -> None:
    """Write the cells on shades from 0, the palest, to 1. A masked cell stays white."""
    colours = matplotlib.colormaps[matplotlib.rcParams["image.cmap"]]
    if sum(colours(0.0)) < sum(colours(1.0)):
        colours = colours.reversed()
    axes.grid(False)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.pcolormesh(shades, cmap=colours, vmin=0, vmax=1, edgecolors="white", linewidth=0.5)
    for (i, j), shade in np.ndenumerate(shades.filled(np.nan)):
        style: Look = {"ha": "center", "va": "center", "size": "small", "in_layout": False}
        if not np.isnan(shade):
            style["color"] = "white" if np.mean(colours(shade)[:3]) < 0.48 else "black"
        axes.text(j + 0.5, i + 0.55, cells[i][j].text, **style)


def _sizes_remark(group: Group, rows: list[str]) -> str:
    rankings = group.rankings
    sizes = [panel_title(group, n, r.at_size) for n, r in rankings.items() if r.at_size is not None]
    stopped = {label for ranking in rankings.values() for label in ranking.stopped}
    return (
        f"Scores are from the largest size ({'; '.join(sizes)})." * bool(sizes)
        + ' A cell with "to" gives the size at which that encoding stopped.'
        * bool(stopped & set(rows))
        + " Others that stopped earlier are left out." * bool(stopped - set(rows))
    )


def _cell(group: Group, runs: Summary | None, label: str, ranking: Ranking, even: bool) -> Cell:
    """Its value gives the shade, and is infinite where unsolved runs hide the number."""
    if label in ranking.stopped:
        return Cell(f"to {written(ranking.stopped[label].at_size)}")
    if runs is None:
        return NOT_SUPPORTED
    if label not in ranking.places:
        return PARTLY_SUPPORTED if label in ranking.partial else Cell(CODES["error"])
    if even or not runs.solved:
        cell = par2_cell(runs) if group.options.score == "par2" else median_cell(runs)
        return cell._replace(value=math.inf) if cell.value is None and not runs.crashed else cell
    factor, unsolved = ranking.standings[label].factor, runs.solved + runs.crashed < runs.runs
    return Cell(f"{times(factor)}×{'†' * unsolved}", factor)
