"""Sub-circuits that are built once and then copied by renaming their variables."""

from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from typing import NamedTuple

import numpy as np

from ...formula.cnf import Formula, Literals
from ..encoding import Size

# The directions of a wire's clauses, as bit flags. UP clauses make it true when its inputs call for
# that, which upper bounds need. DOWN clauses make it false, which lower bounds need.
UP, DOWN = 1, 2
BOTH = UP | DOWN

# In clauses: enough to outweigh the cost of a Python call, and few enough to cache many templates.
_LARGEST_TEMPLATE = 1 << 14

# construction(cnf, x, *shape) adds a circuit over the inputs x and returns its outputs.
Construction = Callable[..., Literals]


def renaming(wires: Literals) -> Literals:
    """A table whose last axis maps literal v to wires[v - 1], -v to its negation, and 0 to 0."""
    count = wires.shape[-1]
    table = np.zeros((*wires.shape[:-1], 2 * count + 1), dtype=np.int32)
    table[..., 1 : count + 1] = wires
    np.negative(wires, out=table[..., :count:-1])
    return table


class Subcircuit(NamedTuple):
    """A circuit over the variables 1, 2, ...: first its inputs, then its auxiliaries."""

    clauses: Literals
    outputs: Literals
    size: Size

    @classmethod
    def of(cls, construction: Construction, inputs: int, *shape: Hashable) -> "Subcircuit":
        cnf = Formula()
        outputs = construction(cnf, cnf.fresh(inputs), *shape)
        return cls(cnf.flat(), outputs, Size(cnf.num_clauses, cnf.num_variables - inputs))

    def copy_onto(self, cnf: Formula, x: Literals) -> Literals:
        """Add a copy with the inputs x, and return its outputs."""
        table = renaming(np.concatenate((x, cnf.fresh(self.size.auxiliaries))))
        cnf.add_block(table.take(self.clauses), self.size.clauses)
        return table.take(self.outputs)

    def chain_onto(self, cnf: Formula, rows: Literals, carried: Literals) -> Literals:
        """Add a copy for each row, whose inputs are that row and the outputs of the copy before.

        The first copy takes `carried` instead. Outputs that a copy reads must be auxiliaries, so
        that their numbers are known beforehand. Returns the outputs of the last copy.
        """
        step = max(1, 8 * _LARGEST_TEMPLATE // len(self.clauses))
        for first in range(0, len(rows), step):
            part = rows[first : first + step]
            unknown = np.zeros((len(part), len(carried)), dtype=np.int32)
            wires = np.hstack((part, unknown, cnf.fresh(len(part), self.size.auxiliaries)))
            outputs = renaming(wires).take(self.outputs, axis=1)
            passed = slice(rows.shape[1], rows.shape[1] + len(carried))
            wires[0, passed], wires[1:, passed] = carried, outputs[:-1]
            block = renaming(wires).take(self.clauses, axis=1)
            cnf.add_block(block.reshape(-1), len(part) * self.size.clauses)
            carried = outputs[-1]
        return carried


def templated(size: Callable[..., Size]) -> Callable[[Construction], Construction]:
    """Build each small shape of a construction only once. `size` takes (len(x), *shape)."""

    def decorate(construction: Construction) -> Construction:
        @lru_cache(maxsize=1024)
        def template(inputs: int, *shape: Hashable) -> Subcircuit | None:
            small = size(inputs, *shape).clauses <= _LARGEST_TEMPLATE
            return Subcircuit.of(construction, inputs, *shape) if small else None

        @wraps(construction)
        def build(cnf: Formula, x: Literals, *shape: Hashable) -> Literals:
            known = template(len(x), *shape)
            return construction(cnf, x, *shape) if known is None else known.copy_onto(cnf, x)

        return build

    return decorate
