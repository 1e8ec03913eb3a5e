"""`cardlab size`"""

import json
import re
import sys
from collections.abc import Callable
from functools import partial
from operator import methodcaller
from typing import Annotated, NamedTuple

import typer

from ...encoders.apply import shapes_of
from ...encoders.catalogue import clausal_encodings
from ...encoders.encoding import PLAIN, Encoding, Prepared, Propagation, encoded_sides
from ...encoders.weighted.base import Weighted
from ...formula.cnf import readable
from ...formula.errors import InputError, TooLargeError, UnsupportedError
from ...formula.problem import Problem
from ..printing import aligned
from .constraint_options import ENCODING_HELP, AtLeast, AtMost, Exactly, bounds, named_encodings

Weights = Annotated[
    str | None, typer.Option(metavar="W,W,…", help="A weight for each input, in place of -n.")
]
# Most JSON readers hold numbers as doubles, which cannot be larger than this.
_LARGEST_NUMBER = 10**308
_CHEAP_TOTAL = 2000  # PySAT builds a constraint quickly if its weights add up to no more
_ANSWERS = {True: "yes", False: "no", None: "unknown"}


class _Row(NamedTuple):
    encoding: str
    clauses: int
    auxiliaries: int
    arc_consistent: bool | None  # None if unknown
    note: str


def size(
    n: Annotated[int | None, typer.Option("-n", metavar="N", help="The number of inputs.")] = None,
    at_most: AtMost = None,
    at_least: AtLeast = None,
    exactly: Exactly = None,
    encoding: Annotated[
        list[str] | None,
        typer.Option(metavar="E", help=f"Show only this; repeatable. {ENCODING_HELP}"),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    weights: Weights = None,
) -> None:
    """Compare the sizes of the encodings of one constraint.

    The table gives each encoding's clauses and auxiliary variables, smallest first.
    """
    if weights is not None:
        values = weights_of(weights)
        problem = _weighted_problem(values, n, at_most, at_least, exactly)
        row_of, cheap = partial(_weighted_row, problem), partial(_cheap_with, values)
    elif n is not None:
        lower, upper = bounds(n, at_most, at_least, exactly)
        row_of, cheap = (
            partial(_row, n, lower, upper),
            methodcaller("cheap_to_size", n, lower, upper),
        )
    else:
        raise InputError("give the number of inputs with -n, or their --weights")
    named = named_encodings(encoding)
    rows = [row_of(each)._replace(encoding=label) for label, each in named.items()]
    rows = rows or _catalogue_rows(row_of, cheap)
    rows.sort(key=lambda row: (row.clauses, row.auxiliaries))
    if as_json:
        print(json.dumps(list(map(_for_json, rows)), indent=1))
        return
    cells = [
        (name, readable(clauses), readable(auxiliaries), _ANSWERS[consistent], note)
        for name, clauses, auxiliaries, consistent, note in rows
    ]
    header = ("encoding", "clauses", "auxiliaries", "arc consistent", "note")
    print(aligned(header, cells, numeric=("clauses", "auxiliaries")))
    if any(row.arc_consistent is None for row in rows):
        print("`cardlab verify` measures whether your encoding is arc consistent.", file=sys.stderr)


def weights_of(text: str) -> tuple[int, ...]:
    words = text.replace(",", " ").split()
    if not words or not all(re.fullmatch(r"[+-]?[0-9]{1,4000}", word) for word in words):
        raise InputError(f"--weights takes whole numbers, as in 5,3,3,2; not '{text}'")
    return tuple(map(int, words))


def _weighted_problem(
    weights: tuple[int, ...],
    n: int | None,
    at_most: int | None,
    at_least: int | None,
    exactly: int | None,
) -> Problem:
    if n not in (None, len(weights)):
        raise InputError(f"-n is {n}, but there are {len(weights)} weights")
    bounds(len(weights), at_most, at_least, exactly)  # for its checks
    problem = Problem()
    lower, upper = (at_least, at_most) if exactly is None else (exactly, exactly)
    problem.between(problem.cnf.fresh(len(weights)), lower, upper, weights=weights)
    return problem


def _cheap_with(weights: tuple[int, ...], encoding: Encoding) -> bool:
    """Whether counting is quick. If it takes building the clauses, the weights must be small."""
    if not isinstance(encoding, Weighted) or not encoding.counted_by_building:
        return True
    return sum(map(abs, weights)) <= _CHEAP_TOTAL


def _catalogue_rows(
    row_of: Callable[[Encoding], _Row], cheap: Callable[[Encoding], bool]
) -> list[_Row]:
    rows, unsupported, costly = [], [], []
    for encoding in clausal_encodings():
        if not cheap(encoding):
            costly.append(encoding.name)
            continue
        try:
            rows.append(row_of(encoding))
        except UnsupportedError:
            unsupported.append(encoding.name)
        except TooLargeError as error:
            print(f"Left out {encoding}: {error}", file=sys.stderr)
    if unsupported:
        print(
            f"Left out, as they cannot encode this constraint: {', '.join(unsupported)}",
            file=sys.stderr,
        )
    if costly:
        reason = "Left out, as counting them is slow at this size (use --encoding to include one)"
        print(f"{reason}: {', '.join(costly)}", file=sys.stderr)
    return rows


def _row(n: int, lower: int, upper: int, encoding: Encoding) -> _Row:
    total = encoding.size(n, lower, upper)
    sides = encoded_sides(n, lower, upper)
    note = ""
    if sides and encoding.counted_by_building:
        note = "counted by building"
    elif sides and encoding.chosen(n, sides[0]) is not encoding:
        note = f"chose {encoding.choice(n, lower, upper)}"
    consistent = encoding.arc_consistent(n, lower, upper)
    return _Row(str(encoding), total.clauses, total.auxiliaries, consistent, note)


def _weighted_row(problem: Problem, encoding: Encoding) -> _Row:
    alone = Prepared(problem, encoding.unordered)
    shapes = shapes_of(alone if encoding.adapts else encoding.prepare(problem).parts[-1])
    total, choice = shapes.size(), shapes.choice()
    note = "" if choice in (PLAIN, encoding.name, str(encoding.unordered)) else f"chose {choice}"
    if encoding.counted_by_building and choice != PLAIN:
        note = "counted by building"
    consistent: bool | None = shapes.propagation() >= Propagation.ARC_CONSISTENT
    if not consistent and not shapes.encoding.propagation_known:
        consistent = None
    return _Row(str(encoding), total.clauses, total.auxiliaries, consistent, note)


def _for_json(row: _Row) -> dict[str, object]:
    fields: dict[str, object] = row._asdict()
    for key, count in (("clauses", row.clauses), ("auxiliaries", row.auxiliaries)):
        if count > _LARGEST_NUMBER:
            fields["note"], fields[key] = f"about {readable(count)} {key}", None
    return fields
