"""What the figures of runs share: which encodings they name, and their remarks."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..caveats import time_warnings
from ..options import matching
from ..scores.groups import Group
from ..text import written
from .style import ShownEncodings


def shown_encodings(
    group: Group,
    among: Sequence[str],
    most: int | None = None,
    further: Mapping[str, str] | None = None,
    noun: str = "encodings",
) -> ShownEncodings:
    """Name the encodings that `show` lists, or else the best; and always the highlighted ones.

    `further` has encodings to name beside the best, each with the words for why.
    """
    # The workflow lists every encoding in `colour_order`, but results of earlier releases do not.
    order = [*group.options.colour_order, *group.experiment.description.encodings]
    options, remark = group.options.model_copy(update={"colour_order": order}), ""
    if matching(options.show, among):
        return ShownEncodings.of(options, among, options.asked_for(among))
    best, skipped_twins = _best(group, among, most)
    extras = {**(further or {}), options.baseline and group.baseline: "the baseline"}
    extras |= {label: label for label in options.asked_for(among)}
    extras = {label: why for label, why in extras.items() if label in among and label not in best}
    if len(best) + len(extras) < len(among):
        chosen = f"{len(best)} of {len(among)} {noun}"
        if group.rows["solved"].any():
            chosen = f"the best {chosen}{' across the solvers' * (len(group.rankings) > 1)}"
        chosen += " (equal formulas count once)" * skipped_twins
        remark = f"Named: {chosen}{''.join(f', and {why}' for why in extras.values())}."
    return ShownEncodings.of(options, among, [*best, *filter(None, extras)], remark)


def _best(group: Group, among: Sequence[str], most: int | None) -> tuple[list[str], bool]:
    """The best few, taken from each solver's ranking in turn.

    Encodings that build the same formulas would draw the same curve, so one stands for them all.
    The flag says whether that changed the choice.
    """
    orders = [[*ranking.ranked, *ranking.stopped] for ranking in group.rankings.values()]
    turns = itertools.chain(*itertools.zip_longest(*orders), group.encodings)
    order = [label for label in dict.fromkeys(turns) if label in among]
    limits = [limit for limit in (group.options.best, most) if isinstance(limit, int)]
    best = order[: min(limits, default=None)]
    distinct = list({group.formulas[label]: label for label in reversed(order)}.values())
    if len(best) == len(order) or set(best) <= set(distinct):
        return best, False
    return [label for label in order if label in distinct][: len(best)], True


def listed_encodings(group: Group) -> list[str]:
    """The rows of a figure that lists encodings: all, or those of `show` and the leaders.

    The leaders come first, and the others follow by their best place in any solver's ranking.
    """
    places = pd.DataFrame(
        {
            name: {label: place for place, (label, _) in enumerate(ranking.advice)}
            for name, ranking in group.rankings.items()
        },
        index=group.encodings,
    )
    leaders = [ranking.leader for ranking in group.rankings.values() if ranking.leader]
    others = places.index[np.lexsort([places.mean(axis=1), places.min(axis=1)])]
    order = list(dict.fromkeys([*leaders, *others]))
    if not matching(group.options.show, order):
        return order
    return [label for label in order if label in (*leaders, *group.options.asked_for(order))]


def panel_title(group: Group, name: str, size: float | None = None) -> str:
    """A paper that has its own captions need not be told its only solver."""
    known = not group.options.remarks and group.configurations == [name]
    return ", ".join([name] * (not known) + [f"{group.size} {written(size)}"] * (size is not None))


def remarks(group: Group, *sentences: str) -> str:
    """The text below a figure of times. It carries the warnings, which must reach a paper too."""
    warnings = time_warnings(group.rows, group.options)
    if group.rows["crashed"].any():
        warnings.insert(0, "Runs that ended in an error are left out.")
    if (group.rows["status"] == "wrong").any():
        warnings.insert(0, "The unsolved runs include wrong answers.")
    return " ".join(filter(None, [*warnings, *sentences]))


def zeros_remark(values: ArrayLike) -> str:
    """A logarithmic axis has no place for zero."""
    return "Zero is drawn at the low end." * bool((np.asarray(values, dtype=float) == 0).any())


def limits_text(limits: pd.Series) -> str:
    low, high = written(float(limits.min())), written(float(limits.max()))
    return f"{low} s" if low == high else f"{low} to {high} s"


def positive_range(values: ArrayLike, otherwise: float = 1.0) -> tuple[float, float]:
    """The range of the values that a logarithmic axis can show."""
    numbers = np.asarray(values, dtype=float)
    numbers = numbers[np.isfinite(numbers) & (numbers > 0)]
    if not len(numbers):
        return otherwise / 100, otherwise
    return float(numbers.min()), float(numbers.max())
