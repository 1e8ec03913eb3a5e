"""`cardlab recommend`: prints what `cardlab.recommend` advises, and shows its progress."""

import json
import sys
from typing import Annotated

import typer

from ...optimisation.solving import SOLVER
from ..config.recommendation import positive_seconds, worker_count
from ..progress import Display, Expected
from ..recommending import recommend as recommending
from ..recommending.candidates import SHORTLIST
from ..storage import RESULTS
from .constraint_options import ENCODING_HELP


def recommend(
    files: Annotated[
        list[str] | None,
        typer.Argument(help="KNF, CNF+, OPB, WCNF or CNF files; or the inputs of --program."),
    ] = None,
    program: Annotated[
        str | None,
        typer.Option(
            metavar="COMMAND",
            help="Time a whole program that uses PySAT, such as 'python mine.py {input}'.",
        ),
    ] = None,
    budget: Annotated[
        str, typer.Option(metavar="T", help="The total CPU time, over all cores.")
    ] = recommending.BUDGET,
    solver: Annotated[
        str,
        typer.Option(
            metavar="S", help="A PySAT solver, a preset, or a command such as 'kissat -q {cnf}'."
        ),
    ] = SOLVER,
    encoding: Annotated[
        list[str] | None,
        typer.Option(
            metavar="E",
            help=f"{ENCODING_HELP} Repeat it, or say all. Default: {', '.join(SHORTLIST)}, and a "
            "few more for weights or at-most-one.",
        ),
    ] = None,
    baseline: Annotated[
        str | None,
        typer.Option(
            metavar="E",
            help="The encoding that you use now. Default: pysat-default; for plain CNF, as-given.",
        ),
    ] = None,
    seconds: Annotated[
        str | None,
        typer.Option(
            metavar="T", help="The time limit of one run. Default: 5 s for budgets of 1 to 10 min."
        ),
    ] = None,
    cores: Annotated[
        str, typer.Option(metavar="N", help="How many runs to make at the same time.")
    ] = "all",
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")] = False,
) -> None:
    """Find the best encoding for your files or your program, and its speed-up.

    Runs on files are kept in ./results, so that a larger budget can reuse them.
    """
    expected = Expected("recommend", budget=positive_seconds("--budget", budget))
    display = Display({"": expected}, worker_count(cores))
    try:
        advice = recommending.recommend(
            files or [],
            program=program,
            budget=budget,
            encoding=encoding,
            baseline=baseline,
            solver=solver,
            seconds=seconds,
            cores=cores,
            results=RESULTS,
            progress=lambda state: display.show({"": state}),
        )
    finally:
        display.close()
    for message in advice.messages:
        print(message, file=sys.stderr)
    print(json.dumps(advice.as_json(), indent=1) if as_json else advice)
