"""One suite over the whole catalogue: meaning, size and propagation."""

import itertools

import numpy as np
import pytest
from catalogue_cases import DEFAULTS, ENCODINGS, VARIED
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

from cardlab import Formula
from cardlab.encoders.checks.verify import verify
from cardlab.encoders.encoding import Propagation, Size, encoded_sides
from cardlab.formula.errors import TooLargeError, UnsupportedError
from cardlab.formula.seeded import Seeded

every_encoding = pytest.mark.parametrize("encoding", ENCODINGS, ids=str)


def built(encoding, literals, lower, upper, limit=8000):
    """The clauses, whose size must be the predicted one; None if unsupported or too many."""
    n = len(literals)
    if not encoding.cheap_to_size(n, lower, upper):
        return None
    try:
        predicted = encoding.size(n, lower, upper)
    except TooLargeError:
        return None
    except UnsupportedError:
        assert any(encoding.limitation(n, k) for k in encoded_sides(n, lower, upper))
        return None
    if predicted.clauses > limit:
        return None
    variables = max(map(abs, literals), default=0)
    cnf = Formula(variables)
    encoding.encode(cnf, np.array(literals, np.int32), lower, upper)
    flat = cnf.flat()
    assert Size(int((flat == 0).sum()), cnf.num_variables - variables) == predicted
    assert cnf.num_clauses == predicted.clauses
    assert flat.dtype == np.int32
    assert np.abs(flat).max(initial=0) <= cnf.num_variables
    return cnf


def assert_means(cnf, literals, lower, upper, assignments):
    with Solver("minisat22") as solver:
        cnf.add_to(solver)
        for assignment in assignments:
            true = set(assignment)
            count = sum(literal in true for literal in literals)
            assert solver.solve(assignment) == (lower <= count <= upper), (lower, upper, assignment)


def all_assignments(variables):
    return itertools.product(*((-v, v) for v in range(1, variables + 1)))


@every_encoding
def test_every_assignment_for_all_bounds_degenerate_ones_included(encoding):
    encoded = 0
    for n in (0, 1, 2, 3, 4, 5, 7):
        literals = list(range(1, n + 1))
        if n <= 4:
            bounds = itertools.product(range(-1, n + 2), repeat=2)
        else:
            bounds = itertools.combinations_with_replacement(range(n + 1), 2)
        for lower, upper in bounds:
            if cnf := built(encoding, literals, lower, upper):
                assert_means(cnf, literals, lower, upper, all_assignments(n))
                encoded += bool(encoded_sides(n, lower, upper))
    assert encoded


@every_encoding
def test_seeded_samples_at_the_edges_of_larger_constraints(encoding):
    random, encoded = Seeded("samples"), 0
    for n in (9, 16, 23, 65):
        signs = np.where(random.uniform(n) < 0.5, -1, 1)
        literals = (signs * (random.permutation(n) + 1)).tolist()
        bounds = [(0, 1), (0, 3), (0, n // 2), (0, n - 3), (2, n), (n - 1, n), (1, 1), (3, 4)]
        for lower, upper in [*bounds, (n // 2, n // 2), (n - 4, n - 2)]:
            if cnf := built(encoding, literals, lower, upper, limit=2500):
                counts = {lower - 1, lower, upper, upper + 1} & set(range(n + 1))
                ranks = [(count, random.permutation(n)) for count in sorted(counts) * 4]
                samples = [
                    np.where(rank < count, literals, np.negative(literals)).tolist()
                    for count, rank in ranks
                ]
                assert_means(cnf, literals, lower, upper, samples)
                encoded += 1
    assert encoded


@every_encoding
def test_a_repeated_literal_counts_twice_and_opposites_count_once(encoding):
    for literals in (
        [1, 1, 2],
        [1, -1, 2, 3],
        [2, 1, 2, -3, 3, 2, 4],
        [1, -2, 3, 4, 1, 2, -4, 3, 1],
    ):
        n = len(literals)
        for lower, upper in ((0, 1), (0, 2), (0, 4), (2, n), (n - 1, n), (2, 2), (3, 4)):
            if cnf := built(encoding, literals, lower, upper):
                assert_means(cnf, literals, lower, upper, all_assignments(max(literals)))


@st.composite
def shapes(draw):
    n = draw(st.integers(3, 40) | st.integers(3, 700))
    bound = st.integers(0, 4) | st.integers(0, n) | st.integers(n - 3, n)
    first, second = sorted((draw(bound), draw(bound)))
    return n, *draw(st.sampled_from([(0, 1), (2, n), (0, first), (second, n), (first, second)]))


@settings(max_examples=60)
@given(shapes())
def test_predicted_size_is_built_size(shape):
    n, lower, upper = shape
    formulas = [built(encoding, range(1, n + 1), lower, upper, 30_000) for encoding in ENCODINGS]
    assert any(formulas)


@pytest.mark.parametrize("encoding", DEFAULTS, ids=str)
def test_claims_hold_as_measured(encoding):
    assert_claims(encoding, None, samples=8)


@pytest.mark.parametrize("encoding", VARIED, ids=str)
def test_claims_hold_with_other_parameters(encoding):
    assert_claims(encoding, (5, 7, 14), samples=8)


def assert_claims(encoding, sizes, samples):
    verified = 0
    for k in (1, 2, 3):
        try:
            verdicts = verify(encoding, k, sizes, samples)
        except UnsupportedError:
            continue
        assert verdicts.correct, verdicts.counterexample
        assert verdicts.measured >= verdicts.claimed, verdicts.counterexample
        verified += 1
    assert verified


@every_encoding
def test_claims_hold_at_each_size_for_lower_bounds_and_ranges(encoding):
    random = Seeded("ranges")
    for n in (4, 6, 7, 11, 20):
        literals = list(range(1, n + 1))
        for lower, upper in ((0, 2), (2, n), (3, n), (1, 1), (2, 2), (2, 4), (n // 2, n - 2)):
            cnf = built(encoding, literals, lower, upper, limit=2500)
            level = encoding.range_propagation(n, lower, upper) if cnf else Propagation.NONE
            if level == Propagation.NONE:
                continue
            guard = cnf.num_variables + 1
            with Solver("minisat22", [[*clause, -guard] for clause in cnf]) as solver:
                for sign, k in [(1, upper), (-1, n - lower)] * 6:
                    side = (sign * (random.permutation(n) + 1)).tolist()
                    if k < n:
                        assert not solver.propagate([guard, *side[: k + 1]])[0], (n, lower, upper)
                    if level >= Propagation.ARC_CONSISTENT:
                        implied = set(solver.propagate([guard, *side[:k]])[1])
                        assert {-rest for rest in side[k:]} <= implied, (n, lower, upper)
