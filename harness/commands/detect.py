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
            help=f"The largest bound to look for. By default there is no limit, except "
            f"{SEMANTIC_MAX_K} for the semantic method.",
        ),
    ] = None,
    seconds: Annotated[
        float, typer.Option(metavar="S", help="Stop after this CPU time, and write what was found.")
    ] = SECONDS,
    drop_encodings: Annotated[
        bool,
        typer.Option(
            "--drop-encodings",
            help="Also remove the auxiliaries and clauses of each encoding that is proved to "
            "be equivalent to its constraint.",
        ),
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="OUT",
            help="A .knf, .opb or .cnfp file. By default, prints KNF (OPB if there are weights).",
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
