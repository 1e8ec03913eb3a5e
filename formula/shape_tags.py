"""The tag that every constraint has by its shape. `cardlab.dropin` reads it without NumPy."""

from collections.abc import Sequence

SHAPE_TAGS = ("at-most-one", "cardinality", "weighted")


def shape_tag(n: int, lower: int, upper: int, weights: Sequence[int] | None = None) -> str:
    """One of SHAPE_TAGS. Weights that are all equal in magnitude count as no weights.

    Exactly-one and "at least n - 1 of n" are at-most-one constraints too.
    """
    if weights is not None:
        magnitudes = set(map(abs, weights)) - {0}
        if len(magnitudes) > 1:
            return "weighted"
        step = max(magnitudes, default=1)
        n, negatives = n - weights.count(0), weights.count(-step)
        lower, upper = negatives - (-lower // step), negatives + upper // step
    return "at-most-one" if upper == 1 or lower == n - 1 else "cardinality"
