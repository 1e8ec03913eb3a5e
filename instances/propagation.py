"""Propagation speed (Frisch and Giannaros 2010, section 4.2).

One at-most-k over n inputs, of which some are given as true, chosen at random. `given: k+1` is the
paper's unsatisfiable experiment, and `given: k` the satisfiable one that its conclusion asks for.
Solvers propagate unit clauses while loading, so the whole run is scored, as in the paper. The time
of propagation alone is measured in a run of its own, with the inputs as assumptions.
"""

from functools import partial
from pathlib import Path

from ..formula.cnf import Literals, Model
from ..formula.errors import InputError
from ..formula.problem import Problem
from ..formula.seeded import Seeded
from .family import Case, Family, Instance, Parameter, Values, named_case


def propagation(n: int, k: int, given: int, seed: int) -> Instance:
    problem = Problem()
    inputs = problem.cnf.fresh(n)
    problem.at_most(inputs, k)
    true = inputs[Seeded("propagation", n, k, seed).permutation(n)[:given]]
    return Instance(problem, given <= k, partial(_check, inputs, k), true)


def _check(inputs: Literals, k: int, model: Model) -> str | None:
    count = int(model[inputs].sum())
    return f"{count} inputs are true, more than {k}" if count > k else None


def _count(values: Values) -> int:
    given, k = values["given"], values["k"]
    if given.isdecimal():
        return int(given)
    if given not in ("k", "k+1"):
        raise InputError(f"given is 'k+1', 'k' or a number of inputs, not '{given}'")
    return k if given == "k" else k + 1


def _cases(values: Values, cache: Path) -> list[Case]:
    values = values | {"given": "".join(values["given"].lower().split())}
    if _count(values) > values["n"]:
        raise InputError(f"{_count(values)} inputs cannot be given when n is {values['n']}")
    return [named_case(values)]


def _build(case: Case) -> Instance:
    values = case.parameters
    return propagation(values["n"], values["k"], _count(values), values["seed"])


FAMILY = Family(
    "propagation",
    {
        "n": Parameter(int, required=True, minimum=1),
        "k": Parameter(int, 1, minimum=0),
        "given": Parameter(str, "k+1"),
        "seed": Parameter(int, 0),
    },
    _build,
    size="n",
    cases=_cases,
    gives_literals=True,
    ladder=(100, 1000, 10**4, 10**5, 3 * 10**5, 10**6, 3 * 10**6, 10**7),
)
