"""A counter that is encoded once, so that one literal sets each bound (Asín et al. 2011)."""

from collections.abc import Iterable
from typing import SupportsIndex

from ..formula.cnf import Formula, integer
from ..formula.errors import InputError, UnsupportedError, public
from ..formula.problem import Constraint
from .catalogue import CATALOGUE, resolve
from .library import checked_inputs
from .memory import BYTES_PER_CLAUSE, require_room
from .orders.ordered import Ordered
from .parts.counting import Counting


class UnaryCounter:
    """Adds clauses that count the true literals up to `up_to`, without enforcing any bound.

    Each bound is one literal. Assume it for one solver call, or add it as a unit clause to keep it.
    Lower bounds need `lower_bounds=True`, which about doubles the number of clauses.
    """

    @public
    def __init__(
        self,
        formula: Formula,
        literals: Iterable[SupportsIndex],
        up_to: int,
        encoding: str = "mixed-network",
        *,
        lower_bounds: bool = False,
        **parameters: object,
    ) -> None:
        x, variables = checked_inputs(formula, literals)
        self._n, self._up_to = len(x), integer(up_to, "up_to")
        self._lower_bounds = lower_bounds
        if self._up_to < 0:
            raise InputError(f"up_to cannot be negative: {up_to}")
        counting = resolve(encoding, parameters)
        if isinstance(counting, Ordered):
            ordered = counting.reordered(formula, Constraint(x, 0, self._up_to))
            x, counting = ordered.literals, counting.inner
        if not isinstance(counting, Counting):
            names = ", ".join(name for name in CATALOGUE if issubclass(CATALOGUE[name], Counting))
            raise UnsupportedError(f"{counting.name} does not count in unary; these do: {names}")

        encoded, self._outputs = Formula(variables), []
        if count := min(self._up_to + 1, self._n):
            size = counting.outputs_size(self._n, count, True, lower_bounds)
            require_room(str(counting), size, variables, size.clauses * BYTES_PER_CLAUSE)
            self._outputs = counting.outputs(encoded, x, count, True, lower_bounds).tolist()
        # This literal is returned for a bound that always holds, its negation for one that cannot.
        (self._true,) = encoded.new_variables(1)
        encoded.add_clause([self._true])
        formula.add_encoded(encoded, variables, visible=[*self._outputs, self._true])

    @public
    def at_most_literal(self, k: int) -> int:
        """A literal that, when true, allows at most k."""
        k = integer(k, "the bound")
        if not 0 <= k < self._n:
            return -self._true if k < 0 else self._true
        self._require_counted(k)
        return -self._outputs[k]

    @public
    def at_least_literal(self, k: int) -> int:
        """A literal that, when true, requires at least k."""
        k = integer(k, "the bound")
        if not self._lower_bounds:
            raise UnsupportedError("for a lower bound, build the counter with lower_bounds=True")
        if not 0 < k <= self._n:
            return self._true if k <= 0 else -self._true
        self._require_counted(k)
        return self._outputs[k - 1]

    def _require_counted(self, k: int) -> None:
        if k > self._up_to:
            raise UnsupportedError(
                f"this counter was built for bounds up to {self._up_to}, not {k}"
            )
