"""The rankings: each encoding's verdict and factor against the leader, overall and by size."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

from ..options import Options
from ..scores.comparison import Standing, Verdict
from ..scores.geomean import FEWEST_PAIRS
from ..scores.groups import Group
from ..scores.par2 import penalty
from ..scores.ranking import VIRTUAL_BEST, Ranking
from ..text import listed, plural, seconds, times, written
from .table import Cell, Row, Table, number

Line: TypeAlias = dict[str, Cell | str]  # by the name of the column

_PAR2, _LEADERS, _LIMIT = "PAR-2 (s)", "leader's PAR-2 (s)", "limit (s)"
_FACTOR = "factor (95% interval)"
_SOLVED = "runs solved"
_SCORED = ["solver", "encoding", "rank", "solved", "runs", _PAR2]
_REPLICATED = ["95% low", "95% high", "behind the best"]
_COMPARED = ["verdict", "factor", "factor low", "factor high"]
_FOR_PEOPLE = ["verdict", _FACTOR, "against", _PAR2, _SOLVED]
_IN_HEADING = "size", "against", _LIMIT  # LaTeX prints them once, above their rows
_BLANK = Cell("")


def ranking_table(group: Group) -> Table | None:
    rankings = group.rankings.values()
    if not rankings:
        return None
    lines = [line for ranking in rankings for line in _ranking_lines(ranking)]
    replicated = any("95% low" in line for line in lines)
    uneven = any(_is_uneven(line) for line in lines)
    size = ["size"] * group.climbed
    stored = _SCORED + _REPLICATED * replicated + _COMPARED + [_LEADERS] * uneven
    stored += [*size, _LIMIT] * group.climbed + ["against"]
    title = group.title(f"Ranking by {group.options.score_name}")
    note = _note(group, uneven) + _omissions(group)
    if group.climbed:
        note += " Each line is about the largest size at which that encoding ran."
    shown = ["solver", "encoding", *size, *_FOR_PEOPLE]
    return _table(group.name("ranking"), title, note, lines, shown, stored)


def by_size_table(group: Group) -> Table | None:
    lines = [
        _line(ranking, label, standing)
        for rankings in group.by_size.values()
        for ranking in rankings.values()
        for label, standing in ranking.standings.items()
    ]
    if not lines:
        return None
    keys = ["solver", "size", "encoding"]
    stored = [*keys, *_COMPARED, "pairs", "solved", "runs", _PAR2, _LIMIT, "against"]
    shown = [*keys, *_FOR_PEOPLE, *[_LIMIT] * group.climbed]
    note = f"Each size has its own leader. {_note(group, any(map(_is_uneven, lines)))}"
    title = group.title(f"Verdicts by {group.options.score_name} at each value of {group.size}")
    return replace(_table(group.name("by-size"), title, note, lines, shown, stored), keys=3)


def _table(
    name: str, title: str, note: str, lines: Sequence[Line], shown: list[str], stored: list[str]
) -> Table:
    """People read the `shown` columns, and the CSV file has the `stored` ones."""
    remarks = ["remark"] * any("remark" in line for line in lines)

    def with_columns(header: list[str]) -> Table:
        rows: list[Row] = [[line.get(column, _BLANK) for column in header] for line in lines]
        return Table(
            name,
            title,
            header,
            rows,
            note,
            2,
            sections=True,
            may_shrink=1.6,
            in_heading=_IN_HEADING,
        )

    return replace(with_columns(shown + remarks), csv=with_columns(stored + remarks))


def _ranking_lines(ranking: Ranking) -> list[Line]:
    """The ranked encodings, the virtual best, those without a rank, and those that stopped."""
    lines = []
    for place, (label, own) in enumerate(ranking.advice, 1):
        line = _line(own, label, ranking.standing_of(label))
        if ranking.leader and label in own.places:
            line["rank"] = number(ranking.places.get(label, place))
        if label in own.scores:
            line |= _par2_interval(own, label)
        lines.append(line)
    # After a race, all encodings may share so few runs that their virtual best means nothing.
    if VIRTUAL_BEST in ranking.scores and (
        ranking.even or ranking.totals[VIRTUAL_BEST].runs >= FEWEST_PAIRS
    ):
        line = _line(ranking, VIRTUAL_BEST, None) | _par2_interval(ranking, VIRTUAL_BEST)
        lines.insert(len(ranking.ranked), line)
    return lines


def _line(ranking: Ranking, label: str, standing: Standing | None) -> Line:
    solved, runs, par2, leaders, whole = ranking.totals[label]
    by_par2 = ranking.comparison.rules.score == "par2"  # bold marks the score that ranks
    line: Line = {
        "solver": ranking.configuration,
        "encoding": "virtual best" if label == VIRTUAL_BEST else label,
        "solved": number(solved),
        "runs": number(runs),
        _SOLVED: Cell(f"{solved:,}/{runs:,}", solved),
        _LIMIT: Cell(written(ranking.limit), ranking.limit),
    }
    if ranking.at_size is not None:
        line["size"] = Cell(written(ranking.at_size), ranking.at_size)
    if label in ranking.places or label == VIRTUAL_BEST:
        leads = bool(ranking.leader and standing and standing.verdict == Verdict.BEST) and by_par2
        line[_PAR2] = Cell(seconds(par2) + "‡" * (not whole), par2, best=leads)
        line[_LEADERS] = Cell(seconds(leaders), leaders)
    if standing is None:
        return line
    if ranking.leader is None:
        return line | {"verdict": Cell(Verdict.UNDECIDED.value), "pairs": number(standing.pairs)}
    line |= {"verdict": Cell(standing.verdict.value), "pairs": number(standing.pairs)}
    if label in ranking.places and standing.verdict != Verdict.BEST:
        behind = "yes" if standing.verdict == Verdict.BEHIND else "no"
        line["behind the best"] = Cell("same formulas" if standing.same_formulas else behind)
    if standing.pairs:
        first = standing.verdict == Verdict.BEST and not by_par2
        values = standing.factor, standing.low, standing.high
        for name, value in zip(_COMPARED[1:], values, strict=True):
            line[name] = Cell(times(value), value)
        line[_FACTOR] = Cell(factor_text(standing), standing.factor, best=first)
        line["against"] = ranking.ranked[0]
    if standing.solves_more:
        line["remark"] = "solves more" + ", lower PAR-2" * (par2 < leaders)
    return line


def factor_text(standing: Standing) -> str:
    factor = times(standing.factor)
    if standing.verdict == Verdict.BEST:
        return factor
    if standing.same_formulas:
        return f"{factor} (same formulas)"
    if standing.pairs < FEWEST_PAIRS:
        return f"{factor} ({plural(standing.pairs, 'run')})"
    return f"{factor}{'†' * standing.at_least} ({times(standing.low)}–{times(standing.high)})"


def _par2_interval(ranking: Ranking, label: str) -> Line:
    _, low, high = ranking.scores[label]
    ends = ("95% low", low), ("95% high", high)
    return {name: Cell(seconds(end), end) for name, end in ends if not math.isnan(end)}


def _is_uneven(line: Line) -> bool:
    cell = line.get(_PAR2)
    return isinstance(cell, Cell) and cell.text.endswith("‡")


def _penalty_text(group: Group) -> str:
    if group.climbed:
        return "twice the CPU limit of its size"
    return f"{seconds(penalty(group.limit))} s, twice the CPU limit"


def factor_note(options: Options) -> str:
    if options.score == "par2":
        return (
            "A factor is an encoding's PAR-2 divided by the leader's, on the runs that both have. "
            "With a probability of 95%, all intervals hold at once."
        )
    return (
        "A factor is the geometric mean of the ratios of an encoding's times to the leader's, on "
        "the same instances. After a race, it rests on the runs made once the leader was fixed."
    )


def _note(group: Group, uneven: bool) -> str:
    note = (
        f"{factor_note(group.options)} Behind means shown to be slower. Tied means shown to be "
        f"within {group.options.tie_factor:g}× of the leader, or building the same formulas. PAR-2 "
        f"is the mean time. In both, an unsolved run counts as {_penalty_text(group)}; † marks a "
        "factor that rests on such runs of this encoding."
    )
    if group.options.time == "all":
        note += " Encoding is scored too."
    if group.options.time == "solve":
        note += " Loading is not scored."
    if uneven:
        note += " ‡ marks a PAR-2 on other runs than the leader's, so compare it by its factor."
    return note


def _omissions(group: Group) -> str:
    advice = [pair for ranking in group.rankings.values() for pair in ranking.advice]
    note = " The virtual best takes the fastest encoding for each run."
    if partial := dict.fromkeys(label for label, own in advice if label in own.partial):
        note += f" Not ranked, because they support other or fewer instances: {listed(partial)}."
    if crashing := dict.fromkeys(label for label, own in advice if label in own.crashing):
        note += f" Not ranked, because half of their runs or more crashed: {listed(crashing)}."
    if absent := [e for e in group.experiment.description.encodings if e not in group.encodings]:
        note += f" Left out as unsupported: {listed(absent)}."
    return note
