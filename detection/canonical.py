"""A numbering of variables and clauses that depends on the formula's structure alone."""

import numpy as np
from numpy.typing import NDArray

from ..formula.cnf import Literals
from ..formula.shuffle import rename
from .budget import Budget
from .clauses import Clauses, Mask

_ROUNDS = 8  # not tuned; literals that are still tied then are usually symmetric


def canonical(clauses: Clauses, marked: Mask, budget: Budget) -> tuple[Clauses, Literals]:
    """The clauses renumbered, flipped and reordered, and the old literal of each new variable.

    Literals are sorted by colour refinement, in which marked variables start with their own colour.
    The given numbering only breaks ties between literals of the same final colour.
    """
    colour = np.concatenate([marked, marked[:0:-1]]).astype(np.uint64)
    classes = 0
    for _ in range(_ROUNDS):
        budget.check()
        around = np.zeros_like(colour)
        np.add.at(around, clauses.literals, _clause_colours(clauses, colour)[clauses.owner])
        colour = mix(around + mix(colour + mix(np.roll(colour[::-1], 1))))
        before, classes = classes, len(np.unique(colour))
        if classes == before:
            break

    variables = np.arange(1, clauses.top + 1, dtype=np.int32)
    literals = np.where(colour[variables] <= colour[-variables], variables, -variables)
    old = np.insert(literals[np.argsort(colour[literals], kind="stable")], 0, 0)

    budget.check()
    literals = rename(clauses.literals, inverse(old, clauses.top))
    renamed = Clauses(literals, clauses.widths, clauses.origin, clauses.top)
    order = np.argsort(_clause_colours(renamed, np.arange(len(colour), dtype=np.uint64)))
    return renamed.select(order), old


def inverse(old: Literals, top: int) -> Literals:
    """The new literal of each old variable up to `top`, from the old literal of each new one."""
    new = np.zeros(top + 1, dtype=np.int32)
    new[np.abs(old)] = np.arange(len(old)) * np.sign(old)
    return new


def _clause_colours(clauses: Clauses, colour: NDArray[np.uint64]) -> NDArray[np.uint64]:
    return mix(np.add.reduceat(mix(colour)[clauses.literals], clauses.starts))


def mix(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The hash of SplitMix64."""
    values = values + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        values ^= values >> np.uint64(shift)
        values *= np.uint64(factor)
    return values
