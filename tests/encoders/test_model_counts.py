"""The catalogue's word on model counts, held against an independent counter."""

import itertools

import pytest
from catalogue_cases import DEFAULTS

from cardlab import Formula, between
from cardlab.encoders.weighted.base import Weighted
from cardlab.formula.errors import UnsupportedError

pyganak = pytest.importorskip("pyganak")

COUNTING = [(9, 0, 1), (7, 0, 3), (6, 1, 1), (7, 2, 7), (7, 3, 4)]
WEIGHTS = [3, 1, 4, 1, 5, 2, 3]


def keeps(encoding, weights, lower, upper):
    formula = Formula()
    x = formula.new_variables(len(weights))
    try:
        between(formula, x, lower, upper, encoding.name, weights=weights)
    except UnsupportedError:
        return True
    counter = pyganak.Counter()
    counter.new_vars(formula.num_variables)
    counter.add_clauses(list(formula))
    sums = map(sum, itertools.product(*((0, weight) for weight in weights)))
    return counter.count() == sum(lower <= total <= upper for total in sums)


@pytest.mark.parametrize("encoding", DEFAULTS, ids=str)
def test_an_encoding_keeps_the_count_exactly_if_it_says_so(encoding):
    kept = (keeps(encoding, [1] * n, lower, upper) for n, lower, upper in COUNTING)
    assert all(kept) == encoding.keeps_count
    if isinstance(encoding, Weighted):
        kept = (keeps(encoding, WEIGHTS, *bounds) for bounds in ((0, 9), (7, 19), (8, 11)))
        assert all(kept) == encoding.keeps_weighted_count
