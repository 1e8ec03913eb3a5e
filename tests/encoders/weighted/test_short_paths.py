"""The quick ways for short constraints give exactly what the general ways give."""

import random

import pytest

from cardlab import Formula, Problem, between, encode
from cardlab.encoders import shapes, single
from cardlab.encoders.counters import bdd, totalizer
from cardlab.encoders.counters.sequential import Sequential
from cardlab.encoders.weighted.base import WeightedShape
from cardlab.encoders.weighted.bdd import decision_diagram
from cardlab.encoders.weighted.draft import Draft
from cardlab.encoders.weighted.short_bdd import is_short, short_diagram


def random_weights(draw):
    return draw.choices(range(1, draw.choice((4, 10, 100, 10**12))), k=draw.randint(3, 14))


@pytest.mark.parametrize("order", ["given", "shuffled"])
def test_the_clauses_are_the_same(order, monkeypatch):
    def built():
        draw, formula, problem = random.Random(order), Formula(20), Problem()
        for _ in range(100):
            weights = [w * draw.choice([1] * 30 + [-1, -1, 0]) for w in random_weights(draw)]
            x, total = draw.sample(range(1, 21), len(weights)), sum(map(abs, weights))
            k = draw.randint(0, total)
            bounds = draw.choice([(-total, k), (-total, k), (k, total), (k // 2, k)])
            between(formula, x, *bounds, "bdd", weights=weights, order=order)
            problem.between(x, *bounds, weights=weights)
        return list(formula), list(encode(problem, "bdd", order=order))

    quick = built()
    single._kept.cache_clear()
    monkeypatch.setattr(bdd, "is_short", lambda *_: False)
    for module in (single, shapes):
        monkeypatch.setattr(module, "plain_at_most", lambda *_: None)
    assert built() == quick


def test_a_long_narrow_diagram_has_the_same_clauses():
    draw, narrow = random.Random(0), 0
    for _ in range(120):
        pool = draw.choice((range(1, 4), range(1, 30), [1, 2, 4, 8, 16, 32, 64]))
        weights = tuple(draw.choices(pool, k=draw.choice((15, 20, 50))))
        k = draw.randint(max(weights), sum(weights) - 1)
        if is_short(weights, k):
            narrow += 1
            decision_diagram(draft := Draft("bdd", len(weights)), weights, k)
            short_diagram(weights, k).add_onto(cnf := Formula(len(weights)), draft.x.tolist())
            assert list(cnf) == list(draft.cnf)
    assert narrow > 40


def test_the_quick_counts_agree_with_the_constructions():
    draw, tree = random.Random(0), totalizer.Totalizer()
    for _ in range(150):
        weights = tuple(sorted(random_weights(draw), reverse=draw.random() < 0.8))
        shape = WeightedShape(weights, 0, draw.randint(max(weights), sum(weights) - 1))
        clauses = tree.drafted(shape, keep=-1).size.clauses
        assert tree.surely_exceeds(shape, clauses - 1) and not tree.surely_exceeds(shape, clauses)
        clauses = Sequential().drafted(shape, keep=-1).size.clauses
        assert not Sequential().surely_exceeds(shape, clauses)
