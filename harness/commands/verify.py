"""`cardlab verify`"""

import sys
from typing import Annotated

import typer

from ...encoders.catalogue import clausal_encodings
from ...encoders.checks import verify as measuring
from ...encoders.overview import LEVELS
from ...formula.errors import UnsupportedError
from .constraint_options import ENCODING_HELP, named_encodings
from .printing import print_table

_HEADER = ("encoding", "k", "correct", "conflict", "arc consistent", "AC+", "n tried")


def verify(
    encoding: Annotated[
        list[str] | None, typer.Option(metavar="E", help=f"{ENCODING_HELP} Default: all.")
    ] = None,
    bounds: Annotated[
        list[int] | None, typer.Option("-k", metavar="K", help="Bounds to try. Default: 1, 2, 3.")
    ] = None,
    sizes: Annotated[
        list[int] | None, typer.Option("-n", metavar="N", help="Numbers of inputs to try.")
    ] = None,
) -> None:
    """Measure correctness and propagation. Exits with 1 if an encoding is wrong or overclaims."""
    rows, notes, warnings, faults, refusals = [], [], [], [], []
    for candidate in named_encodings(encoding) or clausal_encodings():
        for k in bounds or (1, 2, 3):
            try:
                verdicts = measuring.verify(candidate, k, sizes or None)
            except UnsupportedError as error:
                rows.append((str(candidate), str(k), "-", "-", "-", "-", "unsupported"))
                refusals.append(error)
                continue
            marks = ("yes" if getattr(verdicts, name) else "no" for name in measuring.PROPERTIES)
            rows.append((str(candidate), str(k), *marks, " ".join(map(str, verdicts.sizes))))
            for text in dict.fromkeys(verdicts.counterexamples.values()):
                notes.append(f"{candidate}, {text}")
            if verdicts.only_base_cases:
                warnings.append(f"{candidate} stays in its base case for k = {k} at these sizes")
            if not verdicts.correct:
                faults.append(f"{candidate} is not correct for k = {k}")
            elif verdicts.measured < verdicts.claimed:
                faults.append(f"{candidate} falls short of {LEVELS[verdicts.claimed]} for k = {k}")
    if len(refusals) == len(rows):
        raise refusals[0]
    print_table(_HEADER, rows)
    if notes:
        print("\nCounterexamples:", *notes, sep="\n  ")
    sys.stdout.flush()
    for message in (*warnings, *faults):
        print(f"cardlab: {message}", file=sys.stderr)
    if faults:
        raise typer.Exit(1)
