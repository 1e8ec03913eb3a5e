"""A constraint together with groups of its literals, of which at most one is true."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple, SupportsIndex

import numpy as np

from ...formula.cnf import literal_list
from ...formula.errors import InputError
from ...formula.problem import Constraint


class LiteralGroup(NamedTuple):
    """Literals of which at most one is true. They may be negations of the constraint's."""

    literals: Sequence[int]
    exactly_one: bool = False


@dataclass(frozen=True, eq=False)
class GroupedConstraint(Constraint):
    """Its encoding has to be right only for the assignments that respect the groups."""

    groups: tuple[LiteralGroup, ...] = ()


def with_given_groups(constraint: Constraint, groups: Iterable[LiteralGroup]) -> Constraint:
    """The constraint with these groups. Groups of one literal say nothing and are left out."""
    useful = tuple(group for group in groups if len(group.literals) > 1)
    if not useful:
        return constraint
    plain = {field.name: getattr(constraint, field.name) for field in fields(Constraint)}
    return GroupedConstraint(**plain, groups=useful)


def checked_groups(
    groups: Iterable[Iterable[SupportsIndex]], constraint: Constraint
) -> list[LiteralGroup]:
    """A user's groups, which must be disjoint and hold only literals of the constraint."""
    if isinstance(groups, str | bytes) or not np.iterable(groups):
        raise InputError(f"groups must be a list of lists of literals, not {groups!r}")
    inputs, checked = set(constraint.literals.tolist()), []
    owners: dict[int, int] = {}
    for number, group in enumerate(groups, 1):
        if not np.iterable(group):
            raise InputError(
                f"groups must be a list of lists of literals, such as [[1, 2], [3, 4]], "
                f"but group {number} is {group!r}"
            )
        checked.append(LiteralGroup(literal_list(group)))
        for literal in checked[-1].literals:
            if literal not in inputs:
                hint = f" (the constraint has {-literal})" * (-literal in inputs)
                raise InputError(
                    f"group {number} names the literal {literal}, "
                    f"which is not in the constraint{hint}"
                )
            if owners.get(literal) == number:
                raise InputError(f"group {number} names the literal {literal} twice")
            if owners.setdefault(literal, number) != number:
                raise InputError(
                    f"groups must not overlap, but the literal {literal} is in "
                    f"groups {owners[literal]} and {number}"
                )
    return checked
