import numpy as np
import pytest
from hypothesis import given, settings
from searching import searched
from small_problems import formula_of, optimum, problems

from cardlab.encoders.catalogue import resolve
from cardlab.formula.errors import CardlabError, UnsupportedError
from cardlab.formula.problem import Objective, Problem
from cardlab.instances.maxsat import random_instance
from cardlab.optimisation.msu4 import msu4
from cardlab.optimisation.search import SearchSettings
from cardlab.optimisation.session import IncrementalSession, RestartingSession
from cardlab.optimisation.strengthening import strengthening
from cardlab.solvers.catalogue import make_solver
from cardlab.solvers.pysat_solver import pysat_names

INCREMENTAL = sorted(set(pysat_names().values()) - {"kissat404", "lingeling", "cryptosat"})
WAYS = {
    "one counter": (strengthening, resolve("totalizer")),
    "each bound anew": (strengthening, None),
    "msu4": (msu4, None),
}


def cost_found(problem, way, solver, encoding="sequential"):
    (search, counter), engine = WAYS[way], make_solver(solver)
    return searched(problem, search, SearchSettings(engine, engine, resolve(encoding), counter))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("solver", "encoding"), [("cadical195", "card3"), ("minicard", "native")])
def test_the_optimum_is_that_of_brute_force(way, solver, encoding):
    @settings(max_examples=80)
    @given(problems(objective=True))
    def check(problem):
        assert cost_found(problem, way, solver, encoding) == optimum(problem)

    check()


@pytest.fixture(scope="module")
def known():
    contrary = Problem(formula_of(2, []), objective=Objective(np.array([1, 1, -1, 2], np.int32)))
    impossible = Problem(formula_of(2, [[1], [-1]]), objective=contrary.objective)
    cases = [contrary, impossible, *(random_instance(10, seed) for seed in range(3))]
    return [(problem, optimum(problem)) for problem in cases]


@pytest.mark.parametrize("solver", INCREMENTAL)
def test_every_incremental_solver(known, solver):
    for way in WAYS:
        assert [cost_found(problem, way, solver) for problem, _ in known] == [c for _, c in known]


@pytest.mark.parametrize("solver", ["kissat404", "lingeling"])
def test_other_solvers_start_afresh_and_get_no_assumptions(known, solver):
    for problem, cost in known[:3]:
        assert cost_found(problem, "one counter", solver) == cost
    with pytest.raises(UnsupportedError, match="cannot solve incrementally"):
        IncrementalSession(make_solver(solver), resolve("card3"))


def test_a_model_that_breaks_the_bound_ends_the_search(monkeypatch):
    monkeypatch.setattr(RestartingSession, "solve", lambda self: np.ones(self.variables + 1, bool))
    with pytest.raises(CardlabError, match="breaks the bound"):
        cost_found(random_instance(10, 0), "each bound anew", "lingeling")
