"""What the default method recovers, however the formula is numbered, ordered and signed."""

from contextlib import suppress

import numpy as np
import pytest
from catalogue_cases import DEFAULTS
from detection_oracle import empty_sudoku, hidden, sides, single

from cardlab import detect, read_problem
from cardlab.detection.guessing.projection import Projection
from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.formula.errors import UnsupportedError
from cardlab.formula.problem import Objective, Problem
from cardlab.formula.seeded import Seeded
from cardlab.formula.shuffle import shuffled
from cardlab.instances.pigeonhole import pigeonhole

PAPER = ["binomial", "binary", "sequential", "product", "commander", "ladder"]
AMO10 = "bitwise cardnetwrk kmtotalizer ladder mtotalizer pairwise seqcounter sortnetwrk totalizer"
COUNTERS = "sequential totalizer card3 card6 pysat-seqcounter pysat-totalizer pysat-cardnetwrk"


def assert_recovers(problem, encoding, seeds=(1,)):
    """Every constraint and no other, with every auxiliary dropped."""
    for seed in seeds:
        scrambled, planted = hidden(problem, encoding, seed)
        found = detect(scrambled, drop_encodings=True)
        assert found.complete
        assert sides(found.constraints) == planted
        assert len(found.dropped) == scrambled.cnf.num_variables - problem.cnf.num_variables


def shapes(found):
    return sorted((c.upper, len(c.literals)) for c in found.constraints)


@pytest.mark.parametrize("encoding", PAPER)
def test_pigeonholes_in_the_six_encodings_of_the_paper(encoding):
    for holes in (10, 13, 25):
        assert_recovers(pigeonhole(holes, 1, False).problem, encoding, seeds=[holes])


@pytest.mark.parametrize("encoding", [e.name for e in DEFAULTS if e.name != "perfect-hash"])
def test_pigeonholes_in_every_encoding(encoding):
    assert_recovers(pigeonhole(8, 1, False).problem, encoding)
    with suppress(UnsupportedError):  # it is for at-most-one
        assert_recovers(pigeonhole(5, 2, False).problem, encoding)


@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize("encoding", COUNTERS.split())
def test_one_bound_over_twenty_literals(encoding, k):
    assert_recovers(single(20, 0, k), encoding, seeds=range(3))


@pytest.mark.parametrize("encoding", ["sequential", "totalizer", "card3", "pysat-seqcounter"])
def test_exact_row_and_column_sums(encoding):
    problem = Problem()
    x = problem.cnf.fresh(7, 7)
    for line in (*x, *x.T):
        problem.exactly(line, 2)
    assert_recovers(problem, encoding)


@pytest.mark.parametrize("encoding", ["binary", "sequential", "product"])
def test_other_clauses_around_the_members(encoding):
    scrambled, planted = hidden(pigeonhole(6, 1, True).problem, encoding, seed=1)
    assert planted <= sides(detect(scrambled).constraints)


@pytest.mark.parametrize(("box", "count"), [(3, 324), (4, 1024)])
def test_empty_sudoku(box, count):
    scrambled, planted = hidden(empty_sudoku(box), "binomial", seed=1)
    found = detect(scrambled)
    assert shapes(found) == [(1, box * box)] * count
    assert sides(found.constraints) == planted


def test_sudoku_with_clues():
    problem = empty_sudoku(3)
    problem.cnf.add_each([1, 11, 21, 100, 400])
    assert_recovers(problem, "sequential")


@pytest.mark.parametrize("name", AMO10.split())
def test_at_most_one_of_ten(shared_data, name):
    problem = read_problem(shared_data / "amo10" / f"{name}.cnf")
    planted = single(10, 0, 1).constraints
    assert sides(detect(problem).constraints) == sides(planted)
    for seed in range(3):
        scrambled, renamed = shuffled(problem, seed, flip=True)
        assert sides(detect(scrambled).constraints) == sides(planted, renamed)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("challenge-105", [(2, 5)] * 22 + [(3, 5)] * 20),
        ("sgen1-unsat-145-100", [(2, 4)] * 70 + [(2, 5)] * 2),
        ("hole10", [(1, 11)] * 10),
        ("two-product-10", [(1, 10)]),
        ("maxsquare-7-33-UNSAT-sinz", [(16, 49)]),
        ("uuf50-01", []),
    ],
)
def test_public_formulas(shared_data, name, expected):
    problem = read_problem(shared_data / "cnf" / f"{name}.cnf")
    assert shapes(detect(problem)) == expected
    assert shapes(detect(shuffled(problem, 1, flip=True)[0])) == expected


@pytest.mark.parametrize("seed", range(5))
def test_overlapping_cliques_are_chosen_the_same_under_any_numbering(seed):
    """A random graph has many ways to be covered, and no symmetry to blur the comparison."""
    problem = Problem()
    x = problem.cnf.fresh(25)
    a, b = np.nonzero(np.triu(Seeded(seed).uniform(25 * 25).reshape(25, 25) < 0.5, 1))
    problem.cnf.add_each(-x[a], -x[b])
    found = detect(problem).constraints
    assert len(found) > 10
    for shuffle in range(3):
        scrambled, renamed = shuffled(problem, shuffle, flip=True)
        assert sides(detect(scrambled).constraints) == sides(found, renamed)


def test_max_k_leaves_larger_bounds_as_clauses():
    problem = single(9, 0, 1)
    problem.at_most(problem.cnf.fresh(9), 3)
    for name in ("binomial", "sequential"):
        encoded = encode_problem(problem, resolve(name))
        assert shapes(detect(encoded)) == [(1, 9), (3, 9)]
        assert max(shapes(detect(encoded, max_k=2))) == (1, 9)


def test_a_large_formula_is_not_mistaken_for_one_encoding(monkeypatch):
    """In a ladder, the members can pass for the auxiliaries of all the rungs together."""
    sizes, allows = [], Projection.allows

    def recording(self, literals):
        sizes.append(len(self.clauses))
        return allows(self, literals)

    monkeypatch.setattr(Projection, "allows", recording)
    found = detect(encode_problem(pigeonhole(50, 1, False).problem, resolve("ladder")))
    assert shapes(found) == [(1, 51)] * 50
    assert sum(size > 1000 for size in sizes) < 30


def test_tomography_with_cells_that_unit_clauses_fix(shared_data):
    assert_recovers(read_problem(shared_data / "cnfplus" / "tomography-10.cnfp"), "sequential")


def test_one_bound_over_many_literals():
    assert_recovers(single(1200, 0, 1), "product")


def test_probing_finds_an_at_most_one_whose_auxiliaries_are_used_elsewhere():
    problem = pigeonhole(6, 1, False).problem
    encoded = encode_problem(problem, resolve("sequential"))
    registers = np.arange(43, encoded.cnf.num_variables + 1)
    encoded.objective = Objective(registers.astype(np.int32))
    found = detect(encoded, drop_encodings=True)
    assert sides(problem.constraints) <= sides(found.constraints)
    assert not np.isin(registers, found.dropped).any()
