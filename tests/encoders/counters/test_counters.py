"""The counters and the decision diagram: the papers' figures, and their meaning to a solver."""

import random
from itertools import product

import numpy as np
import pytest
from at_most_oracle import assert_means_at_most, built_as_predicted
from pysat.solvers import Solver

from cardlab.encoders.counters.adder import Adder
from cardlab.encoders.counters.bdd import Bdd
from cardlab.encoders.counters.parallel import Parallel
from cardlab.encoders.counters.sequential import Sequential
from cardlab.encoders.counters.warners import Warners
from cardlab.encoders.encoding import Size
from cardlab.encoders.parts.adders import Adders
from cardlab.encoders.parts.template import BOTH, DOWN, UP
from cardlab.formula.cnf import Formula

BINARY = [Parallel(), Parallel(pruned=True), Warners(), Adder()]


def with_true(count, n, chance):
    x = chance.sample(range(1, n + 1), n)
    return x[:count] + [-variable for variable in x[count:]]


def value(bits, model):
    return sum(2**place for place, bit in enumerate(bits) if model[bit - 1] > 0)


@pytest.mark.parametrize(("n", "k"), [(3, 1), (10, 4), (100, 98), (1000, 10)])
def test_the_sequential_counter_has_sinzs_size(n, k):
    cnf, _ = built_as_predicted(Sequential(), n, k)
    assert cnf.num_clauses == 2 * n * k + n - 3 * k - 1
    assert cnf.num_variables - n == (n - 1) * k


def test_the_parallel_counter_at_a_thousand_inputs():
    assert built_as_predicted(Parallel(), 1000, 10)[0].num_clauses == 6950
    assert built_as_predicted(Parallel(pruned=True), 1000, 10)[0].num_clauses <= 6950
    assert built_as_predicted(Parallel(pruned=True), 1000, 50)[0].num_clauses <= 6967


def test_the_parallel_counter_keeps_sinzs_bounds_and_pruning_never_adds():
    for n in (*range(3, 140), 1023, 1024, 1025, 10**6):
        for k in {1, 2, 7, n // 2, n - 2} & set(range(1, n - 1)):
            size = Parallel().size(n, 0, k)
            assert size.clauses <= 7 * n - 3 * (n.bit_length() - 1) - 6
            assert size.auxiliaries <= 2 * n - 2
            assert Parallel(pruned=True).size(n, 0, k) <= size


@pytest.mark.parametrize(("directions", "full", "half"), [(UP, 7, 3), (DOWN, 7, 4), (BOTH, 14, 7)])
def test_an_adder_errs_only_in_the_direction_that_it_leaves_open(directions, full, half):
    for count, clauses in ((3, full), (2, half)):
        cnf = Formula()
        total, carry, *addends = cnf.fresh(count + 2, 1)
        Adders(directions).add(cnf, addends, total, carry)
        assert cnf.num_clauses == clauses
        for bits in product((False, True), repeat=count + 2):
            error = bits[0] + 2 * bits[1] - sum(bits[2:])
            allowed = not len(cnf.falsified(np.array([False, *bits])))
            if error == 0:
                assert allowed
            elif directions & (UP if error < 0 else DOWN):
                assert not allowed


@pytest.mark.parametrize("counter", [Parallel(), Warners(), Adder()], ids=str)
@pytest.mark.parametrize("n", [2, 3, 8, 15, 16, 17, 46, 100])
def test_with_both_directions_the_bits_are_the_sum(counter, n):
    cnf, chance = Formula(), random.Random(n)
    bits = counter.count(cnf, cnf.fresh(n), n, BOTH).tolist()
    with Solver("minisat22", cnf) as solver:
        for count in range(n + 1):
            assignment = with_true(count, n, chance)
            assert solver.solve(assignment)
            assert value(bits, solver.get_model()) == count
            assert len(solver.propagate(assignment)[1]) == cnf.num_variables


@pytest.mark.parametrize("counter", [*BINARY, Bdd()], ids=str)
@pytest.mark.parametrize("n", [12, 16, 19])
def test_every_count_against_every_range(counter, n):
    chance = random.Random(n)
    for lower in (0, 2, 3, 4, 7, 8):
        for upper in range(max(lower, 1), n - 1):
            cnf = Formula()
            counter.encode(cnf, cnf.fresh(n), lower, upper)
            assert Size(cnf.num_clauses, cnf.num_variables - n) == counter.size(n, lower, upper)
            with Solver("minisat22", cnf) as solver:
                for count in range(n + 1):
                    assert solver.solve(with_true(count, n, chance)) == (lower <= count <= upper)


@pytest.mark.parametrize("counter", BINARY, ids=str)
def test_counters_too_large_to_build_in_one_piece(counter):
    n, k, cnf, chance = 9001, 4100, Formula(), random.Random(0)
    counter.encode(cnf, cnf.fresh(n), k, k)
    with Solver("minisat22", cnf) as solver:
        for count in (k - 1, k, k + 1):
            assert solver.solve(with_true(count, n, chance)) == (count == k)


@pytest.mark.parametrize("counter", BINARY, ids=str)
@pytest.mark.parametrize("k", [7, 10, 32, 47])
def test_one_direction_is_enough_for_an_upper_bound(counter, k):
    assert_means_at_most(counter, 100, k, most_sets=10)


@pytest.mark.parametrize("counter", [*BINARY, Bdd()], ids=str)
def test_a_range_shares_one_structure(counter):
    both, above, below = (counter.size(200, *bounds) for bounds in ((90, 99), (0, 99), (90, 200)))
    assert both.auxiliaries < 0.6 * (above + below).auxiliaries


def test_the_adder_network_of_seven_inputs_is_four_full_adders():
    assert Adder().size(7, 0, 3) == Size(4 * 14 + 1, 4 * 2)


def test_warners_adds_eight_inputs_in_pairs():
    """Four additions of one bit, two of two and one of three: 7 half and 4 full adders."""
    assert Warners().size(8, 0, 3) == Size(7 * 3 + 4 * 7 + 2, 11 * 2)


def test_each_node_of_the_diagram_bounds_a_prefix():
    n, k, chance = 12, 4, random.Random(0)
    cnf = Formula()
    Bdd().encode(cnf, cnf.fresh(n), 0, k)
    nodes = [(b + j + 1, b) for b in range(k + 1) for j in range(n - k)]
    without_root = [clause for clause in cnf if len(clause) > 1]
    with Solver("minisat22", without_root) as solver:
        for count in [*range(n + 1)] * 4:
            assignment = with_true(count, n, chance)
            implied = set(solver.propagate(assignment)[1])
            for node, (i, b) in enumerate(nodes, n + 1):
                holds = sum(0 < literal <= i for literal in assignment) <= b
                assert (node if holds else -node) in implied
