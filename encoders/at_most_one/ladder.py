"""The ladder at-most-one encoding (Gent and Nightingale 2004; Ansótegui and Manyà 2004).

The auxiliaries y, the rungs, are true up to some position and false after it. x[i] is true exactly
if y[i] is the first false rung. The published ladder has n - 1 rungs and means exactly-one; one
more rung here allows all inputs to be false. It has 4n - 2 clauses and n auxiliaries, and is AC+.
"""

from dataclasses import dataclass

from ...formula.cnf import Formula, Literals
from ..encoding import Propagation, Size
from .base import AtMostOne


@dataclass(frozen=True)
class Ladder(AtMostOne):
    """At-most-one: the true input marks the step of a ladder from true to false."""

    name = "ladder"
    source = "Gent and Nightingale 2004"
    keeps_count = True

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        y = cnf.fresh(len(x))
        cnf.add_each(-y[1:], y[:-1])  # below a true rung, all are true
        cnf.add_each(-x, -y)  # a true input makes its rung false
        cnf.add_each(-x[1:], y[:-1])  # and the one below true
        cnf.add_each(x[0], y[0])  # the first false rung makes its input true
        cnf.add_each(x[1:], -y[:-1], y[1:])

    def at_most_size(self, n: int, k: int) -> Size:
        return Size(4 * n - 2, n)

    def propagation(self, n: int, k: int) -> Propagation:
        return Propagation.AC_PLUS
