"""Encodes one constraint at a time, as the library's calls and `cardlab.dropin` do."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..formula.cnf import Formula
from ..formula.problem import Constraint, Weights
from .apply import add_constraints
from .encoding import Encoding
from .groups.constraint import GroupedConstraint
from .parts.copies import add_copies
from .shapes import plain_at_most, sorted_by_shape
from .weighted.base import GroupAware

# Programs add small constraints by the thousand, so their clauses are kept and relabelled. The
# limits keep each of the cached formulas below 100 kB.
_KEPT_INPUTS, _KEPT_WEIGHTS, _KEPT_CLAUSES = 200, 16, 5000


def add_constraint(
    cnf: Formula, parts: list[Constraint], encoding: Encoding, in_order: bool = False
) -> str:
    """Add a constraint over declared variables. Returns the name of the encoding used.

    A constraint with `iff` has several parts, and any other has one.
    """
    if len(parts) == 1 and (choice := _add_small(cnf, parts[0], encoding, in_order)):
        return choice
    shapes = sorted_by_shape(parts, encoding, cnf.num_variables, in_order)
    add_constraints(cnf, shapes)
    return shapes.choice()


def _add_small(
    cnf: Formula, constraint: Constraint, encoding: Encoding, in_order: bool
) -> str | None:
    """Add it in a quicker way, if it is small. Returns the name of the encoding used."""
    x, weights, guard = constraint.literals, constraint.weights, constraint.guard
    longest = _KEPT_INPUTS if weights is None else _KEPT_WEIGHTS
    if len(x) > longest or isinstance(constraint, GroupedConstraint):
        return None
    if isinstance(encoding, GroupAware) and (side := plain_at_most(constraint, in_order)):
        literals, shape = side
        if short := (choice := encoding.weighted_choice(shape)).short(shape):
            short.add_onto(cnf, literals)
            return _name(choice)
    inputs = x if guard is None else np.append(x, np.int32(guard))
    if not constraint.is_cardinality and len(set(map(abs, inputs.tolist()))) < len(inputs):
        return None  # its normal form depends on which variables repeat
    shape = len(x), constraint.lower, constraint.upper
    if kept := _kept(encoding, *shape, weights, guard is not None, in_order):
        template, choice = kept
        add_copies(cnf, template, inputs[None])
        return choice
    return None


_name = lru_cache(maxsize=64)(str)


@lru_cache(maxsize=256)
def _kept(
    encoding: Encoding,
    n: int,
    lower: int,
    upper: int,
    weights: Weights | None,
    guarded: bool,
    in_order: bool,
) -> tuple[Formula, str] | None:
    if weights is None and encoding.size(n, lower, upper).clauses > _KEPT_CLAUSES:
        return None
    template = Formula()
    constraint = Constraint(template.fresh(n), lower, upper, weights)
    if guarded:
        constraint = replace(constraint, guard=int(template.fresh(1)[0]))
    shapes = sorted_by_shape([constraint], encoding, template.num_variables, in_order)
    add_constraints(template, shapes)
    return (template, shapes.choice()) if template.num_clauses <= _KEPT_CLAUSES else None
