"""The normal form of a constraint with groups (Bofill et al. 2022).

A group is a choice: one of its literals is true, or none is. Each option has a weight, and the
sum takes exactly one weight from each group. Subtracting the least of them from all options and
from the bound leaves no weight negative, so that both bounds become at-most constraints.

For example, 5a + 3b + 4c >= 6 with the group {a, b} is -5a - 3b - 4c <= -6. The group's options
a, b and none weigh -5, -3 and 0, or 0, 2 and 5 after the shift. The lone c becomes 4 for not c.
The bound is -6 + 5 + 4 = 3.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from .constraint import GroupedConstraint

NONE = 0  # stands in place of a literal for the option that no literal of the group is true

Options = dict[int, int]  # from a literal, or NONE, to its weight


class GroupedSum(NamedTuple):
    """The weights of the options taken, one from each group, add up to at most `bound`.

    Every group has an option of weight 0 and a heavier one, and none that is above the bound.
    """

    groups: list[Options]
    bound: int


def at_most_sums(constraint: GroupedConstraint, clauses: list[list[int]]) -> Iterator[GroupedSum]:
    """Up to two sums. The rest of the constraint's meaning, without its guard, joins `clauses`."""
    groups, constant = _options(constraint)
    for sign, bound in ((1, constraint.upper), (-1, constraint.lower)):
        signed = [{x: sign * weight for x, weight in group.items()} for group in groups]
        if reduced := _reduced(signed, sign * (bound - constant), clauses):
            yield reduced


def _options(constraint: GroupedConstraint) -> tuple[list[Options], int]:
    """The groups in the order of their first literals, and the constant part of the sum."""
    named = {x: number for number, group in enumerate(constraint.groups) for x in group.literals}
    chosen: dict[int, Options] = {}
    constant, literals = 0, constraint.literals.tolist()
    for x, weight in zip(literals, constraint.weights or [1] * len(literals), strict=True):
        if x not in named and -x in named:
            x, weight, constant = -x, -weight, constant + weight
        number = named.setdefault(x, len(constraint.groups) + len(named))
        if number not in chosen:
            given = constraint.groups[number] if number < len(constraint.groups) else None
            chosen[number] = dict.fromkeys(given.literals if given else [x], 0)
            if not (given and given.exactly_one):
                chosen[number][NONE] = 0
        chosen[number][x] += weight
    return list(chosen.values()), constant


def _reduced(groups: list[Options], bound: int, clauses: list[list[int]]) -> GroupedSum | None:
    groups, bound = _shifted(groups, bound)
    if bound < 0:
        clauses.append([])
        return None
    for group in groups:
        for option in [option for option, weight in group.items() if weight > bound]:
            del group[option]
            clauses.append(list(group) if option == NONE else [-option])
    excess = sum(max(group.values()) for group in groups) - bound
    if excess <= 0:
        return None
    # An option that saves the whole excess satisfies the bound, so saving more makes no difference.
    floors = [max(group.values()) - excess for group in groups]
    raised = [
        {option: max(weight, floor) for option, weight in group.items()}
        for group, floor in zip(groups, floors, strict=True)
    ]
    groups, bound = _shifted(raised, bound)
    divisor = math.gcd(*(weight for group in groups for weight in group.values()))
    divided = [{x: weight // divisor for x, weight in group.items()} for group in groups]
    return GroupedSum([_simplest(each) for each in divided if any(each.values())], bound // divisor)


def _simplest(group: Options) -> Options:
    """The same weights from fewer literals, and from one literal where that is possible."""
    heavy = {option: weight for option, weight in group.items() if weight}
    if group.get(NONE) == 0 or (len(heavy) == 1 and NONE not in heavy):
        return heavy | {NONE: 0}
    if len(heavy) == len(group) - 1 and len(set(heavy.values())) == 1:
        (light,) = group.keys() - heavy.keys()
        return {-light: max(heavy.values()), NONE: 0}
    return group


def _shifted(groups: list[Options], bound: int) -> tuple[list[Options], int]:
    lightest = [min(group.values()) for group in groups]
    shifted = [
        {option: weight - least for option, weight in group.items()}
        for group, least in zip(groups, lightest, strict=True)
    ]
    return shifted, bound - sum(lightest)
