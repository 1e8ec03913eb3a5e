"""A totalizer whose outputs are built when they are first needed (Martins et al. 2014).

Beyond the paper, a node also leaves out the low outputs that cannot lead to the one asked for. So a
bound near n is as cheap as one near 0.
"""

from typing import NamedTuple

import numpy as np

from ...formula.cnf import Formula, Literals
from .template import UP
from .unary import add_directly


class GrowingTree(NamedTuple):
    outputs: Literals  # output j is forced true once more than j inputs are; 0 if it is not built
    halves: tuple["GrowingTree", ...] = ()

    @classmethod
    def over(cls, x: Literals) -> "GrowingTree":
        if len(x) == 1:
            return cls(x)
        return cls(np.zeros_like(x), (cls.over(x[: len(x) // 2]), cls.over(x[len(x) // 2 :])))

    def with_outputs(self, cnf: Formula, first: int, stop: int) -> "GrowingTree":
        """A tree that also has the outputs first..stop - 1. Adds the clauses that are new."""
        first = max(first, 0)
        missing = first + np.flatnonzero(self.outputs[first:stop] == 0)
        if not len(missing):
            return self
        a, b = self.halves
        a = a.with_outputs(cnf, first - len(b.outputs), stop)
        b = b.with_outputs(cnf, first - len(a.outputs), stop)
        outputs = self.outputs.copy()
        outputs[missing] = cnf.fresh(len(missing))
        for run in np.split(missing, np.flatnonzero(np.diff(missing) > 1) + 1):
            add_directly(cnf, a.outputs, b.outputs, outputs[run], int(run[0]), UP)
        return GrowingTree(outputs, (a, b))
