"""Grid compression: at-most-k in 2n + o(n) clauses, for k = o(n^(1/3)).

The inputs x(i, j) lie in rows of m columns. Each column j has a few slots H(j), chosen so that
among any k columns each has a slot to itself (see cover_free.py, which also explains q and d). The
auxiliary c(j) says that column j is occupied, and L(i, s) that row i takes slot s.

1. x(i, j) implies c(j).
2. x(i, j) implies L(i, s) for some s in H(j).
3. A slot s is shared, or at most one c(j) with s in H(j) is true (by `at_most_one`).
4. No row takes a shared slot, so no two true inputs use the same L(i, s).
5. At most k of all L(i, s) are true (by `inner`), and these are far fewer than the inputs.

A row has no variable for a slot that none of its columns has. There is no base case: if n is too
small for k, the result is correct, but larger than a plain counter. For k >= 2, unit propagation
may miss a conflict.

Krapivin, Przybocki and Subercaseaux (2026) announce this bound in the revised version of arXiv
2603.28954. The construction here was made from its abstract alone, and may differ from theirs.

Parameters that are not set are chosen in two stages: an estimate shortlists values of q, d and m,
and the exact number of clauses decides among them and among the candidates for `inner`: the pruned
parallel counter, the tuned product, and grid compression again.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...formula.cnf import MAX_VARIABLE, Formula, Literals
from ...formula.errors import InputError
from ..counters.parallel import Parallel
from ..encoding import Encoding, Propagation, Size
from ..parts.inner import at_most_each, inner_limitation, require_at_least, weakest_propagation
from .cover_free import CoverFree, points_needed
from .finite_field import prime_of, prime_powers
from .grid import root_up
from .product import Product

# Estimated clauses per literal, used only for the shortlist: in step 3, and in step 5, where they
# range from about 2 for compressing again to 7 for a binary counter.
_AT_MOST_ONE_RATE = 2.3
_INNER_RATES = (2.2, 3, 4, 5.3, 7)
_SHAPES_PER_RATE = 2
_HIGHEST_D = 64


@dataclass(frozen=True)
class GridCompression(Encoding):
    """Hash the columns of a grid into few slots and count those: about 2n clauses for a small k."""

    name = "grid-compression"
    source = "after Krapivin, Przybocki and Subercaseaux 2026"

    q: int | None = None
    d: int | None = None
    m: int | None = None
    inner: Encoding | None = None
    at_most_one: Encoding = Product("tuned")

    def __post_init__(self) -> None:
        require_at_least(self, q=2, d=2, m=1)
        for parameter, value, most in (("q", self.q, MAX_VARIABLE), ("d", self.d, _HIGHEST_D)):
            if value and value > most:
                raise InputError(f"{parameter} of {self.name} must be {most} or less, not {value}")
        if self.q and not prime_of(self.q):
            raise InputError(
                f"q of {self.name} must be a prime power, not {self.q}; "
                f"the next is {next(prime_powers(self.q))}"
            )
        if self.q and self.d and self.m and self.m > self.q**self.d:
            raise InputError(
                f"m of {self.name} must be at most q^d = {self.q**self.d}, not {self.m}"
            )

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        _, family, inner = self.plan(len(x), k)
        m, slots = family.m, family.slots()
        c, shared = cnf.fresh(m), cnf.fresh(family.slots_used(m))
        full, last = np.split(x, [len(x) // m * m])
        taken = []
        for rows in (full.reshape(-1, m), last[None]):
            width = rows.shape[1]
            row_slots = cnf.fresh(len(rows), family.slots_used(width))
            choices = row_slots.take(slots[:width], axis=1)
            cnf.add_each(-rows, c[:width])  # 1: a true input occupies its column
            cnf.add_rows(np.dstack([-rows, choices]))  # 2: and takes one of the column's slots
            cnf.add_each(-shared[: row_slots.shape[1]], -row_slots)  # 4: which is not shared
            taken.append(row_slots.reshape(-1))
        for alike, columns in _columns_by_slot(slots):  # 3: shared, or at most one is occupied
            at_most_each(cnf, self.at_most_one, c[columns], 1, unless=shared[alike])
        inner.encode(cnf, np.concatenate(taken), 0, k)  # 5: at most k are taken

    def at_most_size(self, n: int, k: int) -> Size:
        return self.plan(n, k).size

    def propagation(self, n: int, k: int) -> Propagation:
        if k > 1:
            return Propagation.NONE
        _, family, inner = self.plan(n, k)
        columns = ((self.at_most_one, load) for load, _ in family.loads())
        return weakest_propagation((inner, _row_slots(n, family)), *columns)

    def in_base_case(self, n: int, k: int) -> bool:
        return 2 * _row_slots(n, self.plan(n, k).family) > n  # hardly compressed

    def limitation(self, n: int, k: int) -> str | None:
        if self.q:
            d = self.d or next(d for d in range(2, n + 2) if self.q**d >= min(self.m or 1, n))
            if points_needed(k, d) > self.q + 1:
                return f"only bounds up to {self.q // (d - 1) + 1} with q = {self.q} and d = {d}"
        return inner_limitation(self.at_most_one, 1) or (
            self.inner and inner_limitation(self.inner, k)
        )

    def plan(self, n: int, k: int) -> "Plan":
        """The parameters that are chosen for at-most-k of n, and the resulting size."""
        return _plan(self, n, k)


class Plan(NamedTuple):
    size: Size
    family: CoverFree
    inner: Encoding


@lru_cache(maxsize=4096)
def _plan(given: GridCompression, n: int, k: int) -> Plan:
    rates = _INNER_RATES
    if given.inner:
        rates += (given.inner.size(n, 0, k).clauses / n,)
    shapes = [
        (family, _step_3_estimate(family), _row_slots(n, family))
        for family in dict.fromkeys(_shapes(given, n, k, rates))
    ]
    shortlist = {
        family: slots
        for rate in rates
        for family, _, slots in heapq.nsmallest(
            _SHAPES_PER_RATE, shapes, key=lambda shape: shape[1] + (1 + rate) * shape[2]
        )
    }
    outer = {family: _outer_size(n, family, given.at_most_one) for family in shortlist}
    counters = [given.inner] if given.inner else [Parallel(pruned=True), Product("tuned")]
    options = [(family, counter) for family in shortlist for counter in counters]
    if not given.inner:
        # Compressing again takes a search of its own, so try only the best shape at each rate.
        again = replace(given, q=None, d=None, m=None)
        for rate in rates:
            family = min(outer, key=lambda family: outer[family].clauses + rate * shortlist[family])
            # Requiring half the length ends the recursion. Below (k + 1)^3 a counter is smaller.
            if (k + 1) ** 3 < shortlist[family] <= n // 2:
                options.append((family, again))
    plans = (
        Plan(outer[family] + inner.size(shortlist[family], 0, k), family, inner)
        for family, inner in options
    )
    return min(plans, key=lambda plan: plan.size)


def _step_3_estimate(family: CoverFree) -> float:
    """Estimate step 3 by the size of Chen's product, or of the nested encoding if that is less."""
    return sum(
        times * max(0, min(3 * load - 6, 2 * load + 5 * math.sqrt(load)))
        for load, times in family.loads()
    )


def _shapes(
    given: GridCompression, n: int, k: int, rates: tuple[float, ...]
) -> Iterator[CoverFree]:
    """The q, d and m that fit the given parameters and may be best at one of the rates."""
    least_m = min(given.m or 1, n)
    for d in [given.d] if given.d else range(2, n.bit_length() + 1):
        t = points_needed(k, d)
        for q in [given.q] if given.q else prime_powers(max(t - 1, root_up(least_m, d))):
            if t > q + 1 or least_m > q**d:
                break
            # Step 3 grows with m and steps 4 and 5 with n / m; the sum is least where they meet.
            ideal = [math.sqrt(n * q * (1 + rate) / _AT_MOST_ONE_RATE) for rate in rates]
            widest = min(q**d, n)
            for m in [least_m] if given.m else _widths(n, ideal, widest):
                yield CoverFree(q, d, m, t)
            if given.m or widest >= min(max(ideal), n):  # a larger q would only add slots
                break


def _widths(n: int, ideal: list[float], widest: int) -> list[int]:
    """For each number of rows near an ideal one, the fewest columns that hold n inputs."""
    fewest = -(-n // widest)
    counts = {max(fewest, int(n / m) + more) for m in ideal for more in (0, 1)}
    return [-(-n // rows) for rows in sorted(counts)]


def _row_slots(n: int, family: CoverFree) -> int:
    rows, last = divmod(n, family.m)
    return rows * family.slots_used(family.m) + family.slots_used(last)


def _outer_size(n: int, family: CoverFree, at_most_one: Encoding) -> Size:
    """The size of steps 1 to 4."""
    slots = _row_slots(n, family)
    own = Size(2 * n + slots, family.m + family.slots_used(family.m) + slots)
    return sum((at_most_one.size(load, 0, 1) * times for load, times in family.loads()), own)


def _columns_by_slot(slots: Literals) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each number of columns: which slots have that many, and a row of columns for each."""
    loads = np.bincount(slots.reshape(-1))
    columns = np.argsort(slots, axis=None, kind="stable") // slots.shape[1]
    for load in np.unique(loads):
        alike = loads == load
        yield alike, columns[np.repeat(alike, loads)].reshape(-1, load)
