"""`CardEnc` and `PBEnc`, with the arguments, results and errors of PySAT's classes.

A call that names an `EncType` goes to PySAT unchanged. Otherwise, one thing differs: where a bound
needs no clause, PySAT's `nv` is 0, and here it is still the largest variable in use.
"""

from collections.abc import Iterable, Mapping
from enum import Enum
from operator import index, neg
from os import PathLike
from typing import Any

from pysat import card
from pysat.formula import CNFPlus, IDPool

from ..formula.shape_tags import shape_tag
from .choosing import AUTO, PYSAT, Call, Installed, load_encoders
from .originals import original
from .quick import MOST_WEIGHTS, Clauses, counting_clauses, direct_clauses

# PySAT has two classes of this name, which give one number to different encodings.
EncType = Enum(
    "EncType",
    "pairwise seqcounter sortnetwrk cardnetwrk bitwise ladder totalizer mtotalizer kmtotalizer "
    "native best bdd adder binmerge watchdog mixedradix",
)


def _cardinality_method(relation: str) -> Any:
    def method(
        cls: type,
        lits: Iterable[int],
        bound: int = 1,
        top_id: int | None = None,
        vpool: IDPool | None = None,
        encoding: Any = None,
    ) -> CNFPlus:
        x, k = [*map(index, lits)], index(bound)
        n = len(x)
        lower, upper = 0 if relation == "atmost" else k, n if relation == "atleast" else k
        # PySAT refuses a bound that cannot hold, and both kinds of numbering at once.
        if n and upper >= 0 and lower <= n and not (top_id and vpool):
            result = _encode(x, None, lower, upper, [], top_id, vpool, encoding)
            if result is not None:
                return result
        return _by_pysat("CardEnc", relation, encoding, x, k, top_id, vpool)

    method.__name__ = relation
    return classmethod(method)


def _weighted_method(relation: str) -> Any:
    def method(
        cls: type,
        lits: Iterable[Any],
        weights: Iterable[int] | None = None,
        bound: int = 1,
        top_id: int | None = None,
        vpool: IDPool | None = None,
        encoding: Any = None,
        conditionals: Iterable[int] | None = None,
    ) -> CNFPlus:
        x, k, w = list(lits), index(bound), [] if weights is None else [*map(index, weights)]
        conditions = [] if conditionals is None else [*map(index, conditionals)]
        if not w and all(type(term) in (list, tuple) for term in x):
            x, w = [literal for literal, _ in x], [index(weight) for _, weight in x]
        x, w = [*map(index, x)], w or [1] * len(x)
        if x and len(x) == len(w) and k >= 0 and not (top_id and vpool):
            total, span = sum(w), sum(map(abs, w))
            lower = (total - span) // 2 if relation == "atmost" else k
            upper = (total + span) // 2 if relation == "atleast" else k
            result = _encode(x, w, lower, upper, conditions, top_id, vpool, encoding)
            if result is not None:
                return result
        return _by_pysat(
            "PBEnc", relation, encoding, x, w, k, top_id, vpool, conditionals=conditions
        )

    method.__name__ = relation
    return classmethod(method)


class CardEnc:
    """In place of `pysat.card.CardEnc`. `encoding` is an EncType, one of cardlab's, or None."""

    atmost = _cardinality_method("atmost")
    atleast = _cardinality_method("atleast")
    equals = _cardinality_method("equals")


class PBEnc:
    """In place of `pysat.pb.PBEnc`. `encoding` is an EncType, one of cardlab's, or None."""

    atmost = leq = _weighted_method("atmost")
    atleast = geq = _weighted_method("atleast")
    equals = _weighted_method("equals")


def _by_pysat(name: str, relation: str, encoding: Any, *arguments: Any, **keywords: Any) -> CNFPlus:
    encoder = original(name)
    if isinstance(encoding, EncType):
        if not hasattr(encoder.EncType, encoding.name):
            raise card.NoSuchEncodingError(f"{name} has no encoding {encoding.name}")
        encoding = getattr(encoder.EncType, encoding.name)
    if encoding is not None and not isinstance(encoding, str | Mapping | PathLike):
        keywords["encoding"] = encoding
    return getattr(encoder, relation)(*arguments, **keywords)


def _encode(
    x: list[int],
    weights: list[int] | None,
    lower: int,
    upper: int,
    conditions: list[int],
    top_id: int | None,
    pool: IDPool | None,
    spec: Any,
) -> CNFPlus | None:
    """The constraint's clauses, or None if PySAT is to build them."""
    if 0 in x or 0 in conditions:
        raise ValueError("0 is not a literal: variables are numbered from 1")
    encoding = None
    if spec is not None or Installed.by_shape or Installed.observer:
        shape = shape_tag(len(x), lower, upper, weights)
        encoding = _chosen(Call(shape, len(x), lower, upper, spec is not None), spec)
        if encoding == PYSAT:
            return None
    top = max(index(pool.top if pool else top_id or 0), max(x), -min(x), *map(abs, conditions))
    built = encoding and load_encoders().encoded(
        encoding, x, weights, (lower, upper), conditions, top, may_refuse=spec is None
    )
    result = CNFPlus()
    result.clauses, result.nv = built or _automatic(x, weights, lower, upper, conditions, top)
    if pool and pool._occupied:
        original("CardEnc")._update_vids(result, top, pool)  # moves the auxiliaries past those
    elif pool:
        pool.top = result.nv
    return result


def _chosen(call: Call, spec: Any) -> Any:
    """An encoding of cardlab's, PYSAT, or None for cardlab's own choice."""
    if Installed.observer:
        Installed.observer(call)
    if spec is None:
        return PYSAT if Installed.observer else Installed.by_shape.get(call.shape)
    if not isinstance(spec, str | Mapping | PathLike):
        return PYSAT
    if spec == AUTO:
        return None
    large = load_encoders()
    return (large.named if isinstance(spec, str) else large.resolved)(spec, call.shape)


def _automatic(
    x: list[int], weights: list[int] | None, lower: int, upper: int, conditions: list[int], top: int
) -> tuple[Clauses, int]:
    """The clauses that cardlab picks, whose auxiliaries follow `top`, and the last variable."""
    built = None
    if weights is None or weights.count(1) == len(x):
        built = counting_clauses(x, lower, upper, top)
    elif len(x) <= MOST_WEIGHTS:
        too_little = direct_clauses(x, [*map(neg, weights)], -lower)
        built = direct_clauses(x, weights, upper) + too_little, top
    if built is None:
        return load_encoders().encoded(None, x, weights, (lower, upper), conditions, top)
    for clause in built[0] if conditions else ():
        clause += map(neg, conditions)
    return built
