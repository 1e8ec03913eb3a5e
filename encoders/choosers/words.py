"""What a chooser chose, in words for the user."""

from ...formula.problem import Problem
from ..apply import by_shape
from ..encoding import Encoding

_CHOICES_SHOWN = 5


def choices_in_words(problem: Problem, encoding: Encoding) -> list[str]:
    """A line for each of the first few shapes of constraint where the encoding has a choice."""
    lines = [
        f"{encoding.name} chose, for {bounds_in_words(n, lower, upper)} of {n}: {choice}"
        for n, lower, upper in by_shape(problem)
        if (choice := encoding.choice(n, lower, upper)) not in (str(encoding), "plain clauses")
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
