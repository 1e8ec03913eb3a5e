"""The options that give `size`, `encode` and `verify` a constraint and an encoding."""

from typing import Annotated

import typer

from ...encoders.catalogue import resolve
from ...encoders.encoding import Encoding
from ...encoders.specs import EXAMPLE, parsed
from ...formula.cnf import MAX_VARIABLE, readable
from ...formula.errors import InputError, TooLargeError

AtMost = Annotated[int | None, typer.Option(metavar="K", help="At most K inputs are true.")]
AtLeast = Annotated[
    int | None, typer.Option(metavar="K", help="At least K are true; with --at-most, a range.")
]
Exactly = Annotated[int | None, typer.Option(metavar="K", help="Exactly K are true.")]
ENCODING_HELP = (
    "A name, a Python file of your own, a command such as './rival {opb} {cnf}', or a mapping "
    f"such as {EXAMPLE}."
)


def bounds(
    n: int, at_most: int | None, at_least: int | None, exactly: int | None
) -> tuple[int, int]:
    """The lower and the upper bound on n inputs."""
    if n < 0:
        raise InputError(f"-n cannot be negative: {n}")
    if n > MAX_VARIABLE:
        raise TooLargeError(f"{readable(n)} inputs do not fit in 32-bit variables")
    if (exactly is None) == (at_most is None and at_least is None):
        raise InputError("give --at-most, --at-least or both, or give --exactly alone")
    if exactly is not None:
        at_least = at_most = exactly
    return max(at_least or 0, 0), n if at_most is None else min(at_most, n)


def named_encodings(texts: list[str] | None) -> dict[str, Encoding]:
    """The encodings of a repeated --encoding, each under a name of its own.

    The result is empty for "all", which is the default.
    """
    if [text.lower() for text in texts or ()] == ["all"]:
        return {}
    encodings = {text: resolve(text) for text in texts or ()}
    names = {}
    for text, encoding in encodings.items():
        spec = parsed(text)
        names[text] = str(spec.get("label", encoding) if isinstance(spec, dict) else encoding)
    # Different encodings may have one name, such as two files mine.py. Show those as typed.
    clashing = {
        name
        for text, name in names.items()
        if any(names[other] == name and encodings[other] != encodings[text] for other in names)
    }
    return {text if name in clashing else name: encodings[text] for text, name in names.items()}
