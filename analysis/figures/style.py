"""Each encoding's colour, marker and dashes."""

import math
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

Look = dict[str, Any]  # keyword arguments for Axes.plot

# Okabe and Ito's palette for colour-blind readers, without the yellow that print loses.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
# For a figure in which those are taken; the first six are from Paul Tol's palettes.
_SPARE_COLOURS = (
    *("#882255", "#999933", "#332288", "#EE3377", "#225522", "#44AA99"),
    *("#8C510A", "#9B59FF", "#7FD000"),
)
BACKGROUND: Look = {"color": "#c4c4c4", "linewidth": 0.6}
_MARKERS = "os^Dv<>pPX*d"
_FILLS = ("full", "none", "left")
_DASHES = ("-", (0, (4, 1.5)), (0, (5, 1.2, 1, 1.2)), "-", (0, (2, 1)))
# A name's place here is its marker in every figure ever drawn: only append.
_KNOWN = (
    *("sequential", "commander", "product", "binomial", "binary", "totalizer", "card3"),
    *("card6", "bdd", "adder", "sort3", "sort6", "parallel", "native", "ladder", "nested"),
    *("bimander", "multipartite", "disjunctive-product", "perfect-hash", "k-totalizer"),
    *("warners", "grid-compression", "mixed-network", "smallest", "smallest-propagating"),
    *("pysat-pairwise", "pysat-seqcounter", "pysat-sortnetwrk", "pysat-cardnetwrk"),
    *("pysat-bitwise", "pysat-ladder", "pysat-totalizer", "pysat-mtotalizer"),
    *("pysat-kmtotalizer", "modulo-totalizer", "watchdog", "auto"),
)
_LOOKS = math.lcm(len(COLOURS), len(_MARKERS) * len(_FILLS))


def looks(labels: Iterable[str], *named: Sequence[str]) -> dict[str, Look]:
    """A distinct look for each label. It depends on the others only if two hashes collide.

    Of the `named`, list after list, one whose colour is taken gets another, while there are any.
    """
    labels = sorted(set(labels))
    places = {label: _KNOWN.index(label) for label in labels if label in _KNOWN}
    free = _LOOKS - len(_KNOWN)
    for label in labels:
        if label not in places:
            start = zlib.crc32(label.encode())
            tries = [len(_KNOWN) + (start + step) % free for step in range(free)]
            places[label] = next((at for at in tries if at not in places.values()), tries[0])
    found = {label: _look(place) for label, place in places.items()}
    unused, coloured = [*COLOURS, *_SPARE_COLOURS], set()
    for together in named:
        displaced = []
        for label in dict.fromkeys(together):
            if label not in coloured and found[label]["color"] in unused:
                unused.remove(found[label]["color"])
            elif label not in coloured:
                displaced.append(label)
        for label in displaced[: len(unused)]:
            found[label]["color"] = unused.pop(0)
        coloured.update(together)
    return found


def _look(place: int) -> Look:
    marker = _MARKERS[place % len(_MARKERS)]
    return {
        "color": COLOURS[place % len(COLOURS)],
        "marker": marker,
        "fillstyle": _FILLS[place // len(_MARKERS) % len(_FILLS)],
        "linestyle": _DASHES[place % len(_DASHES)],
        "markersize": {"*": 6.5, "D": 3.8, "s": 4.0}.get(marker, 4.8),
    }
