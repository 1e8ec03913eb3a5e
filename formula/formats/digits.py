"""Formatting clauses as text with lookup tables, which avoids a call for each literal."""

from collections.abc import Iterator

import numpy as np

from ..cnf import Formula
from ..handover import joined

WRITTEN_AT_ONCE = 1 << 15  # literals; with a quarter as many, writing was a tenth slower
# The last three digits and a separator: for numbers below 1000, then padded for larger ones.
_TAILS = np.array(
    [b"0\n", *(b"%d " % n for n in range(1, 1000)), *(b"%03d " % n for n in range(1000))], "S4"
).view(np.uint32)


def clause_lines(cnf: Formula) -> Iterator[bytes]:
    """The DIMACS lines of all clauses, in pieces of whole lines."""
    thousands = np.arange(cnf.num_variables // 1000 + 1).astype("S7")
    thousands[0] = b""
    width = 4 if cnf.num_variables < 1_000_000 else 8
    heads = np.stack([thousands, np.add(b"-", thousands)], axis=1)
    heads = heads.astype(f"S{width}").reshape(-1).view(f"u{width}")
    cell = np.dtype([("head", f"u{width}"), ("tail", "u4")])
    for literals in joined(cnf.blocks(), WRITTEN_AT_ONCE):
        variables = np.abs(literals)
        high = variables // 1000
        text = np.empty(len(literals), cell)
        text["head"] = heads.take(2 * high + (literals < 0))
        text["tail"] = _TAILS.take(variables - 1000 * np.maximum(high - 1, 0))
        yield text.tobytes().translate(None, b"\0")
