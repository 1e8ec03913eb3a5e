"""The base class of all encodings. It handles the trivial bounds, which need no encoding."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from typing import ClassVar

from ..formula.cnf import Formula, Literals
from ..formula.errors import UnsupportedError
from ..formula.plain import add_if_degenerate, degenerate_clauses
from ..formula.problem import Problem

PLAIN = "plain clauses"  # reported as the choice when the bounds are trivial


@dataclass(frozen=True, order=True)
class Size:
    clauses: int = 0
    auxiliaries: int = 0

    def __add__(self, other: "Size") -> "Size":
        return Size(self.clauses + other.clauses, self.auxiliaries + other.auxiliaries)

    def __mul__(self, times: int) -> "Size":
        return Size(self.clauses * times, self.auxiliaries * times)


class Propagation(IntEnum):
    """What unit propagation achieves on at-most-k. Each level includes those below it."""

    NONE = 0
    CONFLICT = 1  # k + 1 true inputs give a conflict
    ARC_CONSISTENT = 2  # k true inputs make the others false
    AC_PLUS = 3  # and a full assignment of the inputs assigns every auxiliary


def encoded_sides(n: int, lower: int, upper: int) -> list[int]:
    """The k of each at-most-k that a range needs: one on the inputs, one on their negations."""
    sides = [k for k in (upper, n - lower) if degenerate_clauses(n, k) is None]
    return sides if max(lower, 0) <= min(upper, n) else []


@dataclass(frozen=True)
class Prepared:
    """A problem as `Encoding.prepare` leaves it. It has the same models on the old variables."""

    problem: Problem
    encoding: "Encoding"  # encodes each of the remaining constraints
    choices: Sequence[str] = ()  # what was chosen, as lines to print
    in_order: bool = False  # the literals were reordered, so do not sort them by weight
    others: tuple["Prepared", ...] = ()  # further constraints, which other encodings take

    @property
    def parts(self) -> list["Prepared"]:
        """The constraints, divided by their encoding. Only `per-tag` gives more than one part."""
        parts = (replace(self, others=()), *self.others)
        return [replace(part, in_order=part.in_order or self.in_order) for part in parts]


@dataclass(frozen=True)
class Encoding(ABC):
    """A construction together with its parameters, which are the fields of the subclass.

    Callers use `encode` and `size`. A subclass implements `at_most` and `at_most_size`, which are
    never called with a trivial bound such as k = 0.
    """

    name: ClassVar[str]
    source: ClassVar[str]  # authors and year
    counted_by_building: ClassVar[bool] = False  # `size` has to build the clauses
    # With the default parameters, the inputs determine every auxiliary, so the model count is kept.
    keeps_count: ClassVar[bool] = False
    # The clauses depend on the rest of the problem, so `size` holds only for a lone constraint.
    adapts: ClassVar[bool] = False
    # False for a user's encoding, where only `verify` can tell what unit propagation achieves.
    propagation_known: ClassVar[bool] = True
    # True if weighted constraints must reach it as they were written, without normalisation.
    takes_raw_weights: ClassVar[bool] = False
    # False if the formula has variable numbers of its own, so that its models cannot be read.
    keeps_variables: ClassVar[bool] = True

    def checked_against(self, problem: Problem) -> "Encoding":
        """Check the parameters against the whole problem. The result also takes parts of it."""
        if (inner := self.unordered) is self:
            return self
        return replace(self, inner=inner.checked_against(problem))

    def prepare(self, problem: Problem) -> Prepared:
        """Make the choices that depend on the whole problem, without changing the argument."""
        return Prepared(problem, self)

    @property
    def unordered(self) -> "Encoding":
        """This encoding with its literals in the given order."""
        return self

    def encode(self, cnf: Formula, x: Literals, lower: int, upper: int) -> None:
        """Add clauses that allow between `lower` and `upper` of x to be true."""
        n = len(x)
        if max(lower, 0) > min(upper, n):
            cnf.add_rows([])
        elif self._both_sides_count(n, lower, upper):
            self.between(cnf, x, lower, upper)
        else:
            for literals, k in ((x, upper), (-x, n - lower)):
                if not add_if_degenerate(cnf, literals, k):
                    self.require_supported(n, k)
                    self.at_most(cnf, literals, k)

    def size(self, n: int, lower: int, upper: int) -> Size:
        """Exactly what `encode` adds for n inputs."""
        if max(lower, 0) > min(upper, n):
            return Size(1)
        if self._both_sides_count(n, lower, upper):
            return self.between_size(n, lower, upper)
        total = Size()
        for k in (upper, n - lower):
            if (clauses := degenerate_clauses(n, k)) is None:
                self.require_supported(n, k)
                total += self.at_most_size(n, k)
            else:
                total += Size(clauses)
        return total

    @abstractmethod
    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        """Allow at most k of x, for 1 <= k <= len(x) - 2."""

    @abstractmethod
    def at_most_size(self, n: int, k: int) -> Size:
        """What `at_most` adds, computed without building it."""

    def between(self, cnf: Formula, x: Literals, lower: int, upper: int) -> None:
        """Both bounds, for 2 <= lower <= upper <= len(x) - 2. Override to share one structure."""
        self.at_most(cnf, x, upper)
        self.at_most(cnf, -x, len(x) - lower)

    def between_size(self, n: int, lower: int, upper: int) -> Size:
        return self.at_most_size(n, upper) + self.at_most_size(n, n - lower)

    def propagation(self, n: int, k: int) -> Propagation:
        """The level that at-most-k of n is guaranteed to reach. The tests measure it."""
        return Propagation.NONE

    def limitation(self, n: int, k: int) -> str | None:
        """If at-most-k of n is unsupported, the restriction, such as "only at-most-one"."""
        return None

    def in_base_case(self, n: int, k: int) -> bool:
        """Whether n is so small that a recursive construction uses only its base case."""
        return False

    def chosen(self, n: int, k: int) -> "Encoding":
        """The encoding that builds at-most-k of n: this one, unless it picks among others."""
        return self

    def choice(self, n: int, lower: int, upper: int) -> str:
        """The names of the encodings that `encode` uses for these bounds."""
        used = (str(self.chosen(n, k)) for k in encoded_sides(n, lower, upper))
        return " and ".join(dict.fromkeys(used)) or PLAIN

    def range_propagation(self, n: int, lower: int, upper: int) -> Propagation:
        """The level that `encode` is sure to reach on each of the two bounds."""
        levels = (self.propagation(n, k) for k in encoded_sides(n, lower, upper))
        return min(levels, default=Propagation.AC_PLUS)

    def arc_consistent(self, n: int, lower: int, upper: int) -> bool | None:
        """Whether `encode` is sure to be arc consistent, or None if that is not known."""
        if self.range_propagation(n, lower, upper) >= Propagation.ARC_CONSISTENT:
            return True
        return False if self.unordered.propagation_known else None

    def cheap_to_size(self, n: int, lower: int, upper: int) -> bool:
        """Whether `size` is quick. It may be slow if it has to build the clauses to count them."""
        return True

    def __str__(self) -> str:
        """The name, with the parameters that differ from their defaults."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        given = [f"{field.name}={value}" for field, value in values if value != field.default]
        return f"{self.name}({', '.join(given)})" if given else self.name

    def _both_sides_count(self, n: int, lower: int, upper: int) -> bool:
        if not 2 <= lower <= upper <= n - 2:
            return False
        self.require_supported(n, upper)
        self.require_supported(n, n - lower)
        return True

    def require_supported(self, n: int, k: int) -> None:
        if limitation := self.limitation(n, k):
            raise UnsupportedError(
                f"{self.name} encodes {limitation}, not at most {k} of {n} literals "
                f"(at least {n - k} of their negations)"
            )
