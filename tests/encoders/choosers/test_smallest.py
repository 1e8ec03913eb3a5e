"""The choosers against known sizes, the whole catalogue, PySAT and PBLib."""

import pytest
from at_most_oracle import assert_means_at_most
from catalogue_cases import ENCODINGS

from cardlab import Formula, at_least, at_most, exactly
from cardlab.encoders.catalogue import CATALOGUE, resolve
from cardlab.encoders.checks.verify import verify
from cardlab.encoders.choosers.smallest import Smallest
from cardlab.encoders.encoding import Propagation
from cardlab.formula.errors import TooLargeError, UnsupportedError

SMALLEST, PROPAGATING = resolve("smallest"), resolve("smallest-propagating")
OWN = [
    encoding
    for encoding in ENCODINGS
    if not (encoding.counted_by_building or isinstance(encoding, Smallest))
]
PYSAT = [
    kind() for name, kind in CATALOGUE.items() if name.startswith("pysat-") and "-pb-" not in name
]
GRID = [(n, k) for n in range(3, 15) for k in range(1, n - 1)] + [
    (n, k) for n in (19, 32, 65, 150) for k in (1, 2, 3, 4, 7, n // 2, n - 4, n - 3, n - 2)
]


@pytest.mark.parametrize(
    ("n", "k", "smallest", "propagating"),
    [
        (1000, 1, 2145, 2145),
        (10**6, 1, 2_003_649, 2_003_649),
        (1000, 10, 6950, 13_571),
        (1000, 50, 6967, 29_613),
        (10**5, 2, 229_000, 350_000),
        (10**5, 5, 290_000, 933_766),
        (10**5, 10, 426_000, 1_363_075),
        (10**6, 10, 2_720_000, None),
    ],
)
def test_built_clauses_stay_within_the_known_sizes(n, k, smallest, propagating):
    for chooser, most in ((SMALLEST, smallest), (PROPAGATING, propagating)):
        if most:
            formula = Formula()
            at_most(formula, range(1, n + 1), k, chooser.name)
            zeros = sum(int((block == 0).sum()) for block in formula.blocks())
            assert zeros == chooser.size(n, 0, k).clauses <= most


def test_nothing_in_the_catalogue_is_smaller():
    shapes = [(n, 0, k) for n, k in GRID] + [(3000, 0, k) for k in (1, 2, 3, 5, 1500, 2997)]
    shapes += [(n, k, k + more) for n in (6, 9, 40) for k in (1, 2, n // 2) for more in (0, 1)]
    for shape in shapes:
        smallest, propagating = (chooser.size(*shape) for chooser in (SMALLEST, PROPAGATING))
        assert PROPAGATING.range_propagation(*shape) >= Propagation.ARC_CONSISTENT
        for encoding in OWN:
            try:
                clauses = encoding.size(*shape).clauses
            except (UnsupportedError, TooLargeError):
                continue
            assert smallest.clauses <= clauses, (shape, encoding)
            if encoding.range_propagation(*shape) >= Propagation.ARC_CONSISTENT:
                assert propagating.clauses <= clauses, (shape, encoding)


def test_nothing_in_pysat_is_smaller():
    for n, k in GRID:
        for peer in (peer for peer in PYSAT if not peer.limitation(n, k)):
            chooser = PROPAGATING if peer.level >= Propagation.ARC_CONSISTENT else SMALLEST
            assert chooser.size(n, 0, k).clauses <= peer.size(n, 0, k).clauses, (n, k, peer)


def test_nothing_in_pblib_is_smaller():
    pblib = pytest.importorskip("pypblib.pblib")
    for n, k in GRID:
        kind = "AMO" if k == 1 else "AMK"
        for name in (name for name in dir(pblib) if name.startswith(kind)):
            config, clauses = pblib.PBConfig(), []
            getattr(config, f"set_{kind}_Encoder")(getattr(pblib, name))
            pblib.Pb2cnf(config).encode_at_most_k(list(range(1, n + 1)), k, clauses, n + 1)
            assert SMALLEST.size(n, 0, k).clauses <= len(clauses), (n, k, name)


def test_no_range_of_pblib_is_smaller():
    pblib = pytest.importorskip("pypblib.pblib")
    for n, k in ((n, k) for n, k in GRID if n <= 32):
        config = pblib.PBConfig()
        clauses = pblib.VectorClauseDatabase(config)
        terms = [pblib.WeightedLit(literal, 1) for literal in range(1, n + 1)]
        constraint = pblib.PBConstraint(terms, pblib.BOTH, k + 1, k)
        pblib.Pb2cnf(config).encode(constraint, clauses, pblib.AuxVarManager(n + 1))
        assert SMALLEST.size(n, k, k + 1).clauses <= clauses.get_num_clauses(), (n, k)


@pytest.mark.parametrize(
    ("n", "k", "choice"),
    [
        (5, 1, "nested"),
        (100, 1, "multipartite"),
        (30, 2, "mixed-network"),
        (1000, 2, "product(base=tuned)"),
        (40, 6, "mixed-network"),
        (40, 36, "mixed-network"),
        (40, 38, "binomial"),
    ],
)
def test_each_propagating_choice_is_named_and_measured_arc_consistent(n, k, choice):
    assert at_most(Formula(), range(1, n + 1), k) == choice
    assert verify(PROPAGATING, k, [n]).arc_consistent


@pytest.mark.parametrize(
    ("n", "k", "choice"),
    [(500, 2, "grid-compression"), (40, 20, "parallel(pruned=True)"), (40, 38, "perfect-hash")],
)
def test_each_other_choice_is_named_and_correct(n, k, choice):
    assert at_most(Formula(), range(1, n + 1), k, "smallest") == choice
    assert_means_at_most(SMALLEST, n, k, most_sets=100)


def test_each_side_of_a_range_may_get_its_own_encoding():
    assert exactly(Formula(), range(1, 41), 2, "smallest") == ("mixed-network and perfect-hash")
    assert exactly(Formula(), range(1, 41), 20, "smallest") == "parallel(pruned=True)"


def test_long_at_least_two_is_not_binomial_whose_literals_are_quadratic():
    formula = Formula()
    at_least(formula, range(1, 20_001), 2)
    assert len(formula.flat()) < 20 * 20_000


def test_the_pruned_sequential_counter_has_the_size_of_pysats():
    ours, theirs = resolve("sequential", {"pruned": True}), resolve("pysat-seqcounter")
    for n, k in [*GRID, (2000, 2)]:
        assert ours.size(n, 0, k) == theirs.size(n, 0, k)
