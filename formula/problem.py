"""A problem: clauses, plus linear constraints that are not yet encoded."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Literal, SupportsIndex, TypeAlias, cast

import numpy as np

from .cnf import Formula, Literals, Model, holds, integer, literal_array, literal_list
from .errors import InputError, public

# Python integers, because the weights of real files pass 64 bits.
Weights: TypeAlias = tuple[int, ...]
NoteKind: TypeAlias = Literal["projection", "weight", "name", "task"]


@dataclass(frozen=True, eq=False)
class Constraint:
    """If `guard` is true, the weights of the true literals add up to between `lower` and `upper`.

    Without weights each literal weighs 1, and without a guard the bounds always hold. A repeated
    literal counts twice.
    """

    literals: Literals
    lower: int
    upper: int
    weights: Weights | None = None
    guard: int | None = None

    @property
    def is_cardinality(self) -> bool:
        """Whether it has neither weights nor a guard."""
        return self.weights is None and self.guard is None

    @property
    def total(self) -> int:
        """The sum when all literals are true."""
        return len(self.literals) if self.weights is None else sum(self.weights)


@dataclass(frozen=True, eq=False)
class Objective:
    """Minimise offset + weight * (the weights of the true literals and the false soft clauses).

    All weights are positive, and 1 where none are given. To maximise a sum is to minimise its
    negative: `maximise` says that the user's own value is minus the cost.
    """

    literals: Literals = field(default_factory=lambda: np.empty(0, np.int32))
    soft: Formula = field(default_factory=Formula)
    weight: int = 1
    offset: int = 0
    weights: Weights | None = None  # one for each literal
    soft_weights: Weights | None = None  # one for each soft clause
    maximise: bool = False

    @property
    def is_weighted(self) -> bool:
        return self.weights is not None or self.soft_weights is not None

    def cost(self, model: Model) -> int:
        false, weights = self.soft.falsified(model).tolist(), self.soft_weights
        soft = len(false) if weights is None else sum(weights[clause] for clause in false)
        return self.offset + self.weight * (_true_weight(self.literals, self.weights, model) + soft)

    def value(self, cost: int) -> int:
        """A cost as the user's file counts it."""
        return -cost if self.maximise else cost


@dataclass(frozen=True, slots=True)
class Note:
    """What a file says about its variables, for model counters and people. No solver reads it."""

    kind: NoteKind
    variables: tuple[int, ...]
    text: str


@dataclass(eq=False)
class Problem:
    """`cnf` owns every variable, those of the constraints and the objective too."""

    cnf: Formula = field(default_factory=Formula)
    constraints: list[Constraint] = field(default_factory=list)
    objective: Objective | None = None
    # The file's own names for the variables 1, 2, ..., where they are not plain numbers.
    names: list[str] | None = None
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.cnf, Formula):
            raise InputError(f"a Problem is made from a Formula, not {type(self.cnf).__name__}")

    @public
    def between(
        self,
        literals: Iterable[SupportsIndex],
        lower: int | None,
        upper: int | None,
        *,
        weights: Iterable[int] | None = None,
        only_if: int | None = None,
    ) -> None:
        constraint = bounded(literals, lower, upper, weights, only_if)
        largest = max(int(np.abs(constraint.literals).max(initial=0)), abs(constraint.guard or 0))
        self.cnf.num_variables = max(self.cnf.num_variables, largest)
        self.constraints.append(constraint)

    @public
    def at_most(
        self,
        literals: Iterable[SupportsIndex],
        k: int,
        *,
        weights: Iterable[int] | None = None,
        only_if: int | None = None,
    ) -> None:
        self.between(literals, None, integer(k, "the bound"), weights=weights, only_if=only_if)

    @public
    def at_least(
        self,
        literals: Iterable[SupportsIndex],
        k: int,
        *,
        weights: Iterable[int] | None = None,
        only_if: int | None = None,
    ) -> None:
        self.between(literals, integer(k, "the bound"), None, weights=weights, only_if=only_if)

    @public
    def exactly(
        self,
        literals: Iterable[SupportsIndex],
        k: int,
        *,
        weights: Iterable[int] | None = None,
        only_if: int | None = None,
    ) -> None:
        self.between(literals, integer(k, "the bound"), k, weights=weights, only_if=only_if)

    def has_own_names(self) -> bool:
        """Whether the names say more than x1, x2, ... do."""
        names = self.names or []
        prefix = names[0].removesuffix("1") if names else ""
        return any(name != f"{prefix}{number}" for number, name in enumerate(names, 1))

    def copy(self) -> "Problem":
        cnf = self.cnf.copy(share_pool=False)  # its auxiliaries must not enlarge the original
        return replace(self, cnf=cnf, constraints=list(self.constraints))

    def violation(self, model: Model) -> str | None:
        """What the model breaks, in words, or None if it is a solution."""
        if len(false := self.cnf.falsified(model)):
            return f"the model leaves clause {false[0] + 1} false"
        for number, constraint in enumerate(self.constraints, 1):
            if (guard := constraint.guard) is not None and model[abs(guard)] != (guard > 0):
                continue
            count = _true_weight(constraint.literals, constraint.weights, model)
            if not constraint.lower <= count <= constraint.upper:
                found = (
                    f"makes {count} literals of constraint {number} true"
                    if constraint.weights is None
                    else f"gives constraint {number} the sum {count}"
                )
                return f"the model {found}, not {constraint.lower} to {constraint.upper}"
        return None


def bounded(
    literals: Iterable[SupportsIndex],
    lower: int | None,
    upper: int | None,
    weights: Iterable[int] | None = None,
    only_if: int | None = None,
) -> Constraint:
    """A constraint from a user's arguments, checked. None is no bound."""
    if weights is not None and isinstance(literals, Set):
        raise InputError("a set of literals has no order by which to pair it with weights")
    if isinstance(literals, list | tuple) and literals and np.iterable(literals[0]):
        rows = cast("list[Iterable[SupportsIndex]]", literals)
        literals = [literal for row in rows for literal in literal_list(row)]
    members = literal_array(literals)
    if weights is not None:
        weights = _checked_weights(weights, len(members))
    if only_if is not None:
        (only_if,) = literal_list([integer(only_if, "the literal of only_if")])
    if lower is None:
        lower = 0 if weights is None else sum(weight for weight in weights if weight < 0)
    if upper is None:
        upper = len(members) if weights is None else sum(weight for weight in weights if weight > 0)
    bounds = integer(lower, "the bound"), integer(upper, "the bound")
    return Constraint(members, *bounds, weights, only_if)


def _checked_weights(weights: Iterable[int], count: int) -> Weights:
    if isinstance(weights, np.ndarray):
        weights = weights.reshape(-1).tolist()
    # A set has no order of its own, and a dictionary would give its keys.
    if isinstance(weights, str | bytes | Set | Mapping) or not np.iterable(weights):
        raise InputError(f"expected a list of weights, one for each literal, not {weights!r}")
    values = tuple([item if type(item) is int else integer(item, "a weight") for item in weights])
    if len(values) != count:
        raise InputError(f"each literal needs one weight: {count} literals, {len(values)} weights")
    return values


def _true_weight(literals: Literals, weights: Weights | None, model: Model) -> int:
    true = holds(literals, model)
    return int(true.sum()) if weights is None else sum(compress(weights, true.tolist()))
