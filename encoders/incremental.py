"""Sums whose bound a program sets between calls of its solver."""

from collections.abc import Iterable
from copy import copy
from typing import SupportsIndex

from ..formula.arguments import integer, literal_array, paired
from ..formula.cnf import Formula
from ..formula.errors import InputError, UnsupportedError, public
from ..formula.problem import Constraint, Objective, Problem
from .catalogue import CATALOGUE, resolve
from .choosers.fastest import Fastest
from .library import require_formula
from .orders.ordered import Ordered
from .parts.counting import Counting
from .single import add_constraint
from .tightening import CountedBounds, TaredBounds, counter_outputs


class IncrementalSum:
    """The weight of the true literals, to be bounded by assumptions. It starts without clauses.

    A bound adds the clauses that it still needs. Bounds may come in any order, and they all stay
    valid. Any of them may be assumed together, or added as unit clauses.
    """

    @public
    def __init__(
        self,
        formula: Formula,
        literals: Iterable[SupportsIndex],
        weights: Iterable[int] | None = None,
    ) -> None:
        require_formula(formula)
        x, weights = paired(literals, weights)
        formula.num_variables = formula.variables_with(x)
        self._formula = formula
        # The sum is offset + weight * (the positive weights of the true literals).
        self._sum = Objective.of_sum(x.tolist(), weights or [1] * len(x), maximise=False)
        self._total = sum(self._sum.all_weights)
        self._bounds = {
            sign: TaredBounds(sign * self._sum.literals, self._sum.weights, Fastest())
            if self._sum.weights
            else CountedBounds(sign * self._sum.literals)
            for sign in (1, -1)
        }
        self._guards: dict[tuple[int, int], int] = {}

    @public
    def at_most(self, k: int) -> list[int]:
        """Assumptions under which the sum is k or less."""
        return self._assumptions(
            1, (integer(k, "the bound") - self._sum.offset) // self._sum.weight
        )

    @public
    def at_least(self, k: int) -> list[int]:
        """Assumptions under which the sum is k or more."""
        spare = (self._sum.offset - integer(k, "the bound")) // self._sum.weight
        return self._assumptions(-1, self._total + spare)

    def _assumptions(self, sign: int, k: int) -> list[int]:
        """For at most k of the weight, among the true literals or among the false ones."""
        if k >= self._total:
            return []
        if (key := (sign, max(k, -1))) not in self._guards:
            step = Problem(Formula(variables := self._formula.num_variables))
            (guard,) = step.cnf.new_variables(1)
            bounds = copy(self._bounds[sign])  # after an error, it must not count on these clauses
            if k < 0:
                step.cnf.add_clause([-guard])
            else:
                bounds.add(step, k, guard)
            if step.constraints:
                add_constraint(step.cnf, step.constraints, Fastest())
            self._formula.add_encoded(step.cnf, variables, visible=[guard])
            self._bounds[sign], self._guards[key] = bounds, guard
        return [self._guards[key]]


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
        require_formula(formula)
        variables = formula.variables_with(x := literal_array(literals))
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

        encoded = Formula(variables)
        self._outputs = counter_outputs(encoded, x, counting, self._up_to + 1, lower_bounds)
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
