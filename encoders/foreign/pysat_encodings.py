"""PySAT's own encodings, to compare with what many users have today."""

import itertools
import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...formula.cnf import Formula
from ...formula.errors import interruptible
from ..encoding import Propagation, Size, encoded_sides
from ..memory import require_room
from .base import Foreign

# PySAT holds each clause as a C++ vector and as a list of Python integers.
BYTES_PER_PYSAT_CLAUSE = 250
_CHEAP_CLAUSES = 200_000  # which PySAT builds in a fraction of a second


def from_pysat(clauses: list[list[int]], variables: int) -> Formula:
    """Convert PySAT's clauses. This changes the lists, to save a copy."""
    cnf = Formula(variables)
    for clause in clauses:
        clause.append(0)
    cnf.add_block(np.fromiter(itertools.chain.from_iterable(clauses), np.int32))
    return cnf


@dataclass(frozen=True)
class Pysat(Foreign):
    level: ClassVar[Propagation] = Propagation.ARC_CONSISTENT
    only_one: ClassVar[bool] = False

    @abstractmethod
    def rough_clauses(self, n: int, k: int) -> float:
        """An estimate, used to refuse a call that would exhaust the memory inside PySAT."""

    def build(self, n: int, k: int) -> Formula:
        from pysat.card import CardEnc, EncType  # slow to import, and seldom needed

        self.require_room(n, k)
        kind = getattr(EncType, self.name.removeprefix("pysat-"))
        with interruptible():
            built = CardEnc.atmost(list(range(1, n + 1)), k, top_id=n, encoding=kind)
        return from_pysat(built.clauses, max(n, built.nv))

    def require_room(self, n: int, k: int) -> None:
        rough = int(self.rough_clauses(n, k))
        what = f"{self.name} for at most {k:,} of {n:,}"
        require_room(what, Size(rough), n, rough * BYTES_PER_PYSAT_CLAUSE, exact=False)

    def cheap_to_size(self, n: int, lower: int, upper: int) -> bool:
        sides = [k for k in encoded_sides(n, lower, upper) if not self.limitation(n, k)]
        return all(self._cheap(n, k) for k in sides)

    def _cheap(self, n: int, k: int) -> bool:
        return self.rough_clauses(n, k) <= _CHEAP_CLAUSES

    def propagation(self, n: int, k: int) -> Propagation:
        return self.level

    def limitation(self, n: int, k: int) -> str | None:
        return "only at-most-one" if self.only_one and k > 1 else None


class PysatPairwise(Pysat):
    """PySAT's pairwise at-most-one."""

    name = "pysat-pairwise"
    source = "folklore"
    keeps_count = True
    level = Propagation.AC_PLUS
    only_one = True

    def rough_clauses(self, n: int, k: int) -> float:
        return n * (n - 1) // 2


class PysatSeqcounter(Pysat):
    """PySAT's sequential counter."""

    name = "pysat-seqcounter"
    source = "Sinz 2005"

    def rough_clauses(self, n: int, k: int) -> float:
        return 2 * k * (n - k) + n - 2 * k

    def _cheap(self, n: int, k: int) -> bool:
        return n <= 5000 and super()._cheap(n, k)  # its time is quadratic in n


class PysatSortnetwrk(Pysat):
    """PySAT's sorting network."""

    name = "pysat-sortnetwrk"
    source = "Batcher 1968"

    def rough_clauses(self, n: int, k: int) -> float:
        depth = (n - 1).bit_length()
        return 0.75 * 2**depth * (depth**2 - depth + 4)


class PysatCardnetwrk(Pysat):
    """PySAT's cardinality network."""

    name = "pysat-cardnetwrk"
    source = "Asín et al. 2009"

    def rough_clauses(self, n: int, k: int) -> float:
        depth = k.bit_length()
        return 0.75 * n * (depth**2 + 3 * depth + 4)


class PysatBitwise(Pysat):
    """PySAT's bitwise at-most-one."""

    name = "pysat-bitwise"
    source = "Prestwich 2009"
    only_one = True

    def rough_clauses(self, n: int, k: int) -> float:
        return n * (n - 1).bit_length()


class PysatLadder(Pysat):
    """PySAT's ladder at-most-one."""

    name = "pysat-ladder"
    source = "Gent and Nightingale 2004"
    keeps_count = True
    level = Propagation.AC_PLUS
    only_one = True

    def rough_clauses(self, n: int, k: int) -> float:
        return 4 * n


class PysatTotalizer(Pysat):
    """PySAT's totalizer."""

    name = "pysat-totalizer"
    source = "Bailleux and Boufkhad 2003"

    def rough_clauses(self, n: int, k: int) -> float:
        return n * (n / 2 + math.log2(n))


class PysatMtotalizer(Pysat):
    """PySAT's modulo totalizer."""

    name = "pysat-mtotalizer"
    source = "Ogawa et al. 2013"
    level = Propagation.NONE

    def rough_clauses(self, n: int, k: int) -> float:
        return 1.6 * n**1.5


class PysatKmtotalizer(Pysat):
    """PySAT's modulo totalizer for k-cardinality."""

    name = "pysat-kmtotalizer"
    source = "Morgado et al. 2015"
    level = Propagation.NONE

    def rough_clauses(self, n: int, k: int) -> float:
        return n * (4 + 1.6 * math.sqrt(k))


PYSAT_CARD = (
    PysatPairwise,
    PysatSeqcounter,
    PysatSortnetwrk,
    PysatCardnetwrk,
    PysatBitwise,
    PysatLadder,
    PysatTotalizer,
    PysatMtotalizer,
    PysatKmtotalizer,
)
