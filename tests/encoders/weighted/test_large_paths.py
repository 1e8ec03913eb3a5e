"""What only long or large weighted constraints reach, brought down to sizes that can be checked."""

import random

import pytest

from cardlab import Formula, at_most
from cardlab.encoders import apply
from cardlab.encoders.catalogue import resolve
from cardlab.encoders.checks.verify import verify_weighted
from cardlab.encoders.weighted import arrays, bdd, tree
from cardlab.encoders.weighted.base import WeightedShape

SIX = ["bdd", "sequential", "totalizer", "modulo-totalizer", "watchdog", "adder"]
RUNS = (7,) * 20 + (3,) * 30 + (1,) * 15


def built(name, weights, k):
    formula = Formula()
    at_most(formula, range(1, len(weights) + 1), k, name, weights=weights)
    return formula


@pytest.mark.parametrize("name", [*SIX, "smallest"])
def test_long_runs_of_one_weight_under_a_tight_or_a_loose_bound(name):
    shapes = [WeightedShape(RUNS, 0, k) for k in (11, sum(RUNS) - 12)]
    verdicts = verify_weighted(resolve(name), shapes, samples=15)
    assert verdicts.correct and verdicts.measured >= verdicts.claimed, verdicts.counterexample


@pytest.mark.parametrize("name", SIX)
def test_batches_and_a_second_pass_change_no_clause(name, monkeypatch):
    weights = random.Random(0).choices(range(1, 60), k=17)
    expected = sorted(built(name, weights, 200))
    for module, limit in ((apply, "_KEPT_WHILE_COUNTING"), (tree, "_PAIRS_KEPT")):
        monkeypatch.setattr(module, limit, 20)
    monkeypatch.setattr(arrays, "_CELLS_AT_ONCE", 50)
    monkeypatch.setattr(bdd, "_NODES_AT_ONCE", 50)
    assert sorted(built(name, weights, 200)) == expected


def test_the_shortcuts_of_the_diagram_give_the_same_diagram(monkeypatch):
    far_apart = random.Random(0).choices(range(1, 10**9), k=22)
    cases = [(far_apart, sum(far_apart) // 2), (RUNS, 11), (RUNS, sum(RUNS) - 12)]
    expected = [list(built("bdd", *case)) for case in cases]
    monkeypatch.setattr(bdd, "_NARROW", 10**9)
    monkeypatch.setattr(bdd, "_LISTED_FREELY", 10**9)
    monkeypatch.setattr(bdd, "_steady_drop", lambda *_: None)
    assert [list(built("bdd", *case)) for case in cases] == expected


def test_the_choosers_are_no_larger_than_their_candidates():
    draw = random.Random(1)
    for n, largest in ((6, 9), (18, 1000), (25, 3), (60, 5), (40, 60)):
        weights = draw.choices(range(1, largest + 1), k=n)
        for k in (2 * largest, sum(weights) // 2):
            sizes = [built(name, weights, k).num_clauses for name in SIX]
            assert built("smallest", weights, k).num_clauses <= min(sizes)
            assert built("smallest-propagating", weights, k).num_clauses == min(sizes[:3])
