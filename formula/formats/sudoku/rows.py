"""Grouping rows into grids, when an empty row may belong to a grid or separate two."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from ...errors import InputError
from ..causes import broken
from .cells import DELIMITERS, Line, bare, box_shape, clashes, count_up, is_clue, is_ruling

GridRows = tuple[int, ...]  # the positions of one grid's rows
# Below this share of clues, wrongly grouped rows too often show no clash. It lies just below
# the 17 of 81 clues that a 9 by 9 puzzle needs for a unique solution.
_TELLING_SHARE = 0.2


class UncertainError(InputError):
    """The file can be read in more than one way."""

    size = 0


class _Interpretation(NamedTuple):
    """The best way to read the rows up to some position."""

    cost: tuple[int, int]  # grids whose clues clash, then minus the grids without a clue
    rival: int | None = None  # a row at which an equally good reading differs
    grid: GridRows = ()
    before: "_Interpretation | None" = None


def grids_of(lines: list[Line], name: str, reason: str) -> list[list[Line]]:
    """The grids in a block of equally wide rows. `reason` says what ends it, if not the file."""
    block = _RowBlock(lines)
    best = block.readings()
    if (last := best.get(len(lines))) is None:
        return _only_a_title(lines, max(best), name, reason or "the file ends")
    grids = list(_unwound(last))[::-1]
    if any(block.is_spare):
        grids = _certain(block, grids, last, name)
    for rows in grids:
        _require_unbroken([lines[y] for y in rows], name)
    _require_own_rows(block, grids, lines[0].number > 1 or bool(reason), name)
    return [[lines[y] for y in rows] for rows in grids]


class _RowBlock:
    def __init__(self, lines: list[Line]) -> None:
        self.lines, self.size = lines, len(lines[0].cells)
        self.is_empty = [not any(map(is_clue, line.cells)) for line in lines]
        self.is_spare = list(map(_may_be_spare, lines))
        self.clashes = cache(lambda rows: clashes([lines[y].cells for y in rows]))

    def grids_at(self, start: int) -> Iterator[GridRows]:
        """The grids that could start here: with adjacent rows, or an empty row between bands."""
        height = box_shape(self.size)[0]
        for spacer in (0, 1):
            rows = tuple(start + y + spacer * (y // height) for y in range(self.size))
            if rows[-1] >= len(self.lines) or not any(any(self.lines[y].cells) for y in rows):
                continue
            between = {*range(start, rows[-1])} - {*rows}
            if all(self.is_empty[y] and self.is_spare[y] for y in between):
                yield rows

    def readings(self) -> dict[int, _Interpretation]:
        """The best reading up to each position at which a grid could start."""
        best = {0: _Interpretation((0, 0))}
        choice = any(self.is_spare)
        for y in range(len(self.lines)):
            if (old := best.get(y)) is None:
                continue
            clashing, blank = old.cost
            steps = []
            for rows in self.grids_at(y):
                is_blank = all(self.is_empty[row] for row in rows)
                cost = clashing + (choice and self.clashes(rows)), blank - is_blank
                steps.append((rows[-1] + 1, _Interpretation(cost, old.rival, rows, old)))
            if self.is_spare[y]:
                steps.append((y + 1, old))
            for end, new in steps:
                if end not in best or new.cost < best[end].cost:
                    best[end] = new
                elif new.cost == best[end].cost and best[end].rival is None:
                    best[end] = best[end]._replace(rival=(new.grid or best[end].grid or (y,))[0])
        return best

    def evenly_spaced(self) -> set[tuple[GridRows, ...]]:
        """The readings that leave the same number of rows between any two grids."""
        needed = [y for y, spare in enumerate(self.is_spare) if not spare] or [0]
        found = set()
        for first in range(max(needed[0] - self.size + 1, 0), needed[0] + 1):
            for shape in self.grids_at(first):
                span = shape[-1] + 1 - first
                for step in range(span, span + self.size):
                    starts = range(first, needed[-1] + 1, step)
                    grids = tuple(tuple(y - first + start for y in shape) for start in starts)
                    if {y for rows in grids for y in rows}.issuperset(needed) and all(
                        rows in self.grids_at(rows[0]) for rows in grids
                    ):
                        found.add(grids)
        return found


def _may_be_spare(line: Line) -> bool:
    """Whether it may lie outside a grid: an empty row, a puzzle's number, or a header."""
    first, *others = line.cells
    if count_up(line.cells) or is_ruling(line.text):
        return True
    in_table = any(delimiter in line.text for delimiter in DELIMITERS if delimiter != "|")
    return in_table and not (any(others) if is_clue(first) else any(map(is_clue, others)))


def _unwound(reading: _Interpretation) -> Iterator[GridRows]:
    while reading.before is not None:
        yield reading.grid
        reading = reading.before


def _certain(
    block: _RowBlock, grids: list[GridRows], reading: _Interpretation, name: str
) -> list[GridRows]:
    """The reading with the fewest clashes; among equals, the one that is evenly spaced."""
    clashing, doubt = reading.cost[0], reading.rival
    gaps = [(a[-1], b[0]) for a, b in pairwise(grids)]
    uneven = len({below - above for above, below in gaps}) > 1
    even = {found: sum(map(block.clashes, found)) for found in block.evenly_spaced()}
    # A reading with one more clash may be the right one, of a file with one faulty puzzle.
    near = [found for found, count in even.items() if count <= clashing + 1]
    clues = sum(is_clue(cell) for line in block.lines for cell in line.cells)
    if clues >= _TELLING_SHARE * len(grids) * block.size**2:
        if doubt is None and not uneven:
            return grids
        if len(equal := [found for found in near if even[found] == clashing]) == 1:
            return list(equal[0])
    if doubt is None and all(list(found) == grids for found in near):
        return grids
    raise _uncertain(block, doubt or 0, name)


def _require_own_rows(block: _RowBlock, grids: list[GridRows], titled: bool, name: str) -> None:
    """Refuses a grid that may have lost a row and taken the empty row beside it instead."""
    spaced = any(b[0] > a[-1] + 1 for a, b in pairwise(grids))
    inside = {y for rows in grids for y in rows}
    for rows in grids:
        for edge, beyond in ((rows[0], rows[0] - 1), (rows[-1], rows[-1] + 1)):
            if not (block.is_empty[edge] and block.is_spare[edge]):
                continue
            if beyond in inside and (spaced or block.clashes(rows) or (titled and len(grids) == 2)):
                raise _uncertain(block, edge, name)
            if titled and beyond in (-1, len(block.lines)) and block.clashes(rows):
                raise _uncertain(block, edge, name)


def _uncertain(block: _RowBlock, row: int, name: str) -> UncertainError:
    cause = (
        "cannot tell which empty rows near here belong to a grid; check that each grid is whole, "
        "and put a title in place of the empty rows between them"
    )
    error = UncertainError(str(broken(name, block.lines[row].number, cause)))
    error.size = block.size
    return error


def _only_a_title(lines: list[Line], start: int, name: str, reason: str) -> list[list[Line]]:
    """One short line, such as 2024, may be a title. More than that is an unfinished grid."""
    size, text = len(lines[0].cells), bare(lines[0].text)
    if not any(any(line.cells) for line in lines):  # the empty rows of a table, around a title
        return []
    if len(lines) == 1 and (text.isalpha() or (size < 8 and text.isdigit())):
        return []
    if len(lines) >= 2 * size and any(map(_may_be_spare, lines)):
        reason += "; an earlier grid may lack a row, or have one too many"
    count = len(lines) - start
    cause = f"the grid that starts here has {count} of its {size} rows, and then {reason}"
    raise broken(name, lines[start].number, cause)


def _require_unbroken(rows: list[Line], name: str) -> None:
    """A gap inside a band, with clues that clash, shows that two grids have run together."""
    height = box_shape(len(rows))[0]
    gaps = [y for y in range(1, len(rows)) if rows[y].number > rows[y - 1].number + 1]
    odd = [y for y in gaps if y % height]
    if odd and len(gaps) < len(rows) - 1 and clashes([row.cells for row in rows]):
        cause = f"the grid that starts here breaks off after {odd[0]} of its {len(rows)} rows"
        raise broken(name, rows[0].number, cause)
