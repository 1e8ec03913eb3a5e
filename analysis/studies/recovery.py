"""The recovery study: how many of the encoded constraints detection finds again in full."""

import math
from functools import partial
from pathlib import Path

import pandas as pd

from ..figures.lettering import printable
from ..figures.plot import Plot
from ..options import Options
from ..outputs import FigureEntry
from ..scores.records import Experiment
from ..tables.table import Cell, Row, Table, mark_best
from ..text import count, listed, plural
from .common import Study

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
            line["planted"] = Cell(count(row["planted"]), row["planted"])
        recovered = Cell(count(row["recovered"]), row["recovered"])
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
    labels = [printable(label, 28) for label in cells.index]
    height = max(len(labels), 3) * 1.4 * options.em
    xlabel = "recovered (%), by detection method"
    with Plot(options, xlabel=xlabel, height=height, remark=remark.strip()) as plot:
        (axes,) = plot.panels
        lines = cells.to_numpy().tolist()
        values = [[math.nan if c.value is None else c.value for c in line] for line in lines]
        axes.grid(False)
        axes.pcolormesh(values, cmap="Blues", vmin=-8, vmax=115, edgecolors="white", linewidth=0.5)
        for y, line in enumerate(lines):
            for x, cell in enumerate(line):
                colour = "white" if (cell.value or 0) > 60 else "black"
                axes.text(
                    x + 0.5,
                    y + 0.5,
                    cell.text,
                    ha="center",
                    va="center_baseline",
                    color=colour,
                    size="small",
                )
        axes.set_xticks([x + 0.5 for x in range(cells.shape[1])], cells.columns)
        axes.set_yticks([y + 0.5 for y in range(len(labels))], labels)
        axes.invert_yaxis()
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        return plot.save(folder, "recovery", "Encoded constraints that detection recovers")
