"""What a chooser chose, in words for the user."""

from ...formula.problem import Problem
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
        f"{encoding.name} chose, for {bounds_in_words(n, lower, upper)} of {n}: {choice}"
        for n, lower, upper in shapes.counting
        if (choice := encoding.choice(n, lower, upper)) not in (str(encoding), PLAIN)
    ]
    lines += [
        f"{encoding.name} chose, for {len(weights)} weights that sum to "
        f"{bounds_in_words(sum(weights), lower, upper)}: {choice}"
        for (weights, lower, upper), choice in shapes.weighted_choices().items()
        if choice != encoding
    ]
    if len(lines) > _CHOICES_SHOWN:
        lines[_CHOICES_SHOWN:] = [f"and for {len(lines) - _CHOICES_SHOWN} more shapes"]
    return lines


def bounds_in_words(total: int, lower: int, upper: int) -> str:
    if lower == upper:
        return f"exactly {lower}"
    if lower > 0 and upper < total:
        return f"{lower} to {upper}"
    return f"at least {lower}" if lower > 0 else f"at most {upper}"
