"""PAR-2 of each encoding under each solver, as a shaded table."""

import itertools
import math
import textwrap
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm

from ..outputs import FigureEntry
from ..scores.cells import Summary, by_key, summarise
from ..scores.groups import Group
from ..scores.ranking import Ranking
from ..tables.grids import CODES, NOT_SUPPORTED, PARTLY_SUPPORTED, legend, par2_cell
from ..tables.table import Cell
from ..text import times, written
from .drawing import listed_encodings, panel_title, positive_range, remarks
from .lettering import CHARACTER_EMS, SMALL, layout_em, printable
from .plot import Plot
from .ticks import RowNames, length_ems

_COLUMN_EMS = 4.2  # the least width of a column; solvers that do not fit get another panel
_LEAST_LINE_EMS = 1.05  # the least height of a row; likewise for encodings
_TALLEST_INCHES = 6.5
_RELATIVE = "PAR-2 divided by the leader's, on the runs that both have; darker is slower."


def heatmap_figure(group: Group, folder: Path) -> list[FigureEntry]:
    """If the encodings have different runs, their means cannot be compared, so it shows factors."""
    rankings = group.rankings
    if not rankings:
        return []
    even = all(ranking.even for ranking in rankings.values())
    values = pd.DataFrame({name: _values(ranking, even) for name, ranking in rankings.items()})
    scored = {label for ranking in rankings.values() for label in ranking.labels}
    unscored = {label for ranking in rankings.values() for label in ranking.stopped} - scored
    unscored -= set(group.options.asked_for(group.encodings))
    values = values.reindex([e for e in listed_encodings(group) if e not in unscored]).astype(float)
    low, high = positive_range(values)
    # Small differences stay faint, and if nothing was solved, all is dark.
    solved = group.compared["solved"].any()
    scale = LogNorm(low, max(high, 4 * low)) if solved else LogNorm(low / 2, low)
    shades = np.ma.asarray(scale(np.ma.masked_invalid(values.clip(lower=low).to_numpy())))
    found = {name: by_key(summarise(r.rows, ["encoding"])) for name, r in rankings.items()}
    cells = [
        [_cell(found[name].get(label), label, ranking, even) for name, ranking in rankings.items()]
        for label in values.index
    ]
    em, names = layout_em(group.options), RowNames(group.options, values.index.tolist())
    column_ems = max(_COLUMN_EMS, *(SMALL * CHARACTER_EMS * len(c.text) for r in cells for c in r))
    most = max(1, int((group.options.width / em - names.margin_ems - 1.3) / column_ems))
    blocks = np.array_split(np.arange(len(rankings)), -(-len(rankings) // most))
    tallest = _TALLEST_INCHES / em
    bands = np.array_split(np.arange(len(cells)), math.ceil(len(cells) * _LEAST_LINE_EMS / tallest))
    panels = list(itertools.product(bands, blocks))
    penalised = any("†" in cell.text for row in cells for cell in row)
    remark = remarks(
        group,
        "PAR-2 in seconds; darker is slower." if even else _RELATIVE,
        "†: includes unsolved runs, counted as twice the limit." * penalised,
        legend(list(cells), 0),
        _sizes_remark(rankings, values.index.tolist()),
    )
    with Plot(
        group.options,
        [""] * len(panels),
        remark=remark,
        left=names.margin_ems,
        height=min(1.45 * len(bands[0]), tallest) * em,
        heading=group.label,
        most_columns=1,
    ) as plot:
        for axes, (band, block) in zip(plot.panels, panels, strict=True):
            colours, part = matplotlib.colormaps["cividis_r"], shades[band][:, block]
            axes.grid(False)
            axes.pcolormesh(part, cmap=colours, vmin=0, vmax=1, edgecolors="white", linewidth=0.5)
            for (i, j), shade in np.ndenumerate(part.filled(0)):
                text, colour = cells[band[i]][block[j]].text, "white" if shade > 0.5 else "black"
                axes.text(j + 0.5, i + 0.55, text, c=colour, ha="center", va="center", size="small")
            room = max(4, int(length_ems(axes, "x") / len(block) / CHARACTER_EMS) - 1)
            headings = [
                textwrap.fill(printable(name, 3 * room - 3), room, max_lines=3, placeholder="…")
                for name in values.columns[block]
            ]
            axes.set_xticks(np.arange(len(headings)) + 0.5, headings)
            names.draw(axes, band.tolist(), first=0.5)
            axes.set_ylim(len(bands[0]), 0)
            axes.tick_params(length=0)
            axes.spines[:].set_visible(False)
        return plot.save(folder, group.name("heatmap"), group.title("PAR-2 by encoding and solver"))


def _sizes_remark(rankings: dict[str, Ranking], rows: list[str]) -> str:
    sizes = [panel_title(name, r) for name, r in rankings.items() if r.at_size is not None]
    stopped = {label for ranking in rankings.values() for label in ranking.stopped}
    return (
        f"Scores are from the largest size ({'; '.join(sizes)})." * bool(sizes)
        + ' A cell with "to" gives the size at which that encoding stopped.'
        * bool(stopped & set(rows))
        + " Others that stopped earlier are left out." * bool(stopped - set(rows))
    )


def _values(ranking: Ranking, even: bool) -> pd.Series:
    if even:
        return ranking.table[ranking.ranked].mean()
    return pd.Series({label: ranking.standings[label].factor for label in ranking.ranked})


def _cell(runs: Summary | None, label: str, ranking: Ranking, even: bool) -> Cell:
    if label in ranking.stopped:
        return Cell(f"to {written(ranking.stopped[label].at_size)}")
    if runs is None:
        return NOT_SUPPORTED
    if label not in ranking.places:
        return PARTLY_SUPPORTED if label in ranking.partial else Cell(CODES["error"])
    if even or not runs.solved:
        return par2_cell(runs)
    unsolved = runs.solved + runs.crashed < runs.runs
    return Cell(f"{times(ranking.standings[label].factor)}×{'†' * unsolved}")
