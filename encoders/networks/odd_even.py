"""Batcher's odd-even merge sort, without padding and without unused gates.

These are HMerge and HSort of Asín et al. (2011, section 3), simplified by the false inputs that pad
them to a power of two. Their SMerge is an HMerge whose upper outputs are unused.

A `need` says which clauses each wire needs, in one byte per wire: UP, DOWN or BOTH (see
parts/template.py), or 0 if no constrained output depends on the wire.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...formula.cnf import Formula, Literals
from ..encoding import Size
from ..parts.template import templated
from ..parts.unary import compare, compare_size


class Pruned(NamedTuple):
    """A merger without its unused gates: its size, and the `need` of its two sorted inputs."""

    size: Size
    a: bytes
    b: bytes


def alternate(x: Literals, a: int) -> tuple[Literals, Literals]:
    """The odd and the even subsequences of x[:a], each followed by that of x[a:]."""
    return np.concatenate((x[:a:2], x[a::2])), np.concatenate((x[1:a:2], x[a + 1 :: 2]))


def combine(cnf: Formula, d: Literals, e: Literals, gates: bytes) -> Literals:
    """The last layer of a merger: d[0], then d[i + 1] and e[i] in order, then what is left over."""
    pairs = len(gates) // 2
    compared = compare(cnf, d[1 : pairs + 1], e[:pairs], gates)
    return np.concatenate((d[:1], compared, d[pairs + 1 :], e[pairs:]))


@lru_cache(maxsize=8192)
def prune_merger(a: int, need: bytes) -> Pruned:
    """Prune the merger whose two inputs have the lengths a and len(need) - a."""
    b = len(need) - a
    if not a or not b or need.count(0) == len(need):
        return Pruned(Size(), need[:a], need[a:])
    if a == b == 1:
        either = _union(need[:1], need[1:])
        return Pruned(compare_size(need), either, either)
    gates, need_d, need_e = _last_layer(a, need)
    d, e = prune_merger((a + 1) // 2, need_d), prune_merger(a // 2, need_e)
    size = d.size + e.size + compare_size(gates)
    return Pruned(size, _interleave(d.a, e.a), _interleave(d.b, e.b))


@templated(lambda _, a, need: prune_merger(a, need).size)
def merge(cnf: Formula, x: Literals, a: int, need: bytes) -> Literals:
    """Merge the sorted x[:a] and x[a:]. Outputs that are not needed must not be used."""
    if a in (0, len(x)) or need.count(0) == len(need):
        return x
    if len(x) == 2:
        return compare(cnf, x[:1], x[1:], need)
    gates, need_d, need_e = _last_layer(a, need)
    odd, even = alternate(x, a)
    d, e = merge(cnf, odd, (a + 1) // 2, need_d), merge(cnf, even, a // 2, need_e)
    return combine(cnf, d, e, gates)


def first_half(n: int) -> int:
    """Where padding to a power of two would split n inputs."""
    return 1 << ((n - 1).bit_length() - 1)


@lru_cache(maxsize=4096)
def sort_size(need: bytes) -> Size:
    if len(need) == 1:
        return Size()
    merger = prune_merger(first_half(len(need)), need)
    return sort_size(merger.a) + sort_size(merger.b) + merger.size


@templated(lambda _, need: sort_size(need))
def sort(cnf: Formula, x: Literals, need: bytes) -> Literals:
    """Sort x, true first. Outputs that are not needed must not be used."""
    if len(x) == 1:
        return x
    half = first_half(len(x))
    merger = prune_merger(half, need)
    halves = sort(cnf, x[:half], merger.a), sort(cnf, x[half:], merger.b)
    return merge(cnf, np.concatenate(halves), half, need)


def _last_layer(a: int, need: bytes) -> tuple[bytes, bytes, bytes]:
    """The needs of the comparators that `combine` adds, and those of its inputs d and e."""
    end = len(need) - 1 + len(need) % 2
    gates, left_over = need[1:end], need[end:]
    pairs = _union(gates[0::2], gates[1::2])
    if a % 2:  # whatever is left over comes from d when both inputs have odd lengths
        return gates, need[:1] + pairs + left_over, pairs
    return gates, need[:1] + pairs, pairs + left_over


def _union(one: bytes, other: bytes) -> bytes:
    return (int.from_bytes(one) | int.from_bytes(other)).to_bytes(len(one))


def _interleave(odd: bytes, even: bytes) -> bytes:
    both = bytearray(len(odd) + len(even))
    both[0::2], both[1::2] = odd, even
    return bytes(both)
