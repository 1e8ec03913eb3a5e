"""`cardlab.encode`: encodes a whole problem, which `auto`, `per-tag` and the orders need."""

from os import PathLike
from pathlib import Path
from typing import Any

from ..formula.cnf import Formula
from ..formula.errors import InputError, UnsupportedError, public
from ..formula.formats.files import read_problem
from ..formula.problem import Problem
from .apply import encode_problem
from .catalogue import resolve
from .native import NO_CLAUSES, Native
from .specs import Spec


@public
def encode(
    problem: Problem | str | PathLike[str], encoding: Spec = "auto", **parameters: Any
) -> Formula:
    """Return the clauses of a problem, or of its file, with its constraints encoded.

    `encoding` is a name, the path of your own encoding, or a mapping such as {"name": "per-tag",
    "tags": {"hours": "bdd"}}. Variables keep their numbers, and the problem is not changed. An
    objective is left out. The result shares the problem's pool.
    """
    chosen = resolve(encoding, parameters)
    if isinstance(chosen.unordered, Native):
        raise UnsupportedError(NO_CLAUSES)
    if isinstance(problem, str | PathLike):
        problem = read_problem(Path(problem))
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem or the path of a file, not {type(problem).__name__}")
    # Encodings may try and drop variables, so the pool learns only of those in the result.
    encoded = encode_problem(problem.copy(share_pool=False), chosen).cnf
    result = problem.cnf.without_clauses()
    result.add_encoded(encoded, result.num_variables)
    return result
