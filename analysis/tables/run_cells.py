"""What a cell says about its runs: a time, a bound, or the code of a failure."""

import math
from collections.abc import Callable

from ..scores.cells import Summary
from ..scores.groups import Group
from ..text import above, seconds
from .table import Cell, Row

CODES = {
    "wrong": "WRONG",
    "error": "ERROR",
    "timeout": "TO",
    "encode-timeout": "ETO",
    "memout": "MO",
    "too-large": "TL",
    "skipped": "skip",
}
NOT_SUPPORTED, PARTLY_SUPPORTED = Cell("n/a"), Cell("part")
NOT_RUN = Cell("·", competes=False)
_MEANINGS = {
    "WRONG": "a wrong answer",
    "ERROR": "a crash, here or on a smaller instance",
    "TO": "timeout",
    "ETO": "the formula was not built in time",
    "MO": "out of memory",
    "TL": "too large to build",
    "skip": "not run, as smaller instances failed",
    "n/a": "unsupported",
    "part": "supports only some of these instances",
    "·": "not run, or not run in full, by the race",
}


def legend(rows: list[Row], keys: int) -> str:
    """The meaning of each code that occurs."""
    texts = {cell.text for row in rows for cell in row[keys:] if isinstance(cell, Cell)}
    words = {word.strip("()") for text in texts for word in text.replace("–", " ").split()}
    meanings = [f"{code}: {meaning}" for code, meaning in _MEANINGS.items() if code in words]
    return "; ".join(meanings) + "." * bool(meanings)


def supported_cell(group: Group, runs: Summary | None, cell: Callable[[Summary], Cell]) -> Cell:
    if runs is None and group.raced:
        return NOT_RUN
    if runs is None or not runs.supported:
        return NOT_SUPPORTED
    if runs.supported == runs.runs:
        return cell(runs)
    return crashed_cell(runs) if runs.crashed or runs.failure == "wrong" else PARTLY_SUPPORTED


def median_cell(runs: Summary) -> Cell:
    if not math.isnan(runs.median):
        return _with_failures(Cell(seconds(runs.median), runs.median), runs)
    if runs.crashed:
        return crashed_cell(runs)
    if math.isnan(runs.median_above):
        return Cell(CODES[runs.failure] + _fraction(runs))
    return Cell(above(runs.median_above) + _fraction(runs))


def mean_cell(runs: Summary) -> Cell:
    if runs.crashed:
        return crashed_cell(runs)
    if not runs.solved:
        return Cell(CODES[runs.failure])
    known = Cell(above(runs.mean_above)) if runs.failure else Cell(seconds(runs.mean), runs.mean)
    return _with_failures(known, runs)


def par2_cell(runs: Summary) -> Cell:
    if runs.crashed:
        return crashed_cell(runs)
    if not runs.solved:
        return Cell(CODES[runs.failure])
    return Cell(seconds(runs.par2) + "†" * bool(runs.failure), runs.par2)


def crashed_cell(runs: Summary) -> Cell:
    return Cell(CODES["wrong" if runs.failure == "wrong" else "error"], competes=False)


def _with_failures(cell: Cell, runs: Summary) -> Cell:
    """A time, followed by how many runs were solved and by any cause other than a timeout."""
    cause = crashed_cell(runs).text if runs.crashed else CODES.get(runs.failure, "TO")
    text = cell.text + _fraction(runs) + f" {cause}" * (cause != "TO")
    return Cell(text, cell.value, competes=cause not in ("WRONG", "ERROR"))


def _fraction(runs: Summary) -> str:
    counted = runs.runs - runs.crashed
    return f" ({runs.solved}/{counted})" if 0 < runs.solved < counted else ""
