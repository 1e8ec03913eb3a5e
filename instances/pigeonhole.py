"""The pigeonhole problem with holes of any capacity (Frisch and Giannaros 2010, section 4.1).

holes * capacity + 1 pigeons each sit in some hole, and no hole holds more than `capacity`:
always unsatisfiable. With `ordered`, no pigeon sits in an earlier hole than the one before it.
The paper does not print its ordering clauses. These keep the order non-strict, because a strict
one would refute the formula without the cardinality constraints.
"""

from functools import partial

from ..formula.cnf import Formula, Literals, Model
from ..formula.problem import Problem
from .family import Family, Instance, Parameter, by_keywords


def pigeonhole(holes: int, capacity: int, ordered: bool, pigeons: int | None = None) -> Instance:
    pigeons = holes * capacity + 1 if pigeons is None else pigeons
    problem = Problem()
    sits = problem.cnf.fresh(pigeons, holes)
    problem.cnf.add_rows(sits)
    for hole in sits.T:
        problem.at_most(hole, capacity)
    if ordered:
        _order(problem.cnf, sits)
    return Instance(problem, pigeons <= holes * capacity, partial(_check, sits, capacity))


def _order(cnf: Formula, sits: Literals) -> None:
    from_here = cnf.fresh(*sits.shape)  # the pigeon sits in this hole or a later one
    cnf.add_each(-sits, from_here)
    cnf.add_each(-from_here[:, 1:], from_here[:, :-1])
    cnf.add_each(-from_here[:, 1:], -sits[:, :-1])
    cnf.add_each(-from_here[:-1], from_here[1:])


def _check(sits: Literals, capacity: int, model: Model) -> str | None:
    seated = model[sits]
    if not seated.any(axis=1).all():
        return "a pigeon has no hole"
    return "a hole is overfull" if seated.sum(axis=0).max() > capacity else None


FAMILY = Family(
    "pigeonhole",
    {
        "holes": Parameter(int, required=True, minimum=1),
        "capacity": Parameter(int, 1, minimum=1),
        "ordered": Parameter(bool, False),
    },
    by_keywords(pigeonhole),
    size="holes",
    ladder=(*range(3, 13), 14, 16, 20, 25, 32, 40, 50, 64, 80, 100, 128, 160, 200, 256),
)
