from contextlib import closing

import psutil
import pytest

from cardlab.harness.measuring import quick_builder
from cardlab.harness.measuring.building import Recipe, build
from cardlab.harness.measuring.quick_builder import QuickBuilder
from cardlab.solvers.solver import Limits

LIMITS = {"cpu_seconds": 10, "max_clauses": 10**9}


def pigeons(holes, encoding):
    case = {"name": "a", "parameters": {"holes": holes, "capacity": 1, "ordered": False}}
    spec = {"name": encoding, "parameters": {}, "file": None}
    return Recipe("pigeonhole", case, spec, "none", None, 1)


@pytest.fixture
def builder():
    before = psutil.Process().children()
    with closing(QuickBuilder(LIMITS)) as builder:
        yield builder
    assert psutil.Process().children() == before


def test_it_builds_what_a_child_of_its_own_would(builder, monkeypatch):
    monkeypatch.setattr(quick_builder, "MOMENT", Limits(60, 60, 1000))
    for recipe in (pigeons(4, "card3"), pigeons(5, "smallest"), pigeons(4, "card3")):
        built, _ = builder.attempt(recipe, size_only=False)
        assert built.facts["formula_hash"] == build(recipe, LIMITS, False).facts["formula_hash"]


def test_a_long_or_failing_build_is_given_back_and_the_next_one_works(builder, monkeypatch):
    assert builder.attempt(pigeons(400, "binomial"), size_only=False) is None
    monkeypatch.setattr(quick_builder, "MOMENT", Limits(60, 60, 1000))
    assert builder.attempt(pigeons(3, "no-such-encoding"), size_only=False) is None
    built, _ = builder.attempt(pigeons(3, "binomial"), size_only=False)
    assert built.facts["clauses"] == 4 + 3 * 6
