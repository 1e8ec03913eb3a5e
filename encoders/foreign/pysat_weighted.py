"""The encodings of `pysat.pb`, which pindakaas builds: peers for constraints with weights."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from importlib.util import find_spec

from ...formula.cnf import Formula
from ...formula.errors import UnsupportedError, interruptible
from ...formula.problem import Weights
from ..encoding import Propagation
from ..weighted.base import Weighted
from ..weighted.draft import Draft
from .pysat_encodings import BYTES_PER_PYSAT_CLAUSE, Pysat, from_pysat

INSTALLED = find_spec("pindakaas") is not None
_LARGEST_TOTAL = 1 << 61


@dataclass(frozen=True)
class PysatPb(Pysat, Weighted):
    source = "pindakaas"

    def rough_clauses(self, n: int, k: int) -> float:
        return self.rough_weighted(n, k, 1)

    @abstractmethod
    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        """The order of the size, for weights up to `largest`."""

    def build(self, n: int, k: int) -> Formula:
        self.require_room(n, k)
        return self._built((1,) * n, k)

    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        n, total = len(weights), sum(weights)
        if total > _LARGEST_TOTAL:
            raise UnsupportedError(f"{self.name} takes only weights that add up to at most 2^61")
        rough = self.rough_weighted(n, k, max(weights))
        draft.foresee(int(rough), BYTES_PER_PYSAT_CLAUSE)
        built = self._built(weights, k)
        if draft.takes(built.num_clauses, built.num_variables - n):
            draft.cnf = built

    def _built(self, weights: Weights, k: int) -> Formula:
        from pysat.pb import EncType, PBEnc  # slow to import, and seldom needed

        if (kind := getattr(EncType, self.name.removeprefix("pysat-pb-"), None)) is None:
            raise UnsupportedError(f"{self.name} needs a newer python-sat")
        n = len(weights)
        with interruptible():
            built = PBEnc.atmost(list(range(1, n + 1)), list(weights), k, n, encoding=kind)
        return from_pysat(built.clauses, max(n, built.nv))


class PysatPbBdd(PysatPb):
    """PySAT's decision diagram for weights, where pindakaas is installed."""

    name = "pysat-pb-bdd"
    weighted_propagation = Propagation.ARC_CONSISTENT

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return 3 * min(n * k, 4 << n // 2)


class PysatPbSeqcounter(PysatPb):
    """PySAT's sequential weight counter, where pindakaas is installed."""

    name = "pysat-pb-seqcounter"
    weighted_propagation = Propagation.ARC_CONSISTENT

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return 3 * n * k


class PysatPbTotalizer(PysatPb):
    """PySAT's generalised totalizer, its default for weights, where pindakaas is installed."""

    name = "pysat-pb-totalizer"
    weighted_propagation = Propagation.ARC_CONSISTENT

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return min(k * k // 4 + n * k, 1 << n)


class PysatPbMixedradix(PysatPb):
    """PySAT's modulo totalizer in mixed radix, where pindakaas is installed."""

    name = "pysat-pb-mixedradix"
    level = Propagation.NONE
    keeps_count = keeps_weighted_count = True

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return 20 * n * k.bit_length() + n * math.isqrt(n)


class PysatPbWatchdog(PysatPb):
    """PySAT's polynomial watchdog, where pindakaas is installed."""

    name = "pysat-pb-watchdog"
    weighted_propagation = Propagation.CONFLICT

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return n * min(n, 2 * k) * largest.bit_length() // 2


class PysatPbBinmerge(PysatPb):
    """PySAT's binary merge, a watchdog of sorting networks, where pindakaas is installed."""

    name = "pysat-pb-binmerge"
    weighted_propagation = Propagation.CONFLICT

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return n * n.bit_length() ** 2 * largest.bit_length()


class PysatPbSortnetwrk(PysatPb):
    """PySAT's sorting network over weights in unary, where pindakaas is installed."""

    name = "pysat-pb-sortnetwrk"

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return n * largest * (n * largest).bit_length() ** 2 // 2


class PysatPbAdder(PysatPb):
    """PySAT's adder network, where pindakaas is installed."""

    name = "pysat-pb-adder"
    level = Propagation.NONE
    keeps_count = keeps_weighted_count = True

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return 14 * n * largest.bit_length()


PYSAT_PB = (
    PysatPbBdd,
    PysatPbSeqcounter,
    PysatPbTotalizer,
    PysatPbMixedradix,
    PysatPbWatchdog,
    PysatPbBinmerge,
    PysatPbSortnetwrk,
    PysatPbAdder,
)
