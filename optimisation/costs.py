"""Small questions about weights that the algorithms share."""

from ..formula.normal import normalised
from ..formula.problem import Objective, Problem, Weights


def weights_of(objective: Objective) -> Weights:
    """One for each literal."""
    return objective.weights or (1,) * len(objective.literals)


def has_weights(problem: Problem) -> bool:
    """Whether unequal weights are left in the objective or the normal form of a constraint."""
    if problem.objective and problem.objective.is_weighted:
        return True
    return any(each.weights for each in normalised(problem).constraints)
