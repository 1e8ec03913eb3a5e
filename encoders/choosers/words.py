"""What a chooser chose, in words for the user."""

from ...formula.problem import Constraint, Problem, Weights
from ..encoding import PLAIN, Encoding
from ..native import Native
from ..shapes import sorted_by_shape

_CHOICES_SHOWN = 5


def choices_in_words(problem: Problem, encoding: Encoding, in_order: bool = False) -> list[str]:
    """A line for each of the first few shapes of constraint where the encoding has a choice."""
    if isinstance(encoding, Native):
        return []
    shapes = sorted_by_shape(problem.constraints, encoding, problem.cnf.num_variables, in_order)
    lines = [
        f"{encoding.name} chose, for {_in_words(n, lower, upper)}: {choice}"
        for n, lower, upper in shapes.counting
        if (choice := encoding.choice(n, lower, upper)) not in (str(encoding), PLAIN)
    ]
    lines += [
        f"{encoding.name} chose, for {_in_words(len(weights), lower, upper, weights)}: {choice}"
        for (weights, lower, upper, _), choice in shapes.weighted_choices().items()
        if choice != encoding
    ]
    if len(lines) > _CHOICES_SHOWN:
        lines[_CHOICES_SHOWN:] = [f"and for {len(lines) - _CHOICES_SHOWN} more shapes"]
    return lines


def constraint_in_words(constraint: Constraint) -> str:
    n = len(constraint.literals)
    return _in_words(n, constraint.lower, constraint.upper, constraint.weights)


def _in_words(n: int, lower: int, upper: int, weights: Weights | None = None) -> str:
    if weights is None:
        return f"{_bounds_in_words(n, lower, upper)} of {n}"
    return f"{n} weights that sum to {_bounds_in_words(sum(weights), lower, upper)}"


def _bounds_in_words(total: int, lower: int, upper: int) -> str:
    if lower == upper:
        return f"exactly {lower}"
    if lower > 0 and upper < total:
        return f"{lower} to {upper}"
    return f"at least {lower}" if lower > 0 else f"at most {upper}"
