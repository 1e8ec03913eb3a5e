import hashlib

import numpy as np
import pytest
from pysat.solvers import Minicard

from cardlab.formula.errors import InputError
from cardlab.formula.formats.knf import write_knf
from cardlab.instances.catalogue import FAMILIES

FAMILY = FAMILIES["diagnosis"]
SMALL = {"size": 4, "steps": 14, "faults": 3, "window": 4, "observed": 0.5, "seed": 0}


def suite(**changes):
    return FAMILY.cases(SMALL | changes, None)


def model_of(problem):
    with Minicard(bootstrap_with=list(problem.cnf)) as solver:
        for constraint in problem.constraints:
            solver.add_atmost(constraint.literals.tolist(), constraint.upper)
        return np.array([0, *solver.get_model()]) > 0 if solver.solve() else None


@pytest.mark.parametrize("window", [1, 3, 4])
@pytest.mark.parametrize("observed", [0, 0.5, 1])
def test_only_the_last_bound_explains_the_log(window, observed):
    for size, seed in [(3, 0), (4, 1), (4, 2), (5, 3), (6, 4)]:
        cases = suite(size=size, seed=seed, window=window, observed=observed, steps=17)
        assert [case.parameters["k"] for case in cases] == [1, 2, 3]
        assert len({case.suite for case in cases}) == 1
        for case, expected in zip(cases, [False, False, True], strict=True):
            instance = FAMILY.build(case)
            (constraint,) = instance.problem.constraints
            assert len(constraint.literals) == size * size * 17
            model = model_of(instance.problem)
            assert instance.satisfiable == expected == (model is not None)
            assert model is None or instance.violation(model) is None


def test_the_check_replays_the_run():
    instance, other = (FAMILY.build(suite(seed=seed)[-1]) for seed in (0, 1))
    model = model_of(instance.problem)
    assert other.check(model) == "the run differs from the log"
    for fault in instance.problem.constraints[0].literals[::7]:
        changed = model.copy()
        changed[fault] ^= True
        assert instance.check(changed) == "the model is not a run of the automata"


def test_a_seed_fixes_the_bytes():
    text = b"".join(write_knf(FAMILY.build(suite()[1]).problem))
    assert hashlib.sha256(text).hexdigest()[:16] == "894064fde0423545"


def test_refusals():
    with pytest.raises(InputError, match="of 50 faults can be kept apart"):
        suite(faults=50)
    with pytest.raises(InputError, match="10,000,000 at most"):
        suite(size=10**6)
