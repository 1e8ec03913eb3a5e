"""Gates of monotone circuits for threshold-2, beside Sergeev's lower bounds."""

import math
from functools import partial

import numpy as np
import pandas as pd

from ..scores.records import Experiment
from ..tables.table import Row, Table, mark_best
from ..text import count
from .curves import Bound, Curves
from .study import Study, count_cell, tabled_sizes

# Both as Krapivin, Przybocki and Subercaseaux (2026) quote them.
SERGEEV_BOUNDS = (
    Bound(
        "bound, any circuit", 2, lambda n: 2 * n + np.sqrt((2 * n - 4) / 3) - 19 / 6, (0, (5, 2))
    ),
    Bound("bound, single level", 2, lambda n: 2 * n + 2 * np.sqrt(n + 11) - 10, (0, (1, 2))),
)
_FORMULAS = (
    "Sergeev's bounds: 2n + √((2n − 4)/3) − 19/6 for any monotone circuit, and "
    "2n + 2√(n + 11) − 10 for one with a single level of AND gates, such as Adleman's."
)


def circuits(experiment: Experiment) -> Study:
    rows = experiment.rows.drop_duplicates(["n", "circuit"])
    gates = rows.pivot(index="n", columns="circuit", values="gates")[rows["circuit"].unique()]
    curves = Curves(gates, gates.columns.tolist(), SERGEEV_BOUNDS, _FORMULAS)
    title = "Gates above 2n in monotone circuits for threshold-2"
    draw = partial(curves.draw, options=experiment.options, name="gates", title=title)
    return Study(
        tables=[_gates(rows, gates)],
        figures=[partial(draw, unit="gates", view="above 2n")],
        findings=[
            _when_it_wins(str(name), gates[name], gates["adleman"])
            for name in gates.columns
            if name != "adleman" and "adleman" in gates
        ],
    )


def _gates(rows: pd.DataFrame, gates: pd.DataFrame) -> Table:
    shown, remark = tabled_sizes(gates.index)
    checked = rows["checked"].fillna(False).groupby(rows["n"]).all()
    lines: list[Row] = [
        [
            count_cell(n),
            *mark_best(map(count_cell, gates.loc[n].to_numpy().ravel())),
            *(count_cell(_whole_gates(bound, n)) for bound in SERGEEV_BOUNDS),
            "yes" if checked[n] else "no",
        ]
        for n in shown
    ]
    header = ["n", *gates.columns, *(bound.label for bound in SERGEEV_BOUNDS), "evaluated"]
    note = f"{_FORMULAS} “Evaluated” says if the row's circuits were built and checked.{remark}"
    return Table("gates", "Gates in monotone circuits for threshold-2", header, lines, note)


def _whole_gates(bound: Bound, n: int) -> float:
    return math.ceil(bound.at(np.array(float(n))) - 1e-9) if n >= bound.least_n else math.nan


def _when_it_wins(name: str, gates: pd.Series, adleman: pd.Series) -> str:
    saved = (adleman - gates).dropna()
    wins, others = saved.index[saved > 0], saved.index[saved <= 0]
    if wins.empty:
        return f"{name} is not smaller than Adleman's circuit at any n counted."
    lasting = wins if others.empty else wins[wins > others.max()]
    if lasting.empty:
        return (
            f"{name} is smaller than Adleman's circuit at n = {count(wins[0])}, "
            f"but not at n = {count(others.max())}, the largest counted."
        )
    text = f"{name} is smaller than Adleman's circuit at every n counted from {count(lasting[0])}"
    if not others.empty:
        text += f" (not at {count(others.max())}"
        text += ")" if wins[0] == lasting[0] else f"; first at {count(wins[0])})"
    return f"{text}, by {count(saved.iloc[-1])} at n = {count(saved.index[-1])}."
