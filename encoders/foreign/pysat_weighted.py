"""The weighted encodings of `pysat.pb`, which pindakaas builds, and `pysat-default`."""

import math
import re
from abc import abstractmethod
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Literal

from ...formula.cnf import Formula
from ...formula.errors import UnsupportedError, interruptible
from ...formula.problem import Weights
from ..encoding import Propagation
from ..weighted.base import Weighted, WeightedShape
from ..weighted.draft import Draft
from .base import adopt
from .pysat_encodings import (
    BYTES_PER_PYSAT_CLAUSE,
    Pysat,
    PysatKmtotalizer,
    PysatSeqcounter,
    from_pysat,
)

_OLDEST_PINDAKAAS = (0, 6, 1)  # `pysat.pb` fails with 0.6.0
_LARGEST_TOTAL = 1 << 61  # pindakaas computes with 64-bit integers
_LONGEST_DIAGRAM = 35_000  # with 50,000 literals, pindakaas 0.6 ends in a segmentation fault


@cache
def pindakaas_fault() -> str | None:
    """Why pindakaas cannot be used, or None. It is not imported, which would slow every start."""
    if (spec := find_spec("pindakaas")) is None:
        return "it is not installed"
    # importlib.metadata reads the same folder's name, but takes 30 ms to import.
    installation = Path((spec.submodule_search_locations or [str(spec.origin)])[0]).parent
    for record in installation.glob("pindakaas-*.dist-info"):
        installed = record.stem.partition("-")[2]
        if tuple(map(int, re.findall(r"[0-9]+", installed)[:3])) < _OLDEST_PINDAKAAS:
            return f"the installed version {installed} is too old"
    return None


def require_pindakaas(user: str) -> ModuleType:
    """Import `pysat.pb`, or say what `user` needs and how to install it."""
    if not (fault := pindakaas_fault()):
        try:
            return import_module("pysat.pb")
        except Exception as error:  # PySAT raises AssertionError or AttributeError too
            fault = f"pysat.pb fails to load ({error})"
    oldest = ".".join(map(str, _OLDEST_PINDAKAAS))
    raise UnsupportedError(
        f"{user} needs the package pindakaas, but {fault}; run: pip install 'pindakaas>={oldest}'"
    )


def preload_pysat_pb() -> None:
    """Import it now, so that the import does not count as encoding time."""
    with suppress(UnsupportedError):
        require_pindakaas("pysat.pb")


@dataclass(frozen=True)
class PysatPb(Pysat, Weighted):
    source = "pindakaas"

    def rough_clauses(self, n: int, k: int) -> float:
        return self.rough_weighted(n, k, 1)

    @abstractmethod
    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        """An estimate of the number of clauses, for weights up to `largest`."""

    def build(self, n: int, k: int) -> Formula:
        self.require_room(n, k)
        return self._built(list(range(1, n + 1)), [1] * n, 0, k)

    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        self.add_weighted(draft, WeightedShape(weights, 0, k))

    def add_weighted(self, draft: Draft, shape: WeightedShape) -> None:
        weights = list(map(abs, shape.weights))
        n, total = len(weights), sum(weights)
        if total > _LARGEST_TOTAL:
            raise UnsupportedError(f"{self.name} takes only weights that add up to at most 2^61")
        # PBEnc takes no negative bound, so a negative weight moves to the negated literal.
        inputs = [i if weight >= 0 else -i for i, weight in enumerate(shape.weights, 1)]
        shift = (total - sum(shape.weights)) // 2
        lower, upper = max(shape.lower + shift, 0), min(shape.upper + shift, total)
        counted_to = [upper] * (upper < total) + [total - lower] * (0 < lower < upper)
        rough = sum(self.rough_weighted(n, max(k, 1), max(weights)) for k in counted_to)
        draft.foresee(int(rough), BYTES_PER_PYSAT_CLAUSE)
        adopt(draft, self._built(inputs, weights, lower, upper))

    def _built(self, inputs: list[int], weights: list[int], lower: int, upper: int) -> Formula:
        default = isinstance(self, PysatDefault)
        pb = require_pindakaas(f"for constraints with weights, {self}" if default else self.name)
        type_name = "best" if default else self.name.removeprefix("pysat-pb-")
        if (kind := getattr(pb.EncType, type_name, None)) is None:
            raise UnsupportedError(f"{self.name} needs a newer python-sat")
        top, clauses = len(inputs), []
        if lower > upper:
            return from_pysat([[]], top)
        calls = [(pb.PBEnc.atmost, upper)] * (upper < sum(weights))
        calls += [(pb.PBEnc.atleast, lower)] * (lower > 0)
        for call, bound in [(pb.PBEnc.equals, upper)] if lower == upper else calls:
            with interruptible():
                built = call(inputs, weights, bound, top, encoding=kind)
            clauses += built.clauses
            top = max(top, built.nv)
        return from_pysat(clauses, top)


class PysatPbBdd(PysatPb):
    """PySAT's decision diagram for weights (needs pindakaas)."""

    name = "pysat-pb-bdd"
    weighted_propagation = Propagation.ARC_CONSISTENT

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return 3 * min(n * k, 4 << n // 2)

    def _built(self, inputs: list[int], weights: list[int], lower: int, upper: int) -> Formula:
        if len(inputs) > _LONGEST_DIAGRAM:
            raise UnsupportedError(
                f"{self.name} takes at most {_LONGEST_DIAGRAM:,} literals, since pindakaas crashes "
                "on more; use bdd"
            )
        return super()._built(inputs, weights, lower, upper)


class PysatPbSeqcounter(PysatPb):
    """PySAT's sequential weight counter (needs pindakaas)."""

    name = "pysat-pb-seqcounter"
    weighted_propagation = Propagation.ARC_CONSISTENT

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return 3 * n * k


class PysatPbTotalizer(PysatPb):
    """PySAT's generalised totalizer, its default for weights (needs pindakaas)."""

    name = "pysat-pb-totalizer"
    weighted_propagation = Propagation.ARC_CONSISTENT

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return min(k * k // 4 + n * k, 1 << n)


class PysatPbMixedradix(PysatPb):
    """PySAT's modulo totalizer in mixed radix (needs pindakaas)."""

    name = "pysat-pb-mixedradix"
    level = Propagation.NONE
    keeps_count = keeps_weighted_count = True

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return 20 * n * k.bit_length() + n * math.isqrt(n)


class PysatPbWatchdog(PysatPb):
    """PySAT's polynomial watchdog (needs pindakaas)."""

    name = "pysat-pb-watchdog"
    weighted_propagation = Propagation.CONFLICT

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return n * min(n, 2 * k) * largest.bit_length() // 2


class PysatPbBinmerge(PysatPb):
    """PySAT's binary merge, a watchdog of sorting networks (needs pindakaas)."""

    name = "pysat-pb-binmerge"
    weighted_propagation = Propagation.CONFLICT

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return n * n.bit_length() ** 2 * largest.bit_length()


class PysatPbSortnetwrk(PysatPb):
    """PySAT's sorting network over weights in unary (needs pindakaas)."""

    name = "pysat-pb-sortnetwrk"

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return n * largest * (n * largest).bit_length() ** 2 // 2


class PysatPbAdder(PysatPb):
    """PySAT's adder network (needs pindakaas)."""

    name = "pysat-pb-adder"
    level = Propagation.NONE
    keeps_count = keeps_weighted_count = True

    def rough_weighted(self, n: int, k: int, largest: int) -> float:
        return 14 * n * largest.bit_length()


@dataclass(frozen=True)
class PysatDefault(PysatPbTotalizer):
    """What PySAT's CardEnc and PBEnc build when they are given no encoding.

    A weighted constraint reaches PBEnc without being simplified. An equality uses `equals`, and a
    range `atmost` and `atleast`. A guard is added by cardlab, not by PBEnc's `conditionals`.
    """

    name = "pysat-default"
    source = "PySAT"
    takes_raw_weights = True

    cardinality: Literal["seqcounter", "kmtotalizer"] = "seqcounter"

    def build(self, n: int, k: int) -> Formula:
        return self._counter.build(n, k)

    def cheap_to_size(self, n: int, lower: int, upper: int) -> bool:
        return self._counter.cheap_to_size(n, lower, upper)

    def propagation(self, n: int, k: int) -> Propagation:
        return self._counter.propagation(n, k)

    @property
    def _counter(self) -> Pysat:
        return PysatKmtotalizer() if self.cardinality == "kmtotalizer" else PysatSeqcounter()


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
