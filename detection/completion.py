"""Extends a model of a detected problem to the variables that detection dropped."""

import numpy as np
from pysat.solvers import Minisat22

from ..formula.cnf import Formula, Literals, Model
from ..formula.errors import interruptible
from .clauses import Clauses


def complete_model(cnf: Formula, model: Model, dropped: Literals) -> Model | None:
    """The model with new values for the dropped variables, or None if no values fit.

    `cnf` is the formula before detection. Only its clauses with a dropped variable are solved.
    They are encodings whose inputs are all fixed, so the solver has little to search.
    """
    clauses = Clauses.of(cnf)
    dropped = dropped[dropped <= clauses.top]  # an experiment may encode before it detects
    encodings = clauses.select(np.unique(clauses.containing(np.concatenate([dropped, -dropped]))))
    inputs = np.setdiff1d(np.abs(encodings.literals), dropped)
    with Minisat22() as solver, interruptible():
        solver.append_formula(np.where(model[inputs], inputs, -inputs)[:, None].tolist())
        solver.append_formula(encodings.lists(np.arange(len(encodings))))
        if not solver.solve():
            return None
        values = np.array(solver.get_model() or [], dtype=np.int32)
    completed = model.copy()
    completed[dropped] = np.isin(dropped, values)
    return completed
