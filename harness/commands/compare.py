"""`cardlab compare`: whether a second run reproduces the first."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ...formula.errors import CardlabError

_SHOWN = 10


def compare(
    theirs: Annotated[
        Path, typer.Argument(metavar="THEIR_RESULTS", help="The results to be checked.")
    ],
    ours: Annotated[
        Path,
        typer.Argument(metavar="OUR_RESULTS", help="The results of repeating the experiments."),
    ],
) -> None:
    """Check whether two results folders agree.

    Exits with 0 if they agree, 1 if they contradict each other, and 2 if they cannot be compared.
    Different formulas, opposite answers and opposite verdicts are contradictions. Different times
    are not.
    """
    from ...analysis.reproduction import compare_folders  # pandas would slow down --help

    try:
        agreements = compare_folders(theirs, ours)
    except (CardlabError, OSError) as error:
        print(f"cardlab: {error}", file=sys.stderr)
        raise typer.Exit(2) from None
    for each in agreements:
        lines = each.findings + [f"CONTRADICTION: {text}" for text in each.contradictions[:_SHOWN]]
        if len(each.contradictions) > _SHOWN:
            lines.append(f"There are {len(each.contradictions) - _SHOWN:,} more contradictions.")
        print(each.name, *lines, sep="\n  ", end="\n\n")
    if contradicted := [each.name for each in agreements if each.contradictions]:
        print(f"The results contradict each other in: {', '.join(contradicted)}.")
        raise typer.Exit(1)
    if apart := [each.name for each in agreements if not each.shared]:
        print(f"Nothing could be compared in: {', '.join(apart)}.")
    print("The results agree.")
