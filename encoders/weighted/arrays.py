"""Exact sums in arrays, and rows of unequal length laid end to end."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Typed as 64-bit, but holding Python's integers where those would overflow.
Sums: TypeAlias = NDArray[np.int64]
Positions: TypeAlias = NDArray[np.intp]

_CELLS_AT_ONCE = 1 << 15


def exact(weights: Sequence[int]) -> Sums:
    """The weights in an array in which a few times their total is still exact."""
    return np.array(weights, np.int64 if sum(weights) < 1 << 60 else object)


def run_starts(*columns: NDArray[np.integer]) -> NDArray[np.bool_]:
    """Which rows differ from the row before them."""
    first = np.zeros(len(columns[0]), bool)
    first[:1] = True
    for column in columns:
        first[1:] |= column[1:] != column[:-1]
    return first


class Cells(NamedTuple):
    """For each cell of some rows, its row and its place in that row."""

    row: Positions
    place: Positions


def ragged(lengths: Positions) -> Iterator[Cells]:
    """The cells of rows with these lengths, in batches of whole rows that stay in the cache."""
    ends, first = lengths.cumsum(), 0
    while first < len(lengths):
        done = ends[first] - lengths[first]
        stop = max(first + 1, int(ends.searchsorted(done + _CELLS_AT_ONCE, "right")))
        part = lengths[first:stop]
        place = np.arange(done, ends[stop - 1]) - (ends[first:stop] - part).repeat(part)
        yield Cells(np.arange(first, stop).repeat(part), place)
        first = stop
