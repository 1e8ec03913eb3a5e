"""Clauses that were built once over the inputs 1..n, copied onto other literals."""

import numpy as np

from ...formula.cnf import Formula, Literals
from .template import renaming

_LITERALS_AT_ONCE = 1 << 18
_CLAUSES_AS_ONE_BLOCK = 1 << 20


def add_copies(cnf: Formula, template: Formula, inputs: Literals) -> None:
    """Add the template once for each row of `inputs`, each time with auxiliaries of its own."""
    n, variables = inputs.shape[1], template.num_variables
    # A long template is renamed block by block, since `take` needs three times its memory.
    whole = template.num_clauses <= _CLAUSES_AS_ONE_BLOCK
    blocks = [template.flat()] if whole else list(template.blocks())
    batch = max(1, _LITERALS_AT_ONCE // max(len(blocks[0]), variables, 1)) if whole else 1
    for start in range(0, len(inputs), batch):
        rows = inputs[start : start + batch]
        names = renaming(np.hstack((rows, cnf.fresh(len(rows), variables - n))))
        known = template.num_clauses * len(rows) if whole else None
        for block in blocks:
            cnf.add_block(names.take(block, axis=1).reshape(-1), known)
