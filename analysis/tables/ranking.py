"""The ranking: each encoding's PAR-2, and its verdict and factor against the leader."""

import math

from ..scores.comparison import Verdict
from ..scores.groups import Group
from ..scores.ranking import VIRTUAL_BEST, Ranking
from ..text import listed, seconds, times
from .table import Cell, Row, Table, number

_FIRST = ["solver", "encoding", "rank", "solved", "runs", "PAR-2 (s)"]
_REPLICATED = ["95% low", "95% high", "behind the best"]
_COMPARED = ["verdict", "factor", "factor low", "factor high"]
_LEADERS = "leader's PAR-2 (s)"
_BLANK = Cell("")


def ranking_table(group: Group) -> Table | None:
    rankings = group.rankings.values()
    if not rankings:
        return None
    scores = [score for ranking in rankings for score in ranking.scores.values()]
    replicated = any(not math.isnan(score.par2.low) for score in scores)
    uneven = not all(score.whole for score in scores)
    header = _FIRST + _REPLICATED * replicated + _COMPARED + [_LEADERS] * uneven
    rows: list[Row] = [
        [line.get(name, _BLANK) for name in header]
        for ranking in rankings
        for line in _lines(ranking)
    ]
    title, note = group.title("Ranking by PAR-2"), _note(group, replicated, uneven)
    # A verdict should stand beside its score.
    return Table(
        group.name("ranking"), title, header, rows, note, 2, sections=True, may_shrink=1.25
    )


def _lines(ranking: Ranking) -> list[dict[str, Cell | str]]:
    """The ranked, the virtual best, and then those without a rank."""
    lines = []
    counted = ranking.scored_rows.groupby("encoding"), ranking.rows.groupby("encoding")
    counts = [(rows["solved"].sum(), rows["par2"].count()) for rows in counted]
    for label in (*ranking.scores, *ranking.partial, *ranking.crashing):
        solved, runs = counts[label != VIRTUAL_BEST]
        line: dict[str, Cell | str] = {
            "solver": ranking.configuration,
            "encoding": "virtual best" if label == VIRTUAL_BEST else label,
            "solved": number(solved[label]),
            "runs": number(runs[label]),
        }
        if label in ranking.scores:
            line |= _score(ranking, label)
        lines.append(line if label == VIRTUAL_BEST else line | _standing(ranking, label))
    return lines


def _score(ranking: Ranking, label: str) -> dict[str, Cell]:
    (par2, low, high), leader, whole = ranking.scores[label]
    place = ranking.places.get(label) if ranking.leader else None
    cells = {"PAR-2 (s)": Cell(seconds(par2) + "‡" * (not whole), par2, best=place == 1)}
    if place:
        cells["rank"] = number(place)
    for name, value in ("95% low", low), ("95% high", high), (_LEADERS, leader):
        if not math.isnan(value):
            cells[name] = Cell(seconds(value), value)
    return cells


def _standing(ranking: Ranking, label: str) -> dict[str, Cell]:
    if ranking.leader is None:
        return {"verdict": Cell(Verdict.UNDECIDED.value)}
    standing = ranking.standings[label]
    cells = {"verdict": Cell(standing.verdict.value)}
    if label in ranking.places and label != ranking.leader:
        behind = "yes" if standing.verdict == Verdict.BEHIND else "no"
        cells["behind the best"] = Cell("same formulas" if standing.same_formulas else behind)
    if standing.pairs:
        values = standing.factor, standing.low, standing.high
        for name, value in zip(_COMPARED[1:], values, strict=True):
            cells[name] = Cell(times(value), value)
    return cells


def _note(group: Group, replicated: bool, uneven: bool) -> str:
    rankings = group.rankings.values()
    note = (
        f"PAR-2 counts an unsolved run as {seconds(2 * group.limit)} s, twice the limit. The "
        "virtual best takes the fastest encoding for each run. The factor is an encoding's PAR-2 "
        "over the leader's, on the runs that both have; all its intervals hold together with 95% "
        f"confidence. Tied: shown to be within {group.options.tie_factor:g}×, or the same "
        "formulas. Behind: shown to be slower."
    )
    if not replicated:
        note += " PAR-2 has no intervals, since nothing was replicated: add repetitions or seeds."
    if group.options.time == "solve":
        note += " Loading is not scored."
    if uneven:
        note += (
            " ‡: on other runs than the leader's line, as the race dropped it or a run crashed; "
            "compare it with the leader's PAR-2 on those runs, in the last column."
        )
    if any(ranking.partial for ranking in rankings):
        note += " An encoding without a rank supports other or fewer instances than the ranked."
    if crashing := dict.fromkeys(label for ranking in rankings for label in ranking.crashing):
        note += f" Without a rank, as errors took most of their runs: {listed(crashing)}."
    if absent := [e for e in group.experiment.description.encodings if e not in group.encodings]:
        note += f" Left out as unsupported: {listed(absent)}."
    return note
