"""Small questions about weights that the algorithms share."""

from ..formula.normal import normalised
from ..formula.problem import Objective, Problem, Weights


def weights_of(objective: Objective) -> Weights:
    """The weight of each of the objective's literals."""
    return objective.weights or (1,) * len(objective.literals)


def has_weights(problem: Problem) -> bool:
    """Whether the objective, or a constraint after normalisation, has unequal weights."""
    if problem.objective and problem.objective.is_weighted:
        return True
    return any(each.weights for each in normalised(problem).constraints)
