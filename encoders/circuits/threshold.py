"""Monotone circuits for threshold-2, "two or more inputs are true" (Krapivin et al. 2026, 3.3).

- `adleman`: OR each row and each column of a grid, and recursively test for two true rows or
  columns. 2n + 2 sqrt(n) + O(n^(1/4)) gates. Each step takes the best grid or a unary counter.
- `multipartite`: the inputs are edges of a complete multipartite graph; OR those at each vertex,
  and ask for two vertices in a part or vertices in three parts. 2n + sqrt(2n) + O(n^(1/3)) gates.
  The number of parts, three or more, is the one that gives the fewest gates.
- `multipartite-published`: the same with the paper's parts, without unused vertices.

Counted for every n up to 40,000, `multipartite` first has fewer gates than `adleman` at n = 21 (51
against 53), and always from n = 871. With the published parts, these points are 43 and 11,557.

One difference: threshold-3 of the p parts is a unary counter of 5p - 13 gates, while the paper
cites a circuit of 3p + O(p^(2/3)). p is about n^(1/6), so the asymptotic bound still holds.
"""

import math
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...formula.errors import InputError, unknown
from ...formula.seeded import Seeded
from ..products.grid import Grid, rectangle_widths
from ..products.multipartite import Parts, balanced_parts, edges, published_parts
from .monotone import Circuit, Wires

CIRCUITS = ("adleman", "multipartite", "multipartite-published")

_ALL_PAIRS_UP_TO = 1000
_SAMPLES = 256  # of each kind
_WORDS_AT_ONCE = 1 << 20


def gate_count(name: str, n: int) -> int:
    """The gates of `build(name, n)`, computed without building."""
    parts = _parts(name, n)
    return _adleman_plan(n)[0] if parts is None else _multipartite_gates(n, parts)


def build(name: str, n: int) -> Circuit:
    parts = _parts(name, n)
    circuit, x = Circuit(n), np.arange(n, dtype=np.int32)
    if parts is None:
        _adleman(circuit, x, with_any=False)
    else:
        _multipartite(circuit, x, parts)
    return circuit


def check(name: str, n: int) -> bool:
    """Whether the built circuit has the counted gates and evaluates to threshold-2."""
    circuit = build(name, n)
    return circuit.gates == gate_count(name, n) and is_threshold_2(circuit)


def is_threshold_2(circuit: Circuit) -> bool:
    """Whether single inputs give 0 and pairs give 1, which for a monotone circuit is a proof.

    Up to 1,000 inputs all of them are tried; above that, seeded samples.
    """
    n = circuit.inputs
    first, second = np.triu_indices(n) if n <= _ALL_PAIRS_UP_TO else _sampled_pairs(circuit)
    at_once = 64 * max(1, _WORDS_AT_ONCE // n)
    for start in range(0, len(first), at_once):
        a, b = first[start : start + at_once], second[start : start + at_once]
        word, bit = np.divmod(np.arange(len(a), dtype=np.uint64), np.uint64(64))
        inputs = np.zeros((n, int(word[-1]) + 1), np.uint64)
        for true in (a, b):
            np.bitwise_or.at(inputs, (true, word), np.uint64(1) << bit)
        if not np.array_equal(circuit.evaluate(inputs)[word] >> bit & np.uint64(1), a != b):
            return False
    return True


def _sampled_pairs(circuit: Circuit) -> NDArray[np.intp]:
    """Sample single inputs, random pairs, and pairs that feed one gate, which are the hardest."""
    seeded, n = Seeded("circuit", circuit.inputs), circuit.inputs
    siblings = np.hstack([np.stack(operands) for _, *operands in circuit.batches])
    siblings = siblings[:, (siblings < n).all(axis=0)]

    def below(bound: int) -> NDArray[np.intp]:
        return (seeded.uniform(_SAMPLES) * bound).astype(np.intp)

    alone = np.append(below(n)[2:], (0, n - 1))
    return np.hstack([[alone, alone], [below(n), below(n)], siblings[:, below(siblings.shape[1])]])


def _parts(name: str, n: int) -> Parts | None:
    if name not in CIRCUITS:
        raise unknown("circuit", name, CIRCUITS)
    if n < 2:
        raise InputError(f"a threshold-2 circuit needs 2 or more inputs, not {n}")
    if name == "multipartite":
        return min(balanced_parts(n, fewest=3), key=lambda parts: _multipartite_gates(n, parts))
    return None if name == "adleman" else published_parts(n)


def _unary_counter(circuit: Circuit, x: Wires, t: int) -> Iterator[Wires]:
    """For j = 1..t in turn, whether j of all but the last t - j inputs are true."""
    spare, reached = len(x) - t, x
    for j in range(t):
        window = x[j : j + spare + 1]
        reached = circuit.both(reached, window) if j else window.copy()
        for i in range(spare):
            reached[i + 1 : i + 2] = circuit.either(reached[i : i + 1], reached[i + 1 : i + 2])
        yield reached[-1:]


def _unary_counter_gates(n: int, t: int) -> int:
    return (n - t) + (t - 1) * (2 * (n - t) + 1)


def _adleman(circuit: Circuit, x: Wires, with_any: bool) -> tuple[Wires, Wires]:
    """Wires for "at least one" (only if `with_any`, at one more gate) and for "at least two"."""
    grid = _adleman_plan(len(x))[1]
    if grid is None:
        any_but_last, two = _unary_counter(circuit, x, 2)
        return circuit.either(any_but_last, x[-1:]) if with_any else x[:0], two
    rows, columns = (circuit.any_by_group(x, places) for _, places in grid.projections())
    one, two_rows = _adleman(circuit, rows, with_any)
    return one, circuit.either(two_rows, _adleman(circuit, columns, with_any=False)[1])


@lru_cache(maxsize=1 << 16)
def _adleman_plan(n: int) -> tuple[int, Grid | None]:
    gates, grid = _unary_counter_gates(n, 2), None
    for width in rectangle_widths(n) if n > 4 else ():
        sides = (width, math.ceil(n / width))
        with_grid = 2 * n + 1 + sum(_adleman_plan(side)[0] - side for side in sides)
        if with_grid < gates:
            gates, grid = with_grid, Grid(n, sides)
    return gates, grid


def _multipartite(circuit: Circuit, x: Wires, parts: Parts) -> None:
    y = circuit.any_by_group(np.tile(x, 2), np.concatenate(edges(len(x), parts)))
    three_parts = len(parts) > 2
    summaries = [
        _adleman(circuit, part, with_any=three_parts) if len(part) > 1 else (part, part[:0])
        for part in np.split(y, np.cumsum(parts)[:-1])
    ]
    z, violations = (np.concatenate(wires) for wires in zip(*summaries, strict=True))
    if three_parts:
        *_, three = _unary_counter(circuit, z, 3)
        violations = np.append(violations, three)
    circuit.any_by_group(violations, np.zeros_like(violations))


def _multipartite_gates(n: int, parts: Parts) -> int:
    three_parts = len(parts) > 2
    gates = 2 * n - sum(parts)
    for size, times in Counter(parts).items():
        if size > 1:  # its threshold-2, its z, and the OR that takes it to the output
            gates += times * (_adleman_plan(size)[0] + three_parts + 1)
    return gates + (_unary_counter_gates(len(parts), 3) if three_parts else -1)
