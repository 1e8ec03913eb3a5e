"""`cardlab detect`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ...detection.detect import METHODS, SECONDS, SEMANTIC_MAX_K
from ...detection.detect import detect as detect_constraints
from ...formula.errors import InputError
from ...formula.formats.files import output_format, read_problem, write_problem


def detect(
    file: Annotated[
        Path, typer.Argument(help="A CNF, KNF, CNF+, OPB or WCNF file; - is standard input.")
    ],
    method: Annotated[
        str, typer.Option(metavar="M", help=f"One of: {', '.join(METHODS)}.")
    ] = "default",
    max_k: Annotated[
        int | None,
        typer.Option(
            metavar="K",
            help=f"The largest bound to look for. By default any; {SEMANTIC_MAX_K} for semantic.",
        ),
    ] = None,
    seconds: Annotated[
        float, typer.Option(metavar="S", help="CPU time; then write what has been found.")
    ] = SECONDS,
    drop_encodings: Annotated[
        bool,
        typer.Option(
            "--drop-encodings",
            help="Also remove the auxiliaries and clauses of each encoding that is proved to "
            "say no more than its constraint.",
        ),
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="OUT",
            help="A .knf, .opb or .cnfp file. Else KNF is printed, or OPB for weights.",
        ),
    ] = None,
) -> None:
    """Recover cardinality constraints from clauses, and write an equivalent problem."""
    format = output_format(output)
    if format in ("cnf", "wcnf"):
        raise InputError(f"{output} can hold no constraints; name it .knf, .opb or .cnfp")
    found = detect_constraints(read_problem(file), method, max_k, seconds, drop_encodings)
    weighted = any(constraint.weights for constraint in found.problem.constraints)
    write_problem(found.problem, output, format or ("opb" if weighted else "knf"))
    print(found.summary(), file=sys.stderr)
