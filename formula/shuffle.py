"""The same problem with its variables renumbered and its clauses reordered."""

from dataclasses import replace

import numpy as np

from .cnf import Formula, Literals
from .problem import Constraint, Objective, Problem
from .seeded import Seeded


def shuffled(
    problem: Problem, seed: int, flip: bool = False, renumber: bool = True
) -> tuple[Problem, Literals]:
    """The shuffled clauses and constraints, and the literal that each old variable became.

    `holds(renamed, model)` turns a model of the result into a model of the original.
    """
    random, count = Seeded("shuffle", seed), problem.cnf.num_variables
    renamed = np.arange(count + 1, dtype=np.int32)
    if renumber:
        renamed[1:] = random.permutation(count) + 1
    if flip:
        renamed[random.uniform(count + 1) < 0.5] *= -1

    flat = problem.cnf.flat()
    stops = np.flatnonzero(flat == 0) + 1
    order = random.permutation(len(stops))
    lengths = np.diff(stops, prepend=0)[order]
    source = np.repeat(stops[order] - np.cumsum(lengths), lengths)
    source += np.arange(len(flat))

    result = Problem(Formula(count), clause_tags=problem.clause_tags)
    result.cnf.add_block(rename(flat[source], renamed))
    for position in random.permutation(len(problem.constraints)):
        old = problem.constraints[position]
        x, guard = rename(old.literals, renamed), rename_guard(old.guard, renamed)
        result.constraints.append(
            Constraint(x, old.lower, old.upper, old.weights, guard, old.tag, two_way=old.two_way)
        )
    if problem.objective is not None:
        result.objective = rename_objective(problem.objective, renamed)
    return result, renamed


def rename(literals: Literals, renamed: Literals) -> Literals:
    """The literals with each variable v replaced by renamed[v]."""
    return renamed[np.abs(literals)] * np.sign(literals)


def rename_guard(guard: int | None, renamed: Literals) -> int | None:
    return guard and int(renamed[abs(guard)]) * (1 if guard > 0 else -1)


def rename_objective(old: Objective, renamed: Literals) -> Objective:
    soft = Formula(len(renamed) - 1 if old.soft.num_clauses else 0)
    soft.add_block(rename(old.soft.flat(), renamed))
    return replace(old, literals=rename(old.literals, renamed), soft=soft)
