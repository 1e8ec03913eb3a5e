"""The modulo totalizer (Ogawa et al. 2013), cut at k (Morgado, Ignatiev and Marques-Silva 2014).

A totalizer whose nodes hold their count as two unary digits: a remainder below the modulus p, and
a quotient that stops at k // p. A carry passes from one to the other.

Size: O(n sqrt k) clauses for p near sqrt k. Unit propagation promises nothing.

Departures from the papers: only remainders that sum to exactly p raise the carry, since a digit's
lower wires are raised with its higher ones, and the root has only the wires that the bound reads.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...formula.cnf import Formula, Literals
from ...formula.problem import Weights
from ..encoding import Size
from ..parts.inner import require_at_least
from ..parts.template import UP, templated
from ..parts.unary import add_directly, direct_clauses
from ..weighted.base import GroupAware
from ..weighted.draft import Draft
from ..weighted.modulo_totalizer import mixed_radix_totalizer

_FALSE = np.zeros(1, np.int32)  # the wire above a digit's last


@dataclass(frozen=True)
class ModuloTotalizer(GroupAware):
    """A tree of adders that count in two unary digits: O(n sqrt k) clauses."""

    name = "modulo-totalizer"
    source = "Ogawa et al. 2013"

    modulus: int | None = None

    def __post_init__(self) -> None:
        require_at_least(self, modulus=2)

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        p = self._modulus(k)
        most, rest = divmod(k, p)
        (a, upper_a), (b, upper_b) = _count_halves(cnf, x, p, most)
        # More than k is a quotient above `most`, or `most` with a remainder above `rest`.
        carry = _carry(cnf, a, b, p, most)
        quotient = _FALSE
        if most and rest + 1 < p:
            full = cnf.fresh(1)
            _add_quotients(cnf, upper_a, upper_b, carry, np.append(full, 0), most - 1)
            quotient = -full
        else:
            _add_quotients(cnf, upper_a, upper_b, carry, _FALSE, most)
        if rest + 1 < p:
            _add_remainders(cnf, a, b, carry, quotient, rest, p)

    def at_most_size(self, n: int, k: int) -> Size:
        p = self._modulus(k)
        most, rest = divmod(k, p)
        both = rest + 1 < p
        full = int(both and most > 0)
        root = _node_size(n, p, most, range(rest, rest + both), range(most - full, most + 1))
        return root + Size(0, full)

    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        mixed_radix_totalizer(draft, weights, k, self.modulus)

    def _modulus(self, k: int) -> int:
        return min(self.modulus or max(2, math.isqrt(k)), k + 1)


def _digits(n: int, p: int, most: int) -> tuple[int, int]:
    """The wires of the remainder and of the quotient of a count of n inputs."""
    return min(n, p - 1), min(n // p, most)


@lru_cache(maxsize=4096)
def _count_size(n: int, p: int, most: int) -> Size:
    if n == 1:
        return Size()
    lower, upper = _digits(n, p, most)
    return _node_size(n, p, most, range(lower), range(upper + 1)) + Size(0, lower + upper)


def _node_size(n: int, p: int, most: int, remainder: range, quotient: range) -> Size:
    """Both halves, the carry, and the clauses for these wires of the two digits."""
    halves = n // 2, n - n // 2
    (a, upper_a), (b, upper_b) = (_digits(half, p, most) for half in halves)
    carries = a + b >= p and most > 0
    clauses = (
        _pairs(a, b, p - 1, p)
        + _pairs(a, b, remainder.start, remainder.stop)
        + _pairs(a, b, p + remainder.start, p + remainder.stop)
        + _pairs(upper_a, upper_b, quotient.start, quotient.stop)
    )
    if carries:
        clauses += _pairs(upper_a, upper_b, max(quotient.start - 1, 0), quotient.stop - 1)
        clauses += quotient.start == 0
    return sum((_count_size(half, p, most) for half in halves), Size(clauses, int(carries)))


@templated(_count_size)
def _count(cnf: Formula, x: Literals, p: int, most: int) -> Literals:
    """The remainder's wires, then the quotient's. A quotient above `most` is forbidden."""
    if len(x) == 1:
        return x
    (a, upper_a), (b, upper_b) = _count_halves(cnf, x, p, most)
    remainder, quotient = map(cnf.fresh, _digits(len(x), p, most))
    carry = _carry(cnf, a, b, p, most)
    _add_remainders(cnf, a, b, carry, remainder, 0, p)
    _add_quotients(cnf, upper_a, upper_b, carry, np.append(quotient, 0), 0)
    return np.concatenate((remainder, quotient))


def _count_halves(cnf: Formula, x: Literals, p: int, most: int) -> list[list[Literals]]:
    halves = x[: len(x) // 2], x[len(x) // 2 :]
    return [np.split(_count(cnf, half, p, most), [min(len(half), p - 1)]) for half in halves]


def _carry(cnf: Formula, a: Literals, b: Literals, p: int, most: int) -> int:
    """The literal for "the remainders reach p", or 0 if they cannot or may not."""
    carry = cnf.fresh(1) if len(a) + len(b) >= p and most else _FALSE
    _add_sums(cnf, a, b, carry, p - 1)
    return int(carry[0])


def _add_remainders(
    cnf: Formula, a: Literals, b: Literals, carry: int, wires: Literals, first: int, p: int
) -> None:
    _add_sums(cnf, a, b, wires, first, unless=carry)  # i and j make i + j, or else a carry
    _add_sums(cnf, a, b, wires, p + first)  # beyond p they make i + j - p


def _add_quotients(
    cnf: Formula, a: Literals, b: Literals, carry: int, wires: Literals, first: int
) -> None:
    _add_sums(cnf, a, b, wires, first)  # i and j make i + j
    if carry and first:  # and with a carry, i + j + 1
        _add_sums(cnf, a, b, wires, first - 1, unless=-carry)
    elif carry:
        cnf.add_rows([-carry, wires[0]])
        _add_sums(cnf, a, b, wires[1:], 0, unless=-carry)


def _add_sums(
    cnf: Formula, a: Literals, b: Literals, y: Literals, first: int, unless: int = 0
) -> None:
    """Raise y[t] if a + b exceeds first + t, as far as a + b goes."""
    sums = Formula(cnf.num_variables)
    add_directly(sums, a, b, y[: max(len(a) + len(b) - first, 0)], first, UP)
    for block in sums.blocks():
        cnf.add_block(np.insert(block, np.flatnonzero(block == 0), unless) if unless else block)


def _pairs(a: int, b: int, first: int, stop: int) -> int:
    """The clauses of `_add_sums` for the wires first..stop - 1."""
    return direct_clauses(a, b, min(first, a + b), min(stop, a + b), UP)
