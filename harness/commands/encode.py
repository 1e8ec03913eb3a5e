"""`cardlab encode`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ...detection.detect import detect as detect_constraints
from ...encoders.apply import encode_prepared, require_fit
from ...encoders.catalogue import resolve
from ...encoders.choosers.words import describe_choices
from ...encoders.encoding import Encoding
from ...encoders.library import DEFAULT
from ...encoders.native import Native
from ...formula.errors import InputError
from ...formula.formats.files import WRITERS, output_format, read_problem, write_problem
from ...formula.formats.notes import keeping_count
from ...formula.problem import Problem
from .constraint_options import ENCODING_HELP, AtLeast, AtMost, Exactly, bounds


def encode(
    file: Annotated[
        Path | None, typer.Argument(help="A KNF, CNF+, OPB, WCNF or CNF file; - is standard input.")
    ] = None,
    n: Annotated[
        int | None, typer.Option("-n", metavar="N", help="Instead of a file: the inputs 1..N.")
    ] = None,
    at_most: AtMost = None,
    at_least: AtLeast = None,
    exactly: Exactly = None,
    encoding: Annotated[str, typer.Option(metavar="E", help=ENCODING_HELP)] = DEFAULT,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="OUT", help="Default: standard output.")
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="F",
            help=f"One of: {', '.join(WRITERS)}. Older solvers, such as clasp 3.3, need opb-old. "
            "Default: by the extension of OUT.",
        ),
    ] = None,
    project: Annotated[
        bool,
        typer.Option(
            "--project",
            help="For model counters: project onto the input's variables, unless the input has a "
            "projection already.",
        ),
    ] = False,
    detect: Annotated[
        bool,
        typer.Option(
            "--detect",
            help="First find the constraints that FILE holds as clauses, and replace their old "
            "encodings. The variables that remain keep their numbers.",
        ),
    ] = False,
) -> None:
    """Encode a file, or a single constraint, as DIMACS CNF."""
    output_format(output, format)  # reject an unknown format before any work
    chosen = resolve(encoding)
    if file is not None:
        if (n, at_most, at_least, exactly) != (None,) * 4:
            raise InputError("give either a file, or -n and a bound, not both")
        problem = read_problem(file)
    elif detect:
        raise InputError("--detect needs a file to search for constraints")
    elif n is not None:
        problem = _one_constraint(n, *bounds(n, at_most, at_least, exactly), chosen)
    else:
        raise InputError("give a file, or -n and a bound, as in: -n 10 --at-most 3")
    problem, dropped = _detected(problem) if detect else (problem, set[int]())
    prepared = chosen.prepare(problem)
    encoded = keeping_count(encode_prepared(prepared), problem.cnf.num_variables, project, dropped)
    write_problem(encoded, output, format)
    for line in describe_choices(prepared):
        print(line, file=sys.stderr)


def _detected(problem: Problem) -> tuple[Problem, set[int]]:
    """Also returns the dropped variables. They stay declared, so no auxiliary reuses a number."""
    found = detect_constraints(problem, drop_encodings=True)
    print(found.summary(), file=sys.stderr)
    if not found.constraints:
        print("Nothing was found to encode anew, so the clauses stay as they are.", file=sys.stderr)
    return found.problem, set(found.dropped.tolist())


def _one_constraint(n: int, lower: int, upper: int, encoding: Encoding) -> Problem:
    if not isinstance(encoding.unordered, Native):
        require_fit({(n, lower, upper): 1}, encoding, n)  # before allocating n inputs
    problem = Problem()
    problem.between(problem.cnf.fresh(n), lower, upper)
    return problem
