"""`cardlab encodings`"""

from typing import Annotated

import typer

from ...encoders.overview import HEADER, overview
from ..printing import aligned


def encodings(
    markdown: Annotated[bool, typer.Option("--markdown", help="Print Markdown.")] = False,
) -> None:
    """List the encodings, their parameters and propagation strength."""
    if not markdown:
        print(aligned(HEADER, overview()))
        return
    rows = [(f"`{name}`", *rest) for name, *rest in overview()]
    for row in (HEADER, ["---"] * len(HEADER), *rows):
        print(f"| {' | '.join(row)} |")
