"""The binomial, counter, commander, product and at-most-one encodings."""

import math
from itertools import combinations

import pytest
from at_most_oracle import assert_means_at_most, built_as_predicted
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cardlab.encoders.at_most_one.bimander import Bimander
from cardlab.encoders.at_most_one.ladder import Ladder
from cardlab.encoders.at_most_one.nested import Nested
from cardlab.encoders.basic.binary import Binary
from cardlab.encoders.basic.binomial import Binomial
from cardlab.encoders.checks.verify import verify
from cardlab.encoders.counters.sequential import Sequential
from cardlab.encoders.encoding import Propagation, Size
from cardlab.encoders.products.commander import Commander
from cardlab.encoders.products.disjunctive_product import DisjunctiveProduct
from cardlab.encoders.products.grid import Grid
from cardlab.encoders.products.multipartite import Multipartite
from cardlab.encoders.products.perfect_hash import PerfectHash
from cardlab.encoders.products.product import Product
from cardlab.formula.cnf import Formula
from cardlab.formula.errors import InputError, TooLargeError, UnsupportedError

ANY_BOUND = [
    Binomial(),
    Sequential(),
    Binary(),
    Commander(),
    Commander(group_size=2),
    Commander(group_size=3),
    Commander(group_size=5),
    Product(),
    Product("sequential"),
    Product("tuned"),
    DisjunctiveProduct(),
    DisjunctiveProduct(inner=Sequential(), at_most_one=Ladder()),
    DisjunctiveProduct(inner=Commander(), at_most_one=Binary()),
]
AT_MOST_ONE = [
    Ladder(),
    Nested(),
    Bimander(),
    Bimander(group_size=1),
    Bimander(group_size=5),
    Multipartite(),
    Multipartite("published"),
]
ALL = [*ANY_BOUND, *AT_MOST_ONE, PerfectHash()]


def buildable(encoding, n, k, most_clauses):
    try:
        return encoding.size(n, 0, k).clauses <= most_clauses
    except (UnsupportedError, TooLargeError):
        return False


@pytest.mark.parametrize("encoding", ALL, ids=str)
def test_meaning_on_small_constraints(encoding):
    cases = [(n, k) for n in range(3, 12) for k in range(1, n - 1)]
    cases = [case for case in cases if buildable(encoding, *case, 3000)]
    assert len(cases) >= 9
    for n, k in cases:
        assert_means_at_most(encoding, n, k, most_sets=170)


@pytest.mark.parametrize("encoding", ANY_BOUND + AT_MOST_ONE, ids=str)
def test_every_pair_breaks_at_most_one(encoding):
    for n in (17, 26, 49):
        assert_means_at_most(encoding, n, 1, most_sets=1200)


@pytest.mark.parametrize(
    ("encoding", "n", "k"),
    [
        (Commander(), 15, 5),
        (Commander(), 23, 2),
        (Commander(group_size=4), 14, 3),
        (Product(), 13, 4),
        (Product(), 29, 2),
        (Product("sequential"), 29, 2),
        (Product("sequential"), 70, 3),
        (DisjunctiveProduct(), 29, 2),
        (DisjunctiveProduct(), 70, 3),
        (DisjunctiveProduct(inner=Product(), at_most_one=Multipartite()), 29, 2),
        (PerfectHash(), 37, 35),
        (PerfectHash(), 65, 63),
    ],
    ids=str,
)
def test_meaning_beyond_the_base_case(encoding, n, k):
    assert_means_at_most(encoding, n, k, most_sets=3700)


@settings(max_examples=300)
@given(st.sampled_from(ALL), st.integers(3, 3000), st.sampled_from([1, 1, 1, 2, 3, 4, -3, -2]))
def test_predicted_sizes_are_built(encoding, n, k):
    k %= n
    assume(1 <= k <= n - 2 and buildable(encoding, n, k, 1_000_000 // k))
    built_as_predicted(encoding, n, k)


@pytest.mark.parametrize("encoding", ALL, ids=str)
def test_claimed_propagation_is_reached(encoding):
    cases = [(3, 1), (4, 1), (4, 2), (6, 1), (7, 1), (7, 2), (7, 5), (12, 2), (13, 3), (40, 1)]
    for n, k in cases:
        if not encoding.limitation(n, k):
            verdicts = verify(encoding, k, sizes=[n], samples=8)
            assert verdicts.correct
            assert verdicts.measured >= verdicts.claimed, verdicts.counterexample


@pytest.mark.parametrize(
    ("encoding", "n", "k", "level"),
    [
        (Commander(), 12, 2, Propagation.NONE),
        (Sequential(), 8, 2, Propagation.ARC_CONSISTENT),
        (Binary(), 12, 2, Propagation.NONE),
        (DisjunctiveProduct(), 27, 2, Propagation.NONE),
        (PerfectHash(), 9, 7, Propagation.CONFLICT),
    ],
    ids=str,
)
def test_no_more_is_reached_than_claimed(encoding, n, k, level):
    assert verify(encoding, k, sizes=[n]).measured == encoding.propagation(n, k) == level


def test_tuned_product_is_small_and_arc_consistent_for_two():
    tuned = Product("tuned")
    assert tuned.size(100_000, 0, 2).clauses <= 350_000
    assert tuned.size(1000, 0, 2) < Sequential().size(1000, 0, 2)
    assert verify(tuned, 2, sizes=[1000]).arc_consistent


@pytest.mark.parametrize(
    ("n", "published", "tuned", "multipartite"),
    [
        (100, 258, 248, 246),
        (1_000, 2_192, 2_173, 2_145),
        (10_000, 20_516, 20_496, 20_448),
        (100_000, 201_490, 201_458, 201_275),
        (1_000_000, 2_004_384, 2_004_346, 2_003_649),
    ],
)
def test_reference_sizes_of_at_most_one(n, published, tuned, multipartite):
    assert Product("sequential").size(n, 0, 1).clauses == published
    assert Product("tuned").size(n, 0, 1).clauses == tuned
    # The reference has equal parts; unequal ones can save a vertex.
    assert multipartite - 5 <= Multipartite().size(n, 0, 1).clauses <= multipartite


def test_published_sizes():
    assert built_as_predicted(DisjunctiveProduct(), 100_000, 2)[0].num_clauses == 246_819
    assert Sequential().size(100, 0, 1) == Size(3 * 100 - 4, 99)
    assert Binary().size(100, 0, 1) == Size(700, 7)
    assert PerfectHash().size(1000, 2, 1000) == Size(20, 8)
    assert all(Nested().size(n, 0, 1).clauses == 3 * n - 6 for n in range(3, 200))
    assert Commander().size(3**12, 0, 1).clauses / 3**12 == pytest.approx(3.5, abs=1e-3)
    assert Multipartite("published").parts(10**6) == (142,) * 10 + (66,)
    assert Multipartite("published").size(10**6, 0, 1).clauses < 2_004_384


@pytest.mark.parametrize(("n", "k"), [(7, 1), (9, 3), (9, 4), (9, 7)])
def test_binomial_lists_the_subsets_in_order(n, k):
    cnf = Formula()
    Binomial().encode(cnf, cnf.fresh(n), 0, k)
    assert list(cnf) == [list(subset) for subset in combinations(range(-1, -n - 1, -1), k + 1)]


@pytest.mark.parametrize("axes", range(2, 9))
def test_a_tight_grid_shrinks_and_tells_its_points_apart(axes):
    for n in range(axes + 1, 140):
        projections = list(Grid.tight(n, axes).projections())
        assert len(projections) == axes
        for size, places in projections:
            assert size < n
            assert set(places.tolist()) == set(range(size))
        # Two points meet along one axis at most.
        for (_, one), (_, other) in combinations(projections, 2):
            assert len(set(zip(one.tolist(), other.tolist(), strict=True))) == n


@pytest.mark.parametrize("encoding", ANY_BOUND, ids=str)
def test_every_recursion_ends(encoding):
    for n in (15, 33, 50):
        for k in range(1, n - 1):
            if not encoding.limitation(n, k):
                assert encoding.size(n, 0, k).clauses >= n - k


@pytest.mark.parametrize("encoding", [Binomial(), Commander(), Product()], ids=str)
def test_a_size_beyond_counting_is_refused(encoding):
    for k in (1000, 500_000):
        with pytest.raises(TooLargeError, match=r"more than 10\^300"):
            encoding.size(10**6, 0, k)


def test_huge_sizes_are_exact():
    assert Binomial().size(10**6, 0, 10).clauses == math.comb(10**6, 11)
    assert Binomial().size(10**6, 2, 10**6).clauses == 10**6
    assert Product("tuned").size(10**6, 0, 500_000) == Sequential().size(10**6, 0, 500_000)


@pytest.mark.parametrize(
    ("encoding", "reason"),
    [
        *((encoding, "only at-most-one") for encoding in AT_MOST_ONE),
        (PerfectHash(), "only at-least-two"),
        (Commander(group_size=2), "below its group_size of 2"),
        (DisjunctiveProduct(inner=Ladder()), "only at-most-one while it uses ladder"),
    ],
    ids=str,
)
def test_limits_are_named(encoding, reason):
    with pytest.raises(UnsupportedError, match=reason):
        encoding.size(30, 0, 2)


@pytest.mark.parametrize(("kind", "group_size"), [(Commander, 1), (Commander, 0), (Bimander, 0)])
def test_a_useless_group_size_is_refused(kind, group_size):
    with pytest.raises(InputError, match="group_size"):
        kind(group_size=group_size)
