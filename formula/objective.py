"""Converting an objective between a sum of literals and soft clauses."""

from dataclasses import replace

import numpy as np

from .cnf import Formula, Literals, Model
from .problem import Objective, Problem


def linearised(problem: Problem, reuse_units: bool = True) -> Problem:
    """A new problem with the same optimum, whose objective has literals and no soft clauses.

    A soft clause becomes hard, with a new variable that satisfies it. With `reuse_units`, the
    negation of a unit soft clause serves as that variable.
    """
    result = problem.copy(share_pool=False)
    if (objective := problem.objective) is None:
        return result
    soft = objective.soft.flat()
    lengths = clause_lengths(soft)
    is_unit = (lengths == 2) & reuse_units
    in_unit = np.repeat(is_unit, lengths)
    units, others = soft[in_unit][0::2], soft[~in_unit]
    ends = np.flatnonzero(others == 0)
    blocking = result.cnf.fresh(len(ends))
    result.cnf.add_block(np.insert(others, ends, blocking))
    literals, weights = np.concatenate([objective.literals, -units, blocking]), None
    if objective.is_weighted:
        of_soft = np.array(objective.soft_weights or [1] * len(lengths), object)
        weights = (*objective.all_weights, *of_soft[is_unit], *of_soft[~is_unit])
    result.objective = replace(
        objective, literals=literals, weights=weights, soft=Formula(), soft_weights=None
    )
    return result


def as_soft_clauses(objective: Objective) -> Objective:
    """The same objective as soft clauses alone, with the common weight multiplied in."""
    soft = objective.soft.copy()
    weights = [*(objective.soft_weights or [1] * soft.num_clauses), *objective.all_weights]
    soft.num_variables = max(soft.num_variables, int(np.abs(objective.literals).max(initial=0)))
    soft.add_each(-objective.literals)
    full = tuple(objective.weight * weight for weight in weights)
    return Objective(
        soft=soft, offset=objective.offset, soft_weights=full, maximise=objective.maximise
    )


def violations(problem: Problem, model: Model) -> int:
    """The cost of the model, without the objective's common weight and its offset."""
    objective = problem.objective
    return (objective.cost(model) - objective.offset) // objective.weight if objective else 0


def clause_lengths(block: Literals) -> np.ndarray:
    """The length of each clause of a flat array, its closing 0 included."""
    return np.diff(np.flatnonzero(block == 0), prepend=-1)
