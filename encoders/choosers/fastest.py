"""The construction that `auto` takes for a constraint, by its shape alone."""

from dataclasses import dataclass

from .smallest import SmallestPropagating


@dataclass(frozen=True)
class Fastest(SmallestPropagating):
    name = "auto"
