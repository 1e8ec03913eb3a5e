"""Clauses that were built once over the inputs 1..n, copied onto other literals."""

import numpy as np

from ...formula.cnf import Formula, Literals

_LITERALS_AT_ONCE = 1 << 18
_CLAUSES_AS_ONE_BLOCK = 1 << 20


def add_copies(cnf: Formula, template: Formula, inputs: Literals) -> None:
    """Add the template once for each row of `inputs`, each time with auxiliaries of its own."""
    n, variables = inputs.shape[1], template.num_variables
    # A long template stays in its blocks, since `take` needs thrice the memory of what it renames.
    whole = template.num_clauses <= _CLAUSES_AS_ONE_BLOCK
    blocks = [template.flat()] if whole else list(template.blocks())
    batch = max(1, _LITERALS_AT_ONCE // max(len(blocks[0]), variables, 1)) if whole else 1
    for start in range(0, len(inputs), batch):
        rows = inputs[start : start + batch]
        # A negative literal counts from the end of its row, where the negations lie in reverse.
        names = np.zeros((len(rows), 2 * variables + 1), np.int32)
        names[:, 1 : n + 1] = rows
        names[:, n + 1 : variables + 1] = cnf.fresh(len(rows), variables - n)
        names[:, variables + 1 :] = -names[:, variables:0:-1]
        known = template.num_clauses * len(rows) if whole else None
        for block in blocks:
            cnf.add_block(names.take(block, axis=1).reshape(-1), known)
