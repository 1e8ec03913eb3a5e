"""`cardlab encode`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ...encoders.apply import by_shape, encode_problem, require_fit
from ...encoders.encoding import Encoding
from ...encoders.library import DEFAULT
from ...encoders.native import Native
from ...encoders.orders.ordered import unshuffled
from ...formula.errors import InputError
from ...formula.formats.files import read_problem, write_problem
from ...formula.problem import Problem
from .constraint_options import ENCODING_HELP, AtLeast, AtMost, Exactly, bounds, encoding_of

_CHOICES_SHOWN = 5


def encode(
    file: Annotated[
        Path | None, typer.Argument(help="A KNF, CNF+, OPB or CNF file; - is standard input.")
    ] = None,
    n: Annotated[
        int | None, typer.Option("-n", metavar="N", help="Instead of a file: the inputs 1..N.")
    ] = None,
    at_most: AtMost = None,
    at_least: AtLeast = None,
    exactly: Exactly = None,
    encoding: Annotated[str, typer.Option(metavar="E", help=ENCODING_HELP)] = DEFAULT,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="OUT", help="Else standard output.")
    ] = None,
) -> None:
    """Write one constraint, or a file with constraints, as DIMACS CNF."""
    chosen = encoding_of(encoding)
    if file is not None:
        if (n, at_most, at_least, exactly) != (None,) * 4:
            raise InputError("give either a file, or -n and a bound, not both")
        problem = read_problem(file)
    elif n is not None:
        problem = _one_constraint(n, *bounds(n, at_most, at_least, exactly), chosen)
    else:
        raise InputError("give a file, or -n and a bound, as in: -n 10 --at-most 3")
    write_problem(encode_problem(problem, chosen), output)
    _say_choices(problem, unshuffled(chosen))


def _one_constraint(n: int, lower: int, upper: int, encoding: Encoding) -> Problem:
    if not isinstance(unshuffled(encoding), Native):
        require_fit({(n, lower, upper): 1}, encoding, n)  # before the inputs take any memory
    problem = Problem()
    problem.between(problem.cnf.fresh(n), lower, upper)
    return problem


def _say_choices(problem: Problem, encoding: Encoding) -> None:
    choices = [
        f"{_in_words(n, lower, upper)} of {n}: {choice}"
        for n, lower, upper in by_shape(problem)
        if (choice := encoding.choice(n, lower, upper)) not in (str(encoding), "plain clauses")
    ]
    for line in choices[:_CHOICES_SHOWN]:
        print(f"{encoding.name} chose, for {line}", file=sys.stderr)
    if len(choices) > _CHOICES_SHOWN:
        print(f"and for {len(choices) - _CHOICES_SHOWN} more shapes", file=sys.stderr)


def _in_words(n: int, lower: int, upper: int) -> str:
    if lower == upper:
        return f"exactly {lower}"
    if lower and upper < n:
        return f"{lower} to {upper}"
    return f"at least {lower}" if lower else f"at most {upper}"
