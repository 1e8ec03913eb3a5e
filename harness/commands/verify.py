"""`cardlab verify`"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated

import typer

from ...encoders.catalogue import clausal_encodings
from ...encoders.checks import verify as measuring
from ...encoders.encoding import Encoding
from ...encoders.overview import LEVELS
from ...encoders.weighted.base import GroupAware, Weighted, WeightedShape
from ...formula.errors import InputError, UnsupportedError
from ..printing import aligned
from .constraint_options import ENCODING_HELP, named_encodings
from .size import Weights, weights_of

_HEADER = ("encoding", "k", "correct", "conflict", "arc consistent", "AC+", "n tried")
_RANDOM_TRIALS = {"weighted": "weights", "grouped": "weights with groups"}


def verify(
    encoding: Annotated[
        list[str] | None, typer.Option(metavar="E", help=f"{ENCODING_HELP} Default: all.")
    ] = None,
    bounds: Annotated[
        list[int] | None,
        typer.Option("-k", metavar="K", help="A bound to try; repeatable. Default: 1, 2, 3."),
    ] = None,
    sizes: Annotated[
        list[int] | None,
        typer.Option("-n", metavar="N", help="A number of inputs to try; repeatable."),
    ] = None,
    weights: Weights = None,
) -> None:
    """Test encodings for correctness and propagation strength.

    The exit status is 1 if an encoding is wrong, or propagates less than it promises. Without -k
    and -n, an encoding that takes weights is also tried on random weights.
    """
    if weights is not None and (sizes or not bounds):
        raise InputError("--weights needs a bound, as in --weights 5,3,3,2 -k 7, and takes no -n")
    rows, notes, warnings, faults, refusals = [], [], [], [], []
    chosen = named_encodings(encoding) or {str(each): each for each in clausal_encodings()}
    for label, candidate in chosen.items():
        for k, measure in _trials(candidate, bounds, sizes, weights):
            case = _RANDOM_TRIALS.get(k, f"k = {k}")
            try:
                verdicts = measure()
            except UnsupportedError as error:
                rows.append((label, k, "-", "-", "-", "-", "unsupported"))
                refusals.append(error)
                continue
            marks = ("yes" if getattr(verdicts, name) else "no" for name in measuring.PROPERTIES)
            rows.append((label, k, *marks, " ".join(map(str, verdicts.sizes))))
            for text in dict.fromkeys(verdicts.counterexamples.values()):
                notes.append(f"{label}, {text}")
            if verdicts.only_base_cases:
                warnings.append(f"{label} stays in its base case for {case}; try a larger -n")
            if not verdicts.correct:
                faults.append(f"{label} is not correct for {case}")
            elif verdicts.measured < verdicts.claimed:
                faults.append(
                    f"{label} promises {LEVELS[verdicts.claimed]} for {case}, but misses it"
                )
    if len(refusals) == len(rows):
        raise refusals[0]
    print(aligned(_HEADER, rows))
    if notes:
        print("\nCounterexamples:", *notes, sep="\n  ")
    sys.stdout.flush()
    for message in (*warnings, *faults):
        print(f"cardlab: {message}", file=sys.stderr)
    if faults:
        raise typer.Exit(1)
    if notes:
        print("No fault was found: the counterexamples are about propagation.", file=sys.stderr)


def _trials(
    encoding: Encoding, bounds: list[int] | None, sizes: list[int] | None, weights: str | None
) -> Iterator[tuple[str, Callable[[], measuring.Verdicts]]]:
    """For each row of the table, the text of its column k and the function that measures it."""
    for k in bounds or (1, 2, 3):
        if weights is None:
            yield str(k), partial(measuring.verify, encoding, k, sizes or None)
        else:
            shape = WeightedShape(weights_of(weights), 0, k)
            yield str(k), partial(measuring.verify_weighted, encoding, [shape])
    if not bounds and not sizes and isinstance(encoding.unordered, Weighted):
        yield "weighted", partial(measuring.verify_weighted, encoding)
        if isinstance(encoding.unordered, GroupAware):
            yield "grouped", partial(measuring.verify_weighted, encoding, grouped=True)
