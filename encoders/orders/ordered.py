"""Any encoding, with the literals of each constraint in another order than the given one."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ...formula.cnf import Formula, Literals
from ...formula.problem import Constraint, Problem
from ..choosing import choosing
from ..encoding import Encoding, Prepared, Propagation, Size
from ..parts.renumbering import Renumbering
from .cores import by_cores
from .occurrence import by_occurrence
from .permutation import Permutation, permuted
from .proximity import by_proximity
from .shuffled import shuffled

# From a problem and a seed to a permutation for each constraint.
ORDERS: dict[str, Callable[[Problem, int], list[Permutation]]] = {
    "shuffled": shuffled,
    "occurrence": lambda problem, _: by_occurrence(problem),
    "proximity": lambda problem, _: by_proximity(problem),
    "cores": lambda problem, _: by_cores(problem),
}


@dataclass(frozen=True)
class Ordered(Encoding):
    inner: Encoding
    order: str
    seed: int = 0

    def __post_init__(self) -> None:
        for label in ("name", "source", "counted_by_building", "adapts"):
            object.__setattr__(self, label, getattr(self.inner, label))

    @property
    def unordered(self) -> Encoding:
        return self.inner

    def prepare(self, problem: Problem) -> Prepared:
        ordered = replace(problem, constraints=self._constraints(problem))
        return replace(self.inner.prepare(ordered), in_order=True)

    def reordered(self, cnf: Formula, constraint: Constraint) -> Constraint:
        """One constraint in this order, as the clauses so far suggest it."""
        known = cnf.copy(share_pool=False)
        largest = int(abs(constraint.literals).max(initial=abs(constraint.guard or 0)))
        known.num_variables = max(cnf.num_variables, largest)
        return self._constraints(Problem(known, [constraint]))[0]

    @choosing()
    def _constraints(self, problem: Problem) -> list[Constraint]:
        # A shuffle depends on the variables' numbers. The other orders depend only on their order.
        dense = problem if self.order == "shuffled" else Renumbering(problem).problem
        return list(map(permuted, problem.constraints, ORDERS[self.order](dense, self.seed)))

    def _alone(self, x: Literals) -> Literals:
        return self.reordered(Formula(), Constraint(x, 0, len(x))).literals

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        self.inner.at_most(cnf, self._alone(x), k)

    def at_most_size(self, n: int, k: int) -> Size:
        return self.inner.at_most_size(n, k)

    def encode(self, cnf: Formula, x: Literals, lower: int, upper: int) -> None:
        self.inner.encode(cnf, self._alone(x), lower, upper)

    def size(self, n: int, lower: int, upper: int) -> Size:
        return self.inner.size(n, lower, upper)

    def propagation(self, n: int, k: int) -> Propagation:
        return self.inner.propagation(n, k)

    def limitation(self, n: int, k: int) -> str | None:
        return self.inner.limitation(n, k)

    def in_base_case(self, n: int, k: int) -> bool:
        return self.inner.in_base_case(n, k)

    def chosen(self, n: int, k: int) -> Encoding:
        choice = self.inner.chosen(n, k)
        return self if choice is self.inner else replace(self, inner=choice)

    def choice(self, n: int, lower: int, upper: int) -> str:
        return self.inner.choice(n, lower, upper)

    def range_propagation(self, n: int, lower: int, upper: int) -> Propagation:
        return self.inner.range_propagation(n, lower, upper)

    def cheap_to_size(self, n: int, lower: int, upper: int) -> bool:
        return self.inner.cheap_to_size(n, lower, upper)

    def __str__(self) -> str:
        if self.order == "shuffled":
            return f"{self.inner} shuffled by seed {self.seed}"
        return f"{self.inner} ordered by {self.order}"
