"""The recovery study: how many of the encoded constraints detection finds again in full."""

import math
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ..figures.heatmap import shade_cells
from ..figures.lettering import RowNames, layout_em
from ..figures.plot import Plot
from ..options import Options
from ..outputs import FigureEntry
from ..scores.records import Experiment
from ..tables.table import Cell, Row, Table, mark_best, number
from ..text import listed, plural
from .study import Study

_FAILED = "†: detection did not finish on some instance, which counts as nothing recovered."


def recovery(experiment: Experiment) -> Study:
    rows = experiment.rows
    planted = rows["planted"].fillna(rows.groupby("instance")["planted"].transform("max"))
    rows = rows.assign(
        planted=planted, recovered=rows["recovered"].where(rows["status"] == "ok", 0)
    )
    applies = rows.loc[rows["status"] != "unsupported"]
    study = Study()
    if left_out := [e for e in rows["encoding"].unique() if e not in set(applies["encoding"])]:
        study.notes.append(f"Left out, as they do not apply: {listed(left_out)}.")
    encodings, methods = (applies[name].unique().tolist() for name in ("encoding", "detection"))
    cells = {key: _share(part) for key, part in applies.groupby(["encoding", "detection"])}
    shares = [[cells.get((label, method), Cell("–")) for method in methods] for label in encodings]
    failed = f" {_FAILED}" if any("†" in cell.text for cell in cells.values()) else ""
    study.tables += [
        Table(
            "recovery",
            "Encoded constraints that detection recovers, in per cent",
            ["encoding", *methods],
            [
                [e, *mark_best(line, highest=True)]
                for e, line in zip(encodings, shares, strict=True)
            ],
            f"Over {plural(applies['instance'].nunique(), 'instance')}, rounded down.{failed}",
        ),
        _counts(applies, methods),
    ]
    grid = pd.DataFrame(shares, index=encodings, columns=methods)
    study.figures.append(partial(_heat_map, options=experiment.options, cells=grid, remark=failed))
    study.findings += [
        f"The {method} method recovers every constraint from "
        f"{sum(cell.value == 100 for cell in grid[method])} of {plural(len(grid), 'encoding')}."
        for method in methods
    ]
    return study


def _share(rows: pd.DataFrame) -> Cell:
    finished = rows["status"] == "ok"
    if not finished.any():
        return Cell(listed(rows["status"].unique()))
    if not (planted := rows["planted"].sum()):
        return Cell("none planted")
    share = 100 * rows["recovered"].sum() / planted
    if finished.all():
        return Cell(str(math.floor(share)), share)
    # An instance that no method finished has an unknown number of constraints.
    known = rows["planted"].notna().all()
    return Cell(f"{math.floor(share)}†", share) if known else Cell("incomplete†")


def _counts(rows: pd.DataFrame, methods: list[str]) -> Table:
    found: dict[tuple[str, str], dict[str, Cell]] = {}
    for row in rows.to_dict("records"):
        line = found.setdefault((row["instance"], row["encoding"]), {"planted": Cell("–")})
        if not math.isnan(row["planted"]):
            line["planted"] = number(row["planted"])
        recovered = number(row["recovered"])
        line[row["detection"]] = recovered if row["status"] == "ok" else Cell(row["status"])
    columns = ["planted", *methods]
    order = {instance: place for place, instance in enumerate(rows["instance"].unique())}
    lines: list[Row] = [
        [*key, *(found[key].get(column, Cell("–")) for column in columns)]
        for key in sorted(found, key=lambda key: order[key[0]])
    ]
    header = ["instance", "encoding", *columns]
    return Table("counts", "Constraints recovered in full", header, lines, keys=2, sections=True)


def _heat_map(
    folder: Path, options: Options, cells: pd.DataFrame, remark: str
) -> list[FigureEntry]:
    labels, lines = cells.index.tolist(), cells.to_numpy().tolist()
    shares = np.array([[cell.value for cell in line] for line in lines], float) / 100
    height = max(len(labels), 3) * 1.4 * layout_em(options)
    xlabel = "recovered (%), by detection method"
    with Plot(options, xlabel=xlabel, height=height, remark=remark.strip()) as plot:
        (axes,) = plot.panels
        shade_cells(axes, np.ma.masked_invalid(shares), lines)
        axes.set_xticks(np.arange(cells.shape[1]) + 0.5, cells.columns)
        RowNames(options, labels).draw(axes, {y + 0.5: label for y, label in enumerate(labels)})
        axes.invert_yaxis()
        return plot.save(folder, "recovery", "Encoded constraints that detection recovers")
