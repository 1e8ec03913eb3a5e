"""The size study: clauses and auxiliaries against n, lower bounds, and crossover points."""

import itertools
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..scores.records import Experiment
from ..tables.table import Cell, Row, Table, mark_best
from ..text import count, file_stem, listed
from .curves import Bound, Curves, View
from .study import Drawing, Study, count_cell, tabled_sizes

# The first bound is drawn from n = 8, since at n = 6 the nested encoding's 12 clauses are below it.
AT_MOST_ONE_BOUNDS = (
    Bound("bound 2n + √(n+1) − 2", 8, lambda n: 2 * n + np.sqrt(n + 1) - 2, (0, (5, 2))),
    Bound("bound 2n + √n − 2, arc consistent", 7, lambda n: 2 * n + np.sqrt(n) - 2, (0, (1, 3))),
)
_CHOOSERS = ("smallest", "smallest-propagating")
_MOST_PLOTTED_BOUNDS = 8  # each gets up to three figures, which the report must hold


class Stretch(NamedTuple):
    """The counted sizes from `first` to `last`, at which these encodings are the smallest."""

    first: int
    last: int
    encodings: list[str]


def sizes(experiment: Experiment) -> Study:
    encodings = experiment.description.encodings
    names = {label: used.catalogue_name for label, used in encodings.items()}
    rows = experiment.rows.drop_duplicates(["bound", "n", "encoding"])
    rows = rows.assign(name=rows["encoding"].map(names))
    # Earlier releases wrote False for a user's own encoding, although nothing was known.
    rows["arc_consistent"] = rows["arc_consistent"].mask((rows["name"] == "") & _nontrivial(rows))
    # Fixed bounds in order, and then the fractions of n.
    rows = rows.sort_values(
        "bound", kind="stable", key=lambda bounds: pd.to_numeric(bounds, errors="coerce")
    )
    study = Study()
    if native := [label for label, name in names.items() if name == "native"]:
        study.notes.append(f"Left out, as it adds no clauses: {listed(native)}.")
    rows = rows.loc[rows["name"] != "native"]
    counted = rows.loc[rows["clauses"].notna()]
    if counted.empty:
        study.notes.append("No encoding could be counted at any of these sizes.")
        return study
    by_bound = {str(bound): part for bound, part in counted.groupby("bound", sort=False)}
    study.tables += [_counts(rows, measure) for measure in ("clauses", "auxiliaries")]
    study.tables += [_crossovers(by_bound), _choices(counted)]
    study.findings += [_finding(bound, part) for bound, part in by_bound.items()]
    for bound, part in itertools.islice(by_bound.items(), _MOST_PLOTTED_BOUNDS):
        study.figures += _figures(experiment, bound, part)
    if len(by_bound) > _MOST_PLOTTED_BOUNDS:
        study.notes.append(f"Only the first {_MOST_PLOTTED_BOUNDS} values of k are plotted.")
    return study


def smallest_stretches(clauses: pd.DataFrame) -> list[Stretch]:
    """The smallest encodings as n grows. In a tie, those that stay smallest longest are named."""
    smallest = clauses.eq(clauses.min(axis=1), axis=0)
    found: list[Stretch] = []
    for n, row in zip(smallest.index, smallest.to_numpy(), strict=True):
        leaders = smallest.columns[row].tolist()
        if staying := [label for label in leaders if found and label in found[-1].encodings]:
            found[-1] = Stretch(found[-1].first, n, staying)
        elif leaders:
            found.append(Stretch(n, n, leaders))
    return found


def _wide(rows: pd.DataFrame, measure: str = "clauses") -> pd.DataFrame:
    wide = rows.pivot(index="n", columns="encoding", values=measure)
    return wide[rows["encoding"].unique()]


def _constructions(rows: pd.DataFrame) -> pd.DataFrame:
    """Leave out the encodings that only choose another, unless that would leave nothing."""
    constructions = rows.loc[~rows["name"].isin(_CHOOSERS)]
    return rows if constructions.empty else constructions


def _propagating(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.loc[rows["arc_consistent"].fillna(False)]


def _unknown(rows: pd.DataFrame) -> pd.DataFrame:
    """The encodings that may or may not be arc consistent: those of the user."""
    return rows.loc[rows["arc_consistent"].isna()]


def _counts(rows: pd.DataFrame, measure: str) -> Table:
    shown, remark = tabled_sizes(rows["n"])
    lines: list[Row] = []
    for bound, part in rows.loc[rows["status"] != "unsupported"].groupby("bound", sort=False):
        wide = _wide(part, measure).reindex(shown)
        status = _wide(part, "status").reindex(shown)
        columns = [
            mark_best(
                Cell(why) if isinstance(why, str) and np.isnan(value) else count_cell(value)
                for value, why in zip(values, reasons, strict=True)
            )
            for values, reasons in zip(wide.to_numpy(float), status.to_numpy(), strict=True)
        ]
        lines += [[f"k = {bound}", *line] for line in zip(wide.columns, *columns, strict=True)]
    return Table(
        measure,
        f"{measure.capitalize()} for at most k of n inputs",
        ["bound", "encoding", *(f"n = {count(n)}" for n in shown)],
        lines,
        f"The fewest are bold. A dash or a missing row means the encoding does not apply.{remark}",
        keys=2,
        sections=True,
    )


def _crossovers(by_bound: dict[str, pd.DataFrame]) -> Table:
    lines: list[Row] = []
    unknown: list[str] = []
    for bound, part in by_bound.items():
        part = _constructions(part.loc[_nontrivial(part)])
        unknown += (own := _unknown(part)["encoding"].tolist())
        known = "known to be arc consistent" if own else "arc consistent"
        for among, rows in ("all", part), (known, _propagating(part)):
            clauses = _wide(rows)
            lines += [
                [
                    f"k = {bound}",
                    among,
                    listed(stretch.encodings, most=2),
                    count_cell(stretch.first),
                    count_cell(stretch.last),
                    count_cell(clauses[stretch.encodings[0]][stretch.last]),
                ]
                for stretch in smallest_stretches(clauses)
            ]
    note = (
        "Only this experiment's encodings are compared, without those that choose another. Only "
        "its sizes were counted, so a crossover lies between the end of one row and the start of "
        "the next."
    )
    if unknown:
        note += (
            f" Arc consistency is unknown here for {listed(dict.fromkeys(unknown))}; "
            "an experiment of kind properties measures it."
        )
    return Table(
        "crossovers",
        "Crossover points: the encoding with the fewest clauses",
        ["bound", "among", "fewest clauses", "from n", "to n", "clauses at the end"],
        lines,
        note,
        keys=3,
        sections=True,
    )


def _choices(rows: pd.DataFrame) -> Table:
    shown, remark = tabled_sizes(rows["n"])
    rows = rows.loc[(rows["chosen"] != "") & rows["n"].isin(shown)]
    rows = rows.iloc[np.lexsort([pd.factorize(rows[key])[0] for key in ("encoding", "bound")])]
    columns = (rows[name] for name in ("bound", "encoding", "n", "clauses", "chosen"))
    lines: list[Row] = [
        [f"k = {bound}", label, count_cell(n), count_cell(clauses), chosen]
        for bound, label, n, clauses, chosen in zip(*columns, strict=True)
    ]
    header = ["bound", "encoding", "n", "clauses", "chose"]
    return Table("choices", "What was chosen", header, lines, remark.strip(), 2, sections=True)


def _finding(bound: str, rows: pd.DataFrame) -> str:
    def leaders(part: pd.DataFrame) -> str:
        fewest = part["clauses"].min()
        names = listed(part.loc[part["clauses"] == fewest, "encoding"], most=2)
        return f"{names} ({count_cell(fewest).text})"

    largest = _constructions(rows.loc[rows["n"] == rows["n"].max()])
    text = f"k = {bound}, n = {count(rows['n'].max())}: fewest clauses {leaders(largest)}"
    propagating = _propagating(largest)
    fewest = propagating["clauses"].min()
    if fewest > largest["clauses"].min():
        unknown = _unknown(largest.loc[largest["clauses"] < fewest])
        if unknown.empty:
            text += f"; among the arc consistent, {leaders(propagating)}"
        else:
            text += (
                f"; among those known to be arc consistent, {leaders(propagating)}; "
                f"arc consistency is unknown for {listed(unknown['encoding'])}"
            )
    return text + "."


def _nontrivial(rows: pd.DataFrame) -> pd.Series:
    """The rows whose bound is not trivial. The others give the same clauses in every encoding."""
    return (rows["k"] >= 1) & (rows["k"] <= rows["n"] - 2)


def _figures(experiment: Experiment, bound: str, rows: pd.DataFrame) -> list[Drawing]:
    rows = _constructions(rows.loc[_nontrivial(rows)])
    if rows.empty:
        return []
    options, clauses = experiment.options, _wide(rows)
    named, remark = clauses.columns.tolist(), ""
    if options.best != "all" and len(named) > options.best + 1:
        last = rows.sort_values(["n", "clauses"], ascending=[False, True])
        last = last.drop_duplicates("encoding")
        named = [*last["encoding"][: options.best], *_propagating(last)["encoding"][:1]]
        named = list(dict.fromkeys(named))
        remark = "The legend names the smallest encodings at the largest n, and the smallest "
        remark += "that is known to be arc consistent. "
    at_most_one = AT_MOST_ONE_BOUNDS if (rows["k"] == 1).all() else ()
    every_k = Bound("bound n", rows["n"].min(), lambda n: n, (0, (6, 1.5, 1, 1.5)))
    auxiliaries = _wide(rows, "auxiliaries")
    without = [label for label in named if not auxiliaries[label].any()]
    none = f"No auxiliaries: {listed(without)}." if without else ""

    def figure(curves: Curves, unit: str, view: View) -> Drawing:
        title = f"{unit.capitalize()} {view}, k = {bound}"
        name = file_stem(f"{unit} {view} k {bound}")
        draw = replace(curves, heading=f"k = {bound}").draw
        return partial(draw, options=options, name=name, title=title, unit=unit, view=view)

    figures = [
        figure(
            Curves(clauses, named, [every_k, *at_most_one], how_named=remark),
            "clauses",
            "per input",
        )
    ]
    near = [label for label in named if _near_2n(clauses[label])]
    if at_most_one and near:
        close_up = "The legend names the encodings within 8√n of 2n." * (
            len(near) < clauses.shape[1]
        )
        figures.append(
            figure(Curves(clauses, near, at_most_one, how_named=close_up), "clauses", "above 2n")
        )
    if len(without) < len(named):
        figures.append(
            figure(
                Curves(auxiliaries, named, (), none, how_named=remark), "auxiliaries", "per input"
            )
        )
    return figures


def _near_2n(clauses: pd.Series) -> bool:
    n = clauses.dropna().index[-1]
    return bool(clauses[n] <= 2 * n + 8 * n**0.5)
