from collections import Counter

import numpy as np
import pytest
from at_most_oracle import assert_means_at_most, built_as_predicted
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cardlab.encoders.at_most_one.ladder import Ladder
from cardlab.encoders.basic.binary import Binary
from cardlab.encoders.checks.verify import verify
from cardlab.encoders.counters.parallel import Parallel
from cardlab.encoders.counters.sequential import Sequential
from cardlab.encoders.products.commander import Commander
from cardlab.encoders.products.cover_free import CoverFree
from cardlab.encoders.products.finite_field import Field
from cardlab.encoders.products.grid_compression import GridCompression
from cardlab.encoders.products.multipartite import Multipartite
from cardlab.formula.errors import InputError, UnsupportedError

ORDERS = [2, 3, 4, 5, 7, 8, 9, 16, 25, 27, 32, 49]


@pytest.mark.parametrize("q", [*ORDERS, 64, 81])
def test_the_field_laws_hold(q):
    field, elements = Field(q), np.arange(q)
    a, b, c = np.ix_(elements, elements, elements)
    add, times = field.add, field.multiply
    assert (times(a, add(b, c)) == add(times(a, b), times(a, c))).all()
    assert (np.sort(add(a, b), axis=1) == b).all()
    assert (np.sort(times(a[1:], b), axis=1) == b).all()


@settings(max_examples=150)
@given(st.sampled_from(ORDERS), st.integers(2, 4), st.integers(1, 300), st.integers(1, 50))
def test_columns_share_fewer_than_d_slots(q, d, m, t):
    family = CoverFree(q, d, min(m, q**d), min(t, q + 1))
    slots = family.slots()
    has = np.zeros((family.m, family.slots_used(family.m)))
    np.put_along_axis(has, slots, 1, axis=1)
    assert (has.sum(axis=1) == family.t).all()
    assert np.triu(has @ has.T, 1).max() < d
    loads = sum((Counter({load: times}) for load, times in family.loads()), Counter())
    assert Counter(has.sum(axis=0).tolist()) == loads
    for columns in range(1, family.m + 1):
        assert slots[:columns].max() + 1 == family.slots_used(columns)


@pytest.mark.parametrize(
    ("encoding", "n", "k"),
    [
        (GridCompression(q=2, d=3, m=8), 19, 2),
        (GridCompression(q=3, d=2, m=9, inner=Sequential(), at_most_one=Ladder()), 22, 2),
        (GridCompression(q=3, d=3, m=20, at_most_one=Binary()), 25, 2),
        (GridCompression(q=4, d=2, m=16, at_most_one=Commander()), 19, 3),
        (GridCompression(q=4, d=3, m=64, at_most_one=Multipartite()), 130, 3),
        (GridCompression(q=9, d=2, m=81), 200, 5),
        (GridCompression(q=2, d=3, m=8, inner=GridCompression(q=3, d=2, m=9)), 24, 2),
        (GridCompression(), 40, 1),
        (GridCompression(), 28, 2),
    ],
    ids=str,
)
def test_meaning_where_there_are_fewer_slots_than_columns(encoding, n, k):
    family = encoding.plan(n, k).family
    assert family.slots_used(family.m) < family.m
    assert_means_at_most(encoding, n, k, most_sets=3900 if n < 100 else 400)


def test_meaning_of_every_small_bound():
    for n in range(3, 10):
        for k in range(1, n - 1):
            assert_means_at_most(GridCompression(), n, k)


def test_meaning_where_it_recurses():
    assert isinstance(GridCompression().plan(1000, 2).inner, GridCompression)
    assert_means_at_most(GridCompression(), 1000, 2, most_sets=200)


@pytest.mark.parametrize(
    "encoding", [GridCompression(), GridCompression(inner=Parallel())], ids=str
)
def test_claimed_propagation_is_reached(encoding):
    verdicts = verify(encoding, 1, sizes=[3, 5, 9, 40, 150])
    assert verdicts.correct
    assert verdicts.measured >= verdicts.claimed


@settings(max_examples=200)
@given(
    st.none() | st.sampled_from(ORDERS),
    st.none() | st.integers(2, 6),
    st.none() | st.integers(1, 400),
    st.sampled_from([None, Sequential()]),
    st.integers(3, 1500),
    st.integers(1, 6),
)
def test_any_parameters_are_obeyed_and_sized_exactly(q, d, m, inner, n, k):
    assume(k <= n - 2 and not (q and d and m and m > q**d))
    encoding = GridCompression(q, d, m, inner)
    assume(not encoding.limitation(n, k))
    built_as_predicted(encoding, n, k)
    _, family, chosen = encoding.plan(n, k)
    assert family[:3] == (q or family.q, d or family.d, min(m or family.m, n))
    assert chosen == (inner or chosen)


@pytest.mark.parametrize(
    ("n", "k", "shape", "plain", "unused"),
    [
        (10_000, 5, (23, 2, 527), 44_645, 0),
        (100_000, 2, (7, 4, 1563), 228_981, 1090),
        (100_000, 5, (11, 3, 1316), 289_164, 3),
        (100_000, 10, (53, 2, 2778), 425_628, 17),
        (1_000_000, 10, (19, 3, 6850), 2_718_693, 0),
    ],
)
def test_reference_sizes(n, k, shape, plain, unused):
    """`plain` was counted without the point at infinity, which saves `unused` clauses."""
    assert GridCompression(*shape, inner=Parallel()).size(n, 0, k).clauses == plain - unused
    assert GridCompression().size(n, 0, k).clauses < 0.96 * plain


def test_bounds_near_n_are_sized():
    for k in (500_000, 999_998):
        assert GridCompression().size(10**6, 0, k).clauses > 10**6 * k
    built_as_predicted(GridCompression(), 50, 25)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"q": 6}, "prime power, not 6; the next is 7"),
        ({"q": 1}, "2 or more"),
        ({"d": 1}, "2 or more"),
        ({"m": 0}, "1 or more"),
        ({"d": 10**9}, "64 or less"),
        ({"q": 3, "d": 2, "m": 10}, "at most q\\^d = 9"),
    ],
)
def test_impossible_parameters_are_refused(parameters, message):
    with pytest.raises(InputError, match=message):
        GridCompression(**parameters)


def test_too_small_a_field_is_unsupported():
    assert GridCompression(q=3, d=2).limitation(100, 4) is None
    with pytest.raises(UnsupportedError, match="only bounds up to 4 with q = 3 and d = 2"):
        GridCompression(q=3, d=2).size(100, 0, 5)
