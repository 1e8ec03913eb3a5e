from dataclasses import dataclass

import numpy as np
import pytest

from cardlab import Formula
from cardlab.encoders.catalogue import resolve
from cardlab.encoders.checks.verify import verify
from cardlab.encoders.counters.sequential import Sequential
from cardlab.encoders.encoding import Propagation, Size
from cardlab.encoders.products import grid_compression
from cardlab.formula.errors import InputError, UnsupportedError


@dataclass(frozen=True)
class Damaged(Sequential):
    """The sequential counter with one clause left out, from some size on."""

    missing: int = 0
    from_size: int = 0

    def at_most(self, cnf, x, k):
        whole = Formula(cnf.num_variables)
        super().at_most(whole, x, k)
        cnf.num_variables = whole.num_variables
        for position, clause in enumerate(whole):
            if position != self.missing % whole.num_clauses or len(x) < self.from_size:
                cnf.add_clause(clause)


@dataclass(frozen=True)
class TooStrict(Sequential):
    def at_most(self, cnf, x, k):
        super().at_most(cnf, x, k)
        cnf.add_rows(-x[[0, -1]])


@dataclass(frozen=True)
class RootLevel(Sequential):
    """Pairwise, but each clause depends on auxiliaries that unit clauses alone decide."""

    def at_most(self, cnf, x, k):
        a, b = cnf.fresh(2)
        cnf.add_rows([a, a])
        cnf.add_rows([-a, b])
        first, second = np.triu_indices(len(x), 1)
        cnf.add_each(-x[first], -x[second], -b)

    def at_most_size(self, n, k):
        return Size(2 + n * (n - 1) // 2, 2)


def test_any_missing_clause_of_an_irredundant_encoding_is_caught():
    for missing in range(Sequential().at_most_size(6, 1).clauses):
        verdicts = verify(Damaged(missing), 1, [6])
        assert not verdicts.correct
        assert "is allowed" in verdicts.counterexample


def test_a_fault_that_needs_many_inputs_is_caught():
    verdicts = verify(Damaged(-1, from_size=100), 2)
    assert verdicts.counterexample.startswith("at most 2 of 152: ")
    assert not (verdicts.correct or verdicts.conflict or verdicts.arc_consistent)


@pytest.mark.parametrize("missing", range(5, 340, 37))
def test_one_missing_clause_among_hundreds_is_caught_by_search(missing):
    assert "is allowed" in verify(Damaged(missing), 2, [70], samples=0).counterexample


@pytest.mark.parametrize("k", [2, 3, 5])
def test_grid_compression_is_verified_where_it_compresses(k):
    encoding = resolve("grid-compression")
    verdicts = verify(encoding, k, samples=4)
    n = max(verdicts.sizes)
    family = encoding.plan(n, k).family
    assert verdicts.correct and not verdicts.only_base_cases
    assert family.slots_used(family.m) < family.m / 2


def test_a_slot_too_few_in_grid_compression_is_caught(monkeypatch):
    monkeypatch.setattr(grid_compression, "points_needed", lambda k, d: (k - 1) * (d - 1))
    monkeypatch.setattr(grid_compression, "_plan", grid_compression._plan.__wrapped__)
    assert "is forbidden" in verify(resolve("grid-compression"), 3).counterexample


def test_sizes_go_past_the_base_case_or_say_that_they_do_not():
    product = resolve("disjunctive-product", {"inner": "sequential"})
    verdicts = verify(product, 4, samples=4)
    assert max(verdicts.sizes) > 5**4
    assert verdicts.correct and not (verdicts.conflict or verdicts.only_base_cases)
    assert verify(product, 10, samples=1).only_base_cases  # it starts above 11^10 inputs


def test_an_encoding_that_forbids_too_much_is_caught():
    assert verify(TooStrict(), 2).counterexample == (
        "at most 2 of 4: x1, x4 true and the other inputs false is forbidden"
    )


def test_literals_implied_without_assumptions_count_as_assigned():
    assert verify(RootLevel(), 1).measured == Propagation.AC_PLUS


@pytest.mark.parametrize(
    ("name", "k", "level"),
    [
        ("binomial", 2, Propagation.AC_PLUS),
        ("sequential", 2, Propagation.ARC_CONSISTENT),  # Frisch and Giannaros claim AC+
        ("commander", 1, Propagation.AC_PLUS),
        ("commander", 2, Propagation.NONE),  # and AC+ here
        ("perfect-hash", 3, Propagation.CONFLICT),
        ("parallel", 1, Propagation.NONE),
        ("pysat-kmtotalizer", 2, Propagation.NONE),
    ],
)
def test_known_levels_with_a_counterexample_for_each_no(name, k, level):
    verdicts = verify(resolve(name), k)
    assert verdicts.correct
    assert verdicts.measured == level
    assert len(verdicts.counterexamples) == Propagation.AC_PLUS - level


def test_what_cannot_be_verified_is_said():
    with pytest.raises(UnsupportedError, match="only at-most-one"):
        verify(resolve("ladder"), 2)
    with pytest.raises(UnsupportedError, match="no clauses"):
        verify(resolve("native"), 2)
    with pytest.raises(InputError, match="n must be 5 or more"):
        verify(resolve("sequential"), 3, [4])
    with pytest.raises(InputError, match="at least 1"):
        verify(resolve("sequential"), 0)
