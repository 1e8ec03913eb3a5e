"""Loading clauses into PySAT's solvers so that the measured time is the solver's own.

A call from Python costs about as much as MiniSat spends on a short clause. So MiniSat and its
descendants get whole arrays of clauses through their C++ interface. CaDiCaL has no call for that,
so it parses DIMACS from memory, as its program would.
"""

import functools
import os
from itertools import chain
from typing import Any

from ..formula.cnf import Formula
from ..formula.formats.digits import clause_lines
from ..formula.handover import batches, clause_adder, joined
from ..formula.pysat_internals import as_vectors, dimacs_reader, vector_adder
from .library import feed
from .limits.limited import unmeasured


def load_clauses(engine: Any, cnf: Formula) -> None:
    """Like `add_clauses`, for an engine that has no clauses yet."""
    if not (cnf.num_clauses and (read := dimacs_reader(engine))):
        return add_clauses(engine, cnf)
    with unmeasured():
        text = os.memfd_create("formula")
        # Variables that occur in no clause are not declared, just as with `add_clauses`.
        highest = max(max(block.max(), -block.min()) for block in cnf.blocks() if len(block))
        lines = chain([b"p cnf %d %d\n" % (highest, cnf.num_clauses)], clause_lines(cnf))
    try:
        feed(lambda _: None, map(functools.partial(os.write, text), lines))  # not measured
        read(text)
    finally:
        with unmeasured():
            os.close(text)


def add_clauses(engine: Any, cnf: Formula) -> None:
    if add_vectors := vector_adder(engine):
        feed(add_vectors, map(as_vectors, joined(cnf.blocks())))
    else:
        feed(clause_adder(engine), map(list, batches(cnf.blocks())))
