"""Tables that weigh encodings against each other: the ranking, and those of the papers."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ..scores.groups import Group, configurations, summarise
from ..scores.ranking import VIRTUAL_BEST, Ranking
from ..text import count, listed, plural, seconds
from .grids import NOT_SUPPORTED, legend
from .table import Cell, Row, Table

SPEEDUPS = ("faster TO", "faster 4", "faster 2", "faster 1.5")
SLOWDOWNS = ("slower 1.5", "slower 2", "slower 4", "slower TO")
LEFT_OUT = ("similar", "trivial", "both TO", "n/a")
# Asín et al. leave out what takes "a few seconds" under a limit of 600: read as 3.
_TRIVIAL_SHARE = 3 / 600
_BLANK = Cell("")


def ranking_table(group: Group) -> Table | None:
    rankings = group.rankings.values()
    header = ["solver", "encoding", "rank", "solved", "runs", "PAR-2 (s)"]
    note = (
        f"PAR-2 counts an unsolved run as {seconds(2 * group.rows['cpu_limit'].max())} s, twice "
        "the limit. The virtual best takes the fastest encoding for each run. "
    )
    if any(ranking.scores.replicated for ranking in rankings):
        header += ["95% low", "95% high", "behind the best"]
        note += "Intervals are from a paired bootstrap; behind the best means beyond the noise."
    else:
        note += "There are no intervals, since nothing was replicated: add repetitions or seeds."
    if any(ranking.partial for ranking in rankings):
        note += " An encoding without a rank supports other or fewer instances than the ranked."
    if absent := [e for e in group.experiment.meta["encodings"] if e not in group.encodings]:
        note += f" Left out as unsupported: {listed(absent)}."
    rows = [row[: len(header)] for ranking in rankings for row in _ranking_rows(group, ranking)]
    title = group.title("Ranking by PAR-2")
    return Table(group.name("ranking"), title, header, rows, note, keys=2, sections=True)


def _ranking_rows(group: Group, ranking: Ranking) -> list[Row]:
    name, scores, best = ranking.configuration, ranking.scores, ranking.ranked[0]
    solved = ranking.rows.groupby("encoding")["solved"].sum()
    means = {label: scores.mean(label) for label in (*ranking.ranked, VIRTUAL_BEST)}
    any_solved, twins = ranking.any_solved, ranking.twins()
    rows: list[Row] = []
    for label, (par2, low, high) in means.items():
        place = 1 + sum(means[other].estimate < par2 for other in ranking.ranked)
        placed = any_solved and label != VIRTUAL_BEST
        behind = ""
        if placed and label != best and scores.replicated:
            lags = scores.faster(best, label, group.options.noise_seconds)
            behind = "same formulas" if label in twins else "yes" if lags else "no"
        bounds = [_BLANK if math.isnan(end) else Cell(seconds(end), end) for end in (low, high)]
        rows.append(
            [
                name,
                "virtual best" if label == VIRTUAL_BEST else label,
                _number(place) if placed else _BLANK,
                _number(solved[label]),
                _number(len(scores.table)),
                Cell(seconds(par2), par2, best=placed and place == 1),
                *bounds,
                Cell(behind),
            ]
        )
    for label in ranking.partial:
        own = group.cells.loc[[key[:2] == (name, label) for key in group.cells.index]]
        counts = [_number(own["solved"].sum()), _number(own["supported"].sum())]
        rows.append([name, label, _BLANK, *counts, *[_BLANK] * 4])
    return rows


def speedup_table(group: Group) -> Table | None:
    """Tables 2 and 3 of Asín et al. 2011."""
    baseline, trivial = group.baseline, trivial_seconds(group)
    cells = summarise(group.rows, ["configuration", group.suites, "encoding"])
    sums = (cells["total"] / group.rows["repetition"].nunique()).mask(
        cells["failure"] != "", np.inf
    )
    sums = sums.where(cells["par2"].notna())
    rows: list[Row] = []
    for name in group.configurations:
        times = sums.xs(name).unstack().reindex(group.suites.unique())
        for label in group.encodings:
            if label != baseline and label in times and baseline in times:
                classes = speedup_classes(times[baseline], times[label], trivial)
                faster, slower = [classes[c] for c in SPEEDUPS], [classes[c] for c in SLOWDOWNS]
                numbers = [*faster, sum(faster), *slower, sum(slower)]
                rows.append([name, label, *map(_number, numbers + [classes[c] for c in LEFT_OUT])])
    if not rows:
        return None
    unit = "suite" if (group.rows["suite"] != "").any() else "instance"
    note = (
        f"Of {plural(group.suites.nunique(), unit)}, the number on which {baseline} was faster or "
        "slower than the row's encoding by a factor of at least 4, 2 or 1.5, or on which just one "
        f"of the two was solved (TO). One unsolved run makes the whole {unit} unsolved. Left out "
        f"of the totals: a factor below 1.5 (similar), both under {trivial:g} s (trivial), both "
        "unsolved, and either unsupported (n/a)."
    )
    header = ["solver", "encoding", *SPEEDUPS, "faster total", *SLOWDOWNS, "slower total"]
    title = group.title(f"Speed-up and slow-down of {baseline}")
    return Table(group.name("speedup"), title, [*header, *LEFT_OUT], rows, note, 2, sections=True)


def trivial_seconds(group: Group) -> float:
    chosen = group.options.trivial_seconds
    scaled = _TRIVIAL_SHARE * float(group.rows["cpu_limit"].max())
    return max(scaled, 3 * group.options.noise_seconds) if chosen is None else chosen


def speedup_classes(baseline: pd.Series, other: pd.Series, trivial: float) -> dict[str, int]:
    """How many suites fall in each class. A time is infinite if unsolved, NaN if unsupported."""
    ours, theirs = baseline.to_numpy(float), other.to_numpy(float)
    tests = {
        "n/a": np.isnan(ours) | np.isnan(theirs),
        "both TO": np.isinf(ours) & np.isinf(theirs),
        "faster TO": np.isinf(theirs),
        "slower TO": np.isinf(ours),
        "trivial": np.maximum(ours, theirs) < trivial,
    }
    for factor in 4, 2, 1.5:
        tests[f"faster {factor}"] = (theirs >= factor * ours) & (theirs > ours)
        tests[f"slower {factor}"] = (ours >= factor * theirs) & (ours > theirs)
    classes = np.select(list(tests.values()), list(tests), "similar")
    return {name: int((classes == name).sum()) for name in (*SPEEDUPS, *SLOWDOWNS, *LEFT_OUT)}


def configurations_table(groups: list[Group]) -> Table:
    """Figures 2 and 3 of Biere et al. 2014: one table for all groups, each in rows of its own."""
    names = configurations(groups[0].experiment, pd.concat([group.rows for group in groups]))
    labelled = bool(groups[0].label)
    rows: list[Row] = []
    for group in groups:
        cells = summarise(group.rows, ["encoding", "configuration"])
        found = dict(zip(cells.index, cells.itertuples(), strict=True))
        runs = len(group.rows.drop_duplicates(["instance", "repetition"]))
        for label in group.encodings:
            marked = _most_solved_in_bold([found.get((label, name)) for name in names], runs)
            rows.append([group.label] * labelled + [label, _number(runs), *marked])
    keys = 2 + labelled
    note = "Bold: the most solved in the row, then the least time."
    note += " Times include detection." * bool(groups[0].experiment.meta.get("detection"))
    return Table(
        "configurations",
        "Runs solved (total CPU time of those solved)",
        ["parameters"] * labelled + ["encoding", "runs", *names],
        rows,
        f"{note} {legend(rows, keys)}".strip(),
        keys,
        sections=labelled and len(rows) > len(groups),
        parts=("solved", "supported", "seconds"),
    )


def _most_solved_in_bold(line: list[Any], runs: int) -> list[Cell]:
    """Only a configuration that supports all `runs` can be the best."""
    rivals = [own for own in line if own and own.supported == runs and own.solved]
    best = min(((-own.solved, own.total) for own in rivals), default=None)

    def cell(own: Any) -> Cell:
        whole = own.supported == runs
        text = f"{own.solved}" if whole else f"{own.solved} of {own.supported}"
        text += f" ({seconds(own.total)} s)" if own.solved else ""
        text += {"wrong": " WRONG", "error": " ERROR"}.get(own.failure, "")
        parts = _number(own.solved), _number(own.supported), Cell("", own.total)
        return Cell(text, best=whole and (-own.solved, own.total) == best, parts=parts)

    return [cell(own) if own else NOT_SUPPORTED for own in line]


def _number(value: float) -> Cell:
    return Cell(count(value), value)
