"""A bound restated along its cores: a totalizer for each core, and a smaller bound on the rest.

The sum equals what the cores prove plus the terms that no core took (see orders/core_search.py).
The formula implies each core, so no model is lost. The totalizers force an output true whenever
its count is reached, so the remaining terms never count too little, and no model is gained.
"""

import numpy as np

from ...formula.cnf import Formula
from ...formula.problem import Constraint
from ..counters.totalizer import totalize, totalize_size
from ..orders.core_search import Cores, Term
from ..orders.cores import order_of_cores
from ..parts.template import UP


def along_cores(cnf: Formula, constraint: Constraint, cores: Cores) -> Constraint:
    """Add the cores of an at-most constraint, and return the at-most that is left to encode."""
    slack = constraint.upper - cores.proven
    unless = [] if constraint.guard is None else [-constraint.guard]
    wires = [[literal] for literal in constraint.literals.tolist()]
    places = np.argsort(order_of_cores(cores)).tolist()
    weights = constraint.weights or [1] * cores.inputs
    left = {Term(node): weight for node, weight in enumerate(weights)}
    for core, width in zip(cores.found, _widths(cores, slack), strict=True):
        terms = sorted(core.terms, key=lambda term: places[term.node])
        inputs = [wires[term.node][term.wire] for term in terms]
        if core.least == 1:
            cnf.add_rows(inputs)
        node, outputs = len(wires), totalize(cnf, np.array(inputs, np.int32), width, UP).tolist()
        left |= {Term(node, wire): core.weight for wire in range(core.least, width)}
        wires.append(outputs)
        places.append(places[terms[-1].node])
    literals, kept = [], []
    for term in sorted(left, key=lambda term: places[term.node]):
        weight, literal = left[term] - cores.taken.get(term, 0), wires[term.node][term.wire]
        if weight > slack:
            cnf.add_rows([-literal, *unless])
        elif weight:
            literals.append(literal)
            kept.append(weight)
    weights = None if constraint.weights is None else tuple(kept)
    return Constraint(
        np.array(literals, np.int32), 0, slack, weights, constraint.guard, constraint.tag
    )


def tree_clauses(constraint: Constraint, cores: Cores) -> int:
    """About how many clauses `along_cores` adds."""
    widths = _widths(cores, constraint.upper - cores.proven)
    return sum(
        totalize_size(len(core.terms), width, UP).clauses
        for core, width in zip(cores.found, widths, strict=True)
    )


def _widths(cores: Cores, slack: int) -> list[int]:
    """The outputs that each core needs: beyond them, it alone would use up more than the slack."""
    free = [core.least for core in cores.found]
    for term in cores.taken:
        if (index := term.node - cores.inputs) >= 0:
            free[index] = max(free[index], term.wire + 1)
    return [
        min(len(core.terms), first + slack // core.weight + 1)
        for core, first in zip(cores.found, free, strict=True)
    ]
