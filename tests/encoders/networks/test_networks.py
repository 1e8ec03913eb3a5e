"""Totalizers and networks: the papers' figures, and what their outputs mean to a solver."""

import random

import numpy as np
import pytest
from at_most_oracle import assert_means_at_most
from pysat.card import CardEnc, EncType
from pysat.solvers import Solver

from cardlab.encoders.counters.k_totalizer import KTotalizer
from cardlab.encoders.counters.totalizer import Totalizer
from cardlab.encoders.encoding import Size
from cardlab.encoders.networks.cardinality_network import Card3, Card6
from cardlab.encoders.networks.mixed_network import MixedNetwork
from cardlab.encoders.networks.sorting_network import Sort3, Sort6
from cardlab.formula.cnf import Formula
from cardlab.formula.errors import InputError, TooLargeError

FLIPPING = [KTotalizer(), Card3(), Card6(), MixedNetwork()]
every_network = pytest.mark.parametrize(
    "network", [Totalizer(), Sort3(), Sort6(), *FLIPPING], ids=str
)

# Asín et al. (2011), the exact cells of table 1: n, k, auxiliaries, clauses.
TABLE_1 = [
    (100, 5, 773, 1205),
    (100, 10, 1251, 1917),
    (100, 50, 2279, 3419),
    (1000, 5, 7713, 12_065),
    (1000, 10, 12_223, 18_825),
    (1000, 500, 39_919, 59_879),
]


class PapersNetwork:
    """HMerge, HSort, SMerge and Card as Asín et al. define them. Padding is the wire 0."""

    def __init__(self, n, k):
        self.n, self.clauses = n, {}  # for each gate, the inputs of each clause that raises it
        block = 1 << k.bit_length()
        x = [*range(1, n + 1), *[0] * (-n % block)]
        y = self.hsort(x[-block:])
        for stop in range(len(x) - block, 0, -block):
            y = self.smerge(self.hsort(x[stop - block : stop]), y)[:block]
        self.output = y[k]

    def comparator(self, a, b):
        if not a or not b:
            return [a or b, 0]
        either = self.n + len(self.clauses) + 1
        self.clauses |= {either: [[a], [b]], either + 1: [[a, b]]}
        return [either, either + 1]

    def last_layer(self, d, e):
        return [d[0], *(y for pair in zip(d[1:], e, strict=False) for y in self.comparator(*pair))]

    def hmerge(self, a, b):
        if len(a) == 1:
            return self.comparator(*a, *b)
        d, e = self.hmerge(a[::2], b[::2]), self.hmerge(a[1::2], b[1::2])
        return [*self.last_layer(d, e), e[-1]]

    def smerge(self, a, b):
        if len(a) == 1:
            return self.comparator(*a, *b)
        return self.last_layer(self.smerge(a[::2], b[::2]), self.smerge(a[1::2], b[1::2]))

    def hsort(self, x):
        half = len(x) // 2
        return self.hmerge(self.hsort(x[:half]), self.hsort(x[half:])) if half else x

    def pruned_size(self):
        needed = {self.output}
        for gate in reversed(self.clauses):
            if gate in needed:
                needed.update(*self.clauses[gate])
        gates = needed & self.clauses.keys()
        return Size(sum(len(self.clauses[gate]) for gate in gates) + 1, len(gates))


def built(network, n, lower, upper):
    cnf = Formula()
    network.encode(cnf, cnf.fresh(n), lower, upper)
    size = Size(int(np.count_nonzero(cnf.flat() == 0)), cnf.num_variables - n)
    assert size == network.size(n, lower, upper)
    return cnf


def shuffled(n, chance):
    return chance.sample(range(1, n + 1), n)


def negated(literals):
    return [-literal for literal in literals]


@pytest.mark.parametrize("m", range(2, 11))
def test_half_sorting_networks_have_the_papers_size(m):
    comparators = (m * m - m + 4) * 2 ** (m - 2) - 1
    assert Sort3().outputs_size(2**m, 2**m) == Size(3 * comparators, 2 * comparators)
    assert Sort6().outputs_size(2**m, 2**m) == Size(6 * comparators, 2 * comparators)


def test_hsort_on_128_inputs():
    cnf = Formula()
    Sort3().outputs(cnf, cnf.fresh(128), 128)
    assert (cnf.num_clauses, cnf.num_variables - 128) == (4413, 2942)


def test_card3_pruned_is_table_1_at_five_of_a_thousand():
    cnf = built(Card3(), 1000, 0, 5)
    assert (cnf.num_variables - 1000, cnf.num_clauses) == (7713, 12_065)


def test_the_papers_network_unpruned():
    assert sum(map(len, PapersNetwork(1000, 5).clauses.values())) == 14_565


@pytest.mark.parametrize(("n", "k"), [(1000, 5), (10, 1), (36, 3), (80, 8), (128, 50), (32, 16)])
def test_card3_is_what_pruning_leaves_of_the_papers_network(n, k):
    assert Card3().size(n, 0, k) == PapersNetwork(n, k).pruned_size()
    # With padding, the paper's mergers still compare wires that have nothing to merge with.
    assert Card3().size(n + 5, 0, k) <= PapersNetwork(n + 5, k).pruned_size()


@pytest.mark.parametrize(("n", "k", "auxiliaries", "clauses"), TABLE_1)
def test_card3_is_no_larger_than_table_1(n, k, auxiliaries, clauses):
    cnf = built(Card3(), n, 0, k)
    assert cnf.num_clauses <= clauses
    assert cnf.num_variables - n <= auxiliaries


@pytest.mark.parametrize(
    ("n", "auxiliaries", "clauses"), [(100, 2970, 8855), (1000, 48150, 144403)]
)
def test_sort6_is_no_larger_than_table_1(n, auxiliaries, clauses):
    cnf = built(Sort6(), n, 0, 5)
    assert cnf.num_clauses <= clauses
    assert cnf.num_variables - n <= auxiliaries


@pytest.mark.parametrize(("n", "k"), [(37, 3), (100, 10), (100, 50), (64, 40)])
def test_card3_keeps_no_gate_that_cannot_reach_its_output(n, k):
    clauses = list(built(Card3(), n, 0, k))
    literals = {literal for clause in clauses for literal in clause}
    assert all(-literal in literals for literal in literals if abs(literal) > n)
    assert Card6().size(n, 0, k).auxiliaries == Card3().size(n, 0, k).auxiliaries


@pytest.mark.parametrize("n", [5, 16, 37, 100])
def test_the_totalizer_has_the_size_of_pysats(n):
    theirs = CardEnc.atmost(list(range(1, n + 1)), 2, encoding=EncType.totalizer)
    assert Totalizer().size(n, 0, 2) == Size(len(theirs.clauses), theirs.nv - n)


def test_the_k_totalizer_counts_to_k_plus_one():
    """Of 16 inputs: eight nodes of 2 wires and seven of 3, with 3, 7 and 9 pairs of counts."""
    assert KTotalizer().size(16, 0, 2) == Size(8 * 3 + 4 * 7 + 3 * 9 + 1, 8 * 2 + 7 * 3)
    assert KTotalizer().outputs_size(23, 23) == Totalizer().outputs_size(23, 23)


@pytest.mark.parametrize(
    ("n", "k", "most"),
    [(1000, 10, 13_571), (1000, 50, 29_613), (10**5, 5, 933_766), (10**5, 10, 1_363_075)],
)
def test_the_mixed_network_stays_within_the_known_sizes(n, k, most):
    assert built(MixedNetwork(), n, 0, k).num_clauses <= most


def test_the_mixed_network_is_no_larger_than_pblibs_or_our_other_networks():
    pblib = pytest.importorskip("pypblib.pblib")
    config = pblib.PBConfig()
    config.set_AMK_Encoder(pblib.AMK_CARD)
    for n in (4, 5, 8, 13, 21, 32, 33, 48, 64, 100, 129):
        for k in {2, 3, 4, 5, 7, 8, 10, 15, 16, 31, n // 2, n - 5, n - 2} & set(range(2, n - 1)):
            theirs = []
            pblib.Pb2cnf(config).encode_at_most_k(list(range(1, n + 1)), k, theirs, n + 1)
            others = (other.size(n, 0, k).clauses for other in (Card3(), KTotalizer()))
            assert MixedNetwork().size(n, 0, k).clauses <= min(len(theirs), *others), (n, k)


@pytest.mark.parametrize("k", [*range(1, 26), 31, 32, 33, 50])
def test_the_mixed_network_with_every_parity_of_the_bound(k):
    """Mergers turn recursive from about 10 outputs, and pass the cap on by the bound's parity."""
    for n in (2 * k + 1, 5 * k + 3):
        assert_means_at_most(MixedNetwork(), n, k, most_sets=25)


@every_network
@pytest.mark.parametrize(
    ("n", "lower", "upper"),
    [
        (90, 0, 11),
        (90, 0, 20),
        (90, 14, 90),
        (61, 0, 44),
        (61, 40, 61),
        (75, 13, 13),
        (75, 16, 16),
        (75, 9, 23),
        (50, 25, 25),
        (70, 48, 59),
    ],
)
def test_a_bound_that_is_reached_fixes_all_other_inputs(network, n, lower, upper):
    chance = random.Random(f"{n}/{lower}/{upper}")
    cnf = built(network, n, lower, upper)
    guard = cnf.num_variables + 1  # so that the unit clauses propagate inside `propagate`
    with Solver("minisat22", [[*clause, -guard] for clause in cnf]) as solver:
        for sign, k in [(1, upper), (-1, n - lower)] * 10:
            if k < n:
                side = [sign * variable for variable in shuffled(n, chance)]
                consistent, implied = solver.propagate([guard, *side[:k]])
                assert consistent
                assert set(negated(side[k:])) <= set(implied)
                assert solver.solve([guard, *side[:k]])
                assert not solver.propagate([guard, *side[: k + 1]])[0]


@every_network
@pytest.mark.parametrize(("n", "count"), [(1, 1), (2, 5), (7, 1), (9, 4), (30, 30), (83, 18)])
@pytest.mark.parametrize("ways", [(True, False), (False, True), (True, True)])
def test_one_assumption_on_an_output_is_a_bound(network, n, count, ways):
    cnf, chance = Formula(), random.Random(n)
    y = network.outputs(cnf, cnf.fresh(n), count, *ways).tolist()
    assert len(y) == min(n, count)
    assert Size(cnf.num_clauses, cnf.num_variables - n) == network.outputs_size(n, count, *ways)
    with Solver("minisat22", cnf) as solver:
        for j, output in enumerate(y):
            for true in (j, j + 1):
                x = shuffled(n, chance)
                assignment = [*x[:true], *negated(x[true:])]
                if ways[0]:
                    assert solver.solve([*assignment, -output]) == (true <= j)
                if ways[1]:
                    assert solver.solve([*assignment, output]) == (true > j)


@every_network
def test_unit_clauses_tighten_the_bound_and_it_stays_arc_consistent(network):
    n, cnf, chance = 70, Formula(), random.Random(0)
    y = network.outputs(cnf, cnf.fresh(n), 21).tolist()
    with Solver("minisat22", cnf) as solver:
        for k in range(20, 0, -1):
            solver.add_clause([-y[k]])
            x = shuffled(n, chance)
            assert solver.solve(x[:k])
            assert set(negated(x[k:])) <= set(solver.propagate(x[:k])[1])


@every_network
def test_an_equality_shares_one_structure(network):
    both, above, below = (network.size(200, *bounds) for bounds in ((9, 9), (0, 9), (9, 200)))
    assert both.auxiliaries < 0.7 * (above + below).auxiliaries


@pytest.mark.parametrize("network", FLIPPING, ids=str)
def test_a_bound_above_half_costs_no_more_than_its_mirror_image(network):
    assert network.size(1000, 0, 990).clauses <= 1.05 * network.size(1000, 0, 10).clauses
    assert network.size(1000, 985, 990) == network.size(1000, 10, 15)


def test_six_clauses_assign_every_auxiliary_and_three_do_not():
    for network, assigns_all in ((Sort6(), True), (Card6(), True), (Sort3(), False)):
        cnf = Formula()
        network.outputs(cnf, cnf.fresh(21), 4)
        with Solver("minisat22", cnf) as solver:
            implied = solver.propagate([1, 2, *negated(range(3, 22))])[1]
        assert (len(implied) == cnf.num_variables) == assigns_all


@pytest.mark.parametrize("network", [Sort3(), *FLIPPING], ids=str)
@pytest.mark.parametrize(("n", "k"), [(3001, 7), (2500, 1200)])
def test_networks_too_large_for_one_template(network, n, k):
    if network.size(n, 0, k).clauses > 300_000:
        n, k = n // 5, k // 5
    assert_means_at_most(network, n, k, most_sets=3)


def test_senseless_requests_are_refused():
    with pytest.raises(InputError, match="negative"):
        Card3().outputs_size(5, -1)
    with pytest.raises(InputError, match="neither upward nor downward"):
        Card3().outputs_size(5, 2, upward=False)
    with pytest.raises(TooLargeError, match=r"2\^31 variables"):
        Card3().size(10**9, 0, 10**8)
