"""A whole problem for Python programs: the call that lets `auto` and the orders see everything."""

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
    """The clauses of a problem or its file, with more in place of its constraints.

    Variables keep their numbers, and the problem stays as it is. An objective is left out.
    """
    chosen = resolve(encoding, parameters)
    if isinstance(chosen.unordered, Native):
        raise UnsupportedError(NO_CLAUSES)
    if isinstance(problem, str | PathLike):
        problem = read_problem(Path(problem))
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem or the path of a file, not {type(problem).__name__}")
    return encode_problem(problem, chosen).cnf
