"""A problem: clauses, plus linear constraints that are not yet encoded."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass, field, replace
from itertools import compress
from typing import Literal, SupportsIndex, TypeAlias

import numpy as np

from .arguments import Conditions, Literals, Weights, condition_list, integer, literal_list, paired
from .cnf import Formula, Model, holds
from .errors import InputError, public
from .pool import Pool
from .shape_tags import shape_tag

NoteKind: TypeAlias = Literal["projection", "weight", "name", "task"]

_LONGEST_NEGATIVE_CLAUSE = 1000  # `Objective.with_soft` needs quadratic space for such a clause


@dataclass(frozen=True, eq=False)
class Constraint:
    """If `guard` is true, the weights of the true literals add up to between `lower` and `upper`.

    Without weights each literal weighs 1, and without a guard the bounds always hold. A repeated
    literal counts twice. `tag` is the user's name for this kind of constraint.
    """

    literals: Literals
    lower: int
    upper: int
    weights: Weights | None = None
    guard: int | None = None
    tag: str | None = None
    # The user's constraint that `normal` made this one from, for messages.
    written: "Constraint | None" = field(default=None, repr=False)
    two_way: bool = False  # it is one direction of an `iff`, and may share a counter with the other

    @property
    def shape_tag(self) -> str:
        return shape_tag(len(self.literals), self.lower, self.upper, self.weights)

    @property
    def is_cardinality(self) -> bool:
        """Whether it has neither weights nor a guard."""
        return self.weights is None and self.guard is None

    @property
    def all_weights(self) -> Weights:
        """The weight of each literal, even if all are 1."""
        return self.weights or (1,) * len(self.literals)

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
    soft_offset: int = 0  # the part of `offset` that comes from negative soft weights

    @classmethod
    def of_sum(
        cls, literals: list[int], weights: Sequence[int], maximise: bool, constant: int = 0
    ) -> "Objective":
        """The objective for a sum whose weights may have any sign."""
        sign = -1 if maximise else 1
        terms = [(x, sign * weight) for x, weight in zip(literals, weights, strict=True) if weight]
        divisor = math.gcd(*(weight for _, weight in terms)) or 1
        return cls(
            np.array([x if weight > 0 else -x for x, weight in terms], np.int32),
            weight=divisor,
            offset=sign * constant + sum(weight for _, weight in terms if weight < 0),
            weights=_divided([abs(weight) for _, weight in terms], divisor),
            maximise=maximise,
        )

    def with_soft(self, clauses: Iterable[tuple[list[int], int]]) -> "Objective":
        """A new objective with more soft clauses, each given with a weight of any sign.

        A negative weight w becomes the constant w, and a cost of -w if the clause is true. For
        (a b c), that cost is paid by the soft clauses (-a), (a -b) and (a b -c): the first true
        literal falsifies exactly one of them.
        """
        soft, constant = self.soft.copy(), 0
        of_soft = [self.weight * w for w in self.soft_weights or [1] * soft.num_clauses]
        of_literals = [self.weight * w for w in self.all_weights]
        for clause, weight in clauses:
            if weight > 0:
                soft.add_clause(clause)
                of_soft.append(weight)
            elif weight < 0:
                constant += weight
                for position, literal in enumerate(clause):
                    soft.add_clause([*clause[:position], -literal])
                    of_soft.append(-weight)
        divisor = math.gcd(*of_soft, *of_literals) or 1
        return replace(
            self,
            soft=soft,
            weight=divisor,
            weights=_divided(of_literals, divisor),
            soft_weights=_divided(of_soft, divisor),
            offset=self.offset + constant,
            soft_offset=self.soft_offset + constant,
        )

    @property
    def all_weights(self) -> Weights:
        """The weight of each literal, even if all are 1."""
        return self.weights or (1,) * len(self.literals)

    @property
    def is_weighted(self) -> bool:
        return self.weights is not None or self.soft_weights is not None

    def cost(self, model: Model) -> int:
        false, weights = self.soft.falsified(model).tolist(), self.soft_weights
        soft = len(false) if weights is None else sum(weights[clause] for clause in false)
        return self.offset + self.weight * (_true_weight(self.literals, self.weights, model) + soft)

    def value(self, cost: int) -> int:
        """The value of the user's own objective at this cost."""
        return -cost if self.maximise else cost


@dataclass(frozen=True, slots=True)
class Note:
    """A comment about variables, such as a projection or a name, that is kept in output."""

    kind: NoteKind
    variables: tuple[int, ...]
    text: str


class _ObjectiveField:
    """`Problem.objective`, which takes in the clauses of `add_soft` when it is next read.

    Objectives are immutable, so making a new one for each clause would take quadratic time.
    """

    def __get__(self, problem: "Problem | None", owner: type) -> Objective | None:
        if problem is None:
            return None  # the field's default
        state = vars(problem)
        if waiting := state.pop("_waiting_soft", None):
            state["_objective"] = (state["_objective"] or Objective()).with_soft(waiting)
        return state["_objective"]

    def __set__(self, problem: "Problem", objective: Objective | None) -> None:
        vars(problem).pop("_waiting_soft", None)
        vars(problem)["_objective"] = objective


@dataclass(eq=False)
class Problem:
    """Clauses, constraints and perhaps an objective. `cnf` numbers the variables of all three."""

    cnf: Formula = field(default_factory=Formula)
    constraints: list[Constraint] = field(default_factory=list)
    objective: _ObjectiveField = _ObjectiveField()
    # The file's own names for the variables 1, 2, ..., where they are not plain numbers.
    names: list[str] | None = None
    notes: tuple[Note, ...] = ()
    # The tags of constraints that became clauses, which `per-tag` must still accept.
    clause_tags: frozenset[str] = frozenset()
    _: KW_ONLY
    pool: InitVar[Pool | None] = None  # short for Problem(Formula(pool=pool))

    def __post_init__(self, pool: Pool | None) -> None:
        if not isinstance(self.cnf, Formula):
            raise InputError(f"a Problem is made from a Formula, not {type(self.cnf).__name__}")
        if pool is not None:
            self.cnf.share(pool)

    @public
    def between(
        self,
        literals: Iterable[SupportsIndex],
        lower: int | None,
        upper: int | None,
        *,
        weights: Iterable[int] | None = None,
        only_if: Conditions = None,
        iff: SupportsIndex | None = None,
        tag: str | None = None,
    ) -> None:
        constraint = bounded(literals, lower, upper, weights, tag)
        if only_if is None and iff is None:
            self.cnf.num_variables = self.cnf.variables_with(constraint.literals)
            self.constraints.append(constraint)
        else:
            definitions, inputs, parts = conditional(self.cnf, constraint, only_if, iff)
            self.cnf.add_encoded(definitions, inputs)
            self.constraints += parts

    @public
    def at_most(
        self,
        literals: Iterable[SupportsIndex],
        k: int,
        *,
        weights: Iterable[int] | None = None,
        only_if: Conditions = None,
        iff: SupportsIndex | None = None,
        tag: str | None = None,
    ) -> None:
        self.between(literals, None, _bound(k), weights=weights, only_if=only_if, iff=iff, tag=tag)

    @public
    def at_least(
        self,
        literals: Iterable[SupportsIndex],
        k: int,
        *,
        weights: Iterable[int] | None = None,
        only_if: Conditions = None,
        iff: SupportsIndex | None = None,
        tag: str | None = None,
    ) -> None:
        self.between(literals, _bound(k), None, weights=weights, only_if=only_if, iff=iff, tag=tag)

    @public
    def exactly(
        self,
        literals: Iterable[SupportsIndex],
        k: int,
        *,
        weights: Iterable[int] | None = None,
        only_if: Conditions = None,
        iff: SupportsIndex | None = None,
        tag: str | None = None,
    ) -> None:
        self.between(literals, _bound(k), k, weights=weights, only_if=only_if, iff=iff, tag=tag)

    @public
    def minimize(
        self, literals: Iterable[SupportsIndex], weights: Iterable[int] | None = None
    ) -> None:
        """Minimise the weight of the true literals, plus that of the false soft clauses.

        This replaces the sum of an earlier `minimize` or `maximize`.
        """
        self._set_sum(literals, weights, maximise=False)

    @public
    def maximize(
        self, literals: Iterable[SupportsIndex], weights: Iterable[int] | None = None
    ) -> None:
        """Maximise the weight of the true literals, minus that of the false soft clauses."""
        self._set_sum(literals, weights, maximise=True)

    def _set_sum(
        self, literals: Iterable[SupportsIndex], weights: Iterable[int] | None, maximise: bool
    ) -> None:
        members, weights = paired(literals, weights)
        x = members.tolist()
        self.cnf.num_variables = self.cnf.variables_with(x)
        old = self.objective or Objective()
        new = Objective.of_sum(x, weights or [1] * len(x), maximise)
        new = replace(new, offset=new.offset + old.soft_offset, soft_offset=old.soft_offset)
        of_soft = old.soft_weights or [1] * old.soft.num_clauses
        self.objective = new.with_soft(
            (clause, old.weight * w) for clause, w in zip(old.soft, of_soft, strict=True)
        )

    @public
    def add_soft(self, clause: Iterable[SupportsIndex], weight: int = 1) -> None:
        """Add a clause that may be false, at the cost of `weight`."""
        literals, weight = literal_list(clause), integer(weight, "a weight")
        require_restatable(literals, weight)
        self.cnf.num_variables = self.cnf.variables_with(literals)
        vars(self).setdefault("_waiting_soft", []).append((literals, weight))

    def tags(self) -> list[str]:
        """The user's tags, in order of first use, and then those that only clauses had."""
        used = dict.fromkeys(each.tag for each in self.constraints if each.tag is not None)
        return [*used, *sorted(self.clause_tags.difference(used))]

    def has_own_names(self) -> bool:
        """Whether the variables have names other than a prefix and their number, as in x7."""
        names = self.names or []
        prefix = names[0].removesuffix("1") if names else ""
        return any(name != f"{prefix}{number}" for number, name in enumerate(names, 1))

    def copy(self, *, share_pool: bool = True) -> "Problem":
        """An independent problem. A copy for inner work must not use up the pool's variables."""
        cnf = self.cnf.copy(share_pool=share_pool)
        return replace(self, cnf=cnf, constraints=list(self.constraints))

    def violation(self, model: Model) -> str | None:
        """A description of what the model violates, or None if it is a solution."""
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
    tag: str | None = None,
) -> Constraint:
    """A constraint from a user's arguments, checked. A bound of None is no bound."""
    members, weights = paired(literals, weights)
    if lower is None:
        lower = 0 if weights is None else sum(weight for weight in weights if weight < 0)
    if upper is None:
        upper = len(members) if weights is None else sum(weight for weight in weights if weight > 0)
    if tag is not None and not (isinstance(tag, str) and tag):
        raise InputError(f"a tag must be a name such as 'hours', not {tag!r}")
    return Constraint(members, _bound(lower), _bound(upper), weights, None, tag and str(tag))


def conditional(
    cnf: Formula, constraint: Constraint, only_if: Conditions, iff: SupportsIndex | None
) -> tuple[Formula, int, list[Constraint]]:
    """A user's constraint with its conditions, as guarded constraints. `cnf` is not changed.

    Returns the clauses that define new guards, the number of variables before those, and the
    guarded constraints.
    """
    conditions = condition_list(only_if)
    named = [] if iff is None else literal_list([integer(iff, "the literal of iff")])
    inputs = max(cnf.variables_with(constraint.literals), cnf.variables_with(conditions + named))
    definitions = Formula(inputs)
    if not named:
        guard = definitions.conjunction(conditions) if conditions else None
        return definitions, inputs, [replace(constraint, guard=guard) if guard else constraint]
    (met,) = definitions.new_variables(1) if conditions else named
    for sign in (1, -1) if conditions else ():
        definitions.add_clause([*(-each for each in conditions), sign * met, -sign * named[0]])

    least = sum(weight for weight in constraint.all_weights if weight < 0)
    lower, upper, most = constraint.lower, constraint.upper, constraint.total - least
    outside = [(least, lower - 1)] * (lower > least) + [(max(upper + 1, lower), most)] * (
        upper < most
    )
    guards = [-met]
    if len(outside) != 1:
        guards = definitions.new_variables(len(outside))
        definitions.add_clause([met, *guards])
    parts = [
        replace(constraint, lower=low, upper=high, guard=guard, two_way=True)
        for (low, high), guard in zip([(lower, upper), *outside], [met, *guards], strict=True)
    ]
    return definitions, inputs, parts


def _bound(value: object) -> int:
    return integer(value, "the bound")


def require_restatable(clause: list[int], weight: int) -> None:
    """Refuses a soft clause that `Objective.with_soft` would turn into too many literals."""
    if weight < 0 and len(clause) > _LONGEST_NEGATIVE_CLAUSE:
        raise InputError(
            f"a soft clause of negative weight may have {_LONGEST_NEGATIVE_CLAUSE:,} literals, "
            f"not {len(clause):,}; define a variable for the clause, and give that the weight"
        )


def _divided(weights: list[int], divisor: int) -> Weights | None:
    """The weights divided by a common divisor, or None if that leaves them all 1."""
    if max(weights, default=divisor) == divisor:
        return None
    return tuple([weight // divisor for weight in weights])


def _true_weight(literals: Literals, weights: Weights | None, model: Model) -> int:
    true = holds(literals, model)
    return int(true.sum()) if weights is None else sum(compress(weights, true.tolist()))
