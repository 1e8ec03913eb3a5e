"""What has been proved about a part of an encoding that counts some inputs.

A *wire* is an auxiliary literal with a *meaning*, which is a function of the inputs such as "at
least 3 of these 8 are true". A *definition* is a clause that makes a wire true, and a *denial* is
a clause that forbids some wires to be true together. For every `Count`, two things are proved:

1. Every model of its clauses, and those of its parts, has at most `most` true inputs.
2. If fewer than `least_denied` inputs are true, then giving each wire the value of its meaning
   satisfies all those clauses.

So if `most` < `least_denied`, the clauses say "at most `most`" about the inputs, and nothing else.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

NEVER = 2**30  # more than any count
# The meaning of a wire that depends on two counts i and j: it is true if j >= staircase[i].
Staircase: TypeAlias = NDArray[np.int32]


@dataclass(eq=False, slots=True)
class Count:
    """The number of true inputs among those of the two `parts`, or of a single input."""

    size: int  # the number of inputs
    outputs: dict[int, int]  # wire: t, for "the count is at least t"; with a modulus, its remainder
    most: int
    least_denied: int = NEVER
    parts: tuple["Count", ...] = ()
    clauses: list[int] = field(default_factory=list)  # those that add up the two parts
    inner: dict[int, Staircase | None] = field(default_factory=dict)  # the other wires
    modulus: int = 0
    quotient: dict[int, int] = field(default_factory=dict)  # wire: t, for "at least t * modulus"
    most_quotient: int = 0
    # Equal for equal trees over equal inputs, and negated if all the inputs are negated.
    key: int = 0

    @classmethod
    def of_input(cls, literal: int) -> "Count":
        return cls(1, {literal: 1}, 1, key=literal)

    def tree(self) -> Iterator["Count"]:
        """This count and all below it."""
        stack: list[Count] = [self]
        while stack:
            yield (count := stack.pop())
            stack += count.parts

    def wires(self) -> list[int]:
        """The wires that this count adds to those of its parts."""
        return [*self.outputs, *self.inner, *self.quotient] if self.parts else []

    def reads(self, literal: int) -> bool:
        """Whether the literal is an output of a part, or an inner wire."""
        return literal in self.inner or any(literal in part.outputs for part in self.parts)
