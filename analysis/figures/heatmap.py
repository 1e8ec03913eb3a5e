"""PAR-2 of each encoding under each solver, as a shaded table."""

import textwrap
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm

from ..scores.groups import Group, summarise
from ..tables.grids import NOT_SUPPORTED, PARTLY_SUPPORTED, legend, par2_cell
from ..tables.table import Cell
from .drawing import positive_range, remarks
from .lettering import CHARACTER_EMS, SMALL, printable
from .plot import Entries, Plot
from .ticks import length_ems

_COLUMN_EMS = 4.2  # what a score needs; further solvers go into further panels


def heatmap_figure(group: Group, folder: Path) -> Entries:
    rankings = group.rankings
    par2 = pd.DataFrame({n: r.scores.table[r.ranked].mean() for n, r in rankings.items()})
    par2 = par2.reindex(group.encodings)
    par2 = par2.loc[par2.min(axis=1).sort_values(kind="stable").index]
    low, high = positive_range(par2)
    # Small differences stay faint, and if nothing was solved, all is dark.
    scale = (
        LogNorm(low, max(high, 4 * low)) if group.rows["solved"].any() else LogNorm(low / 2, low)
    )
    shades = np.ma.asarray(scale(np.ma.masked_invalid(par2.clip(lower=low).to_numpy())))
    runs = summarise(
        group.rows[group.rows["status"] != "unsupported"], ["encoding", "configuration"]
    )
    found = dict(zip(runs.index, runs.itertuples(), strict=True))
    cells = [
        [_cell(found.get((label, name)), label in rankings[name].ranked) for name in rankings]
        for label in par2.index
    ]
    em = group.options.em
    ems = group.options.width / em
    labels = [printable(label, min(28, int(0.5 * ems / CHARACTER_EMS))) for label in par2.index]
    left = 1.5 + SMALL * CHARACTER_EMS * max(map(len, labels))
    most = max(1, int((ems - left - 1.3) / _COLUMN_EMS))
    blocks = np.array_split(np.arange(len(rankings)), -(-len(rankings) // most))
    penalised = any("†" in cell.text for row in cells for cell in row)
    remark = remarks(
        group,
        "PAR-2 in seconds; darker is slower.",
        "†: includes unsolved runs, at twice the limit." * penalised,
        legend(list(cells), 0),
    )
    with Plot(
        group.options,
        [""] * len(blocks),
        remark=remark,
        left=left,
        height=1.45 * em * len(labels),
        heading=group.label,
        most_columns=1,
    ) as plot:
        for axes, block in zip(plot.panels, blocks, strict=True):
            colours, part = matplotlib.colormaps["cividis_r"], shades[:, block]
            axes.grid(False)
            axes.pcolormesh(part, cmap=colours, vmin=0, vmax=1, edgecolors="white", linewidth=0.5)
            for (i, j), shade in np.ndenumerate(part.filled(0)):
                text, colour = cells[i][block[j]].text, "white" if shade > 0.5 else "black"
                axes.text(j + 0.5, i + 0.55, text, c=colour, ha="center", va="center", size="small")
            room = max(4, int(length_ems(axes, "x") / len(block) / CHARACTER_EMS) - 1)
            names = [printable(name, 3 * room - 3) for name in par2.columns[block]]
            names = [
                "\n".join(textwrap.wrap(name, room, max_lines=3, placeholder="…")) for name in names
            ]
            axes.set_xticks(np.arange(len(names)) + 0.5, names)
            axes.set_yticks(np.arange(len(labels)) + 0.5, labels)
            axes.set_ylim(len(labels), 0)
            axes.tick_params(length=0)
            axes.spines[:].set_visible(False)
        return plot.save(folder, group.name("heatmap"), group.title("PAR-2 by encoding and solver"))


def _cell(runs: Any, ranked: bool) -> Cell:
    if runs is None:
        return NOT_SUPPORTED
    return par2_cell(runs) if ranked else PARTLY_SUPPORTED
