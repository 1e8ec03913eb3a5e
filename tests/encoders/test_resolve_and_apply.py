import itertools
import pickle

import numpy as np
import pytest
from catalogue_cases import ENCODINGS
from pysat.card import EncType
from pysat.solvers import Solver

from cardlab import Formula
from cardlab.encoders.apply import encode_problem, problem_size
from cardlab.encoders.catalogue import CATALOGUE, resolve
from cardlab.encoders.encoding import Size
from cardlab.encoders.products.commander import Commander
from cardlab.formula.errors import InputError, TooLargeError, UnsupportedError
from cardlab.formula.problem import Problem


def rows_and_columns(side):
    problem = Problem()
    x = problem.cnf.fresh(side, side)
    problem.cnf.add_rows(x[0, :2])
    for row, column in zip(x, x.T, strict=True):
        problem.at_most(row, 1)
        problem.at_least(-column, side - 1)
    return problem


def test_names_and_values_as_people_write_them():
    for value in (5, "5", " 5", 5.0, "5e0", np.int64(5)):
        assert resolve("Commander", {"group_size": value}) == Commander(5)
    assert resolve("parallel", {"pruned": "True"}).pruned is True
    assert str(resolve("product", {"base": "Tuned"})) == "product(base=tuned)"
    nested = resolve("grid-compression", {"inner": {"name": "commander", "group_size": "5"}})
    assert nested.inner == Commander(5)


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("sequental", {}, "did you mean 'sequential'"),
        (None, {}, "by its name"),
        ("commander", {"groupsize": 3}, "did you mean 'group_size'"),
        ("commander", {"group_size": 2.5}, "group_size of commander must be a whole number"),
        ("commander", {"group_size": True}, "whole number"),
        ("commander", {"group_size": "inf"}, "whole number"),
        ("commander", {"group_size": 0}, "2 or more"),
        ("parallel", {"pruned": 2}, "true or false"),
        ("product", {"base": "tunde"}, "did you mean 'tuned'"),
        ("sequential", {"order": "shuffle"}, "did you mean 'shuffled'"),
        ("sequential", {"order_seed": 1}, "no effect"),
        ("grid-compression", {"inner": 3}, "must name an encoding"),
        ("grid-compression", {"inner": {"group_size": 3}}, "needs a `name`"),
        ("grid-compression", {"inner": "native"}, "cannot be an inner"),
    ],
)
def test_bad_names_and_values_are_explained(name, parameters, message):
    with pytest.raises(InputError, match=message):
        resolve(name, parameters)


def test_every_pysat_encoding_that_gives_clauses_is_listed():
    theirs = {f"pysat-{name}" for name in vars(EncType) if name.isalpha() and name != "native"}
    assert theirs == {
        name for name in CATALOGUE if name.startswith("pysat-") and "-pb-" not in name
    }


def test_encodings_survive_pickling():
    assert pickle.loads(pickle.dumps(ENCODINGS)) == ENCODINGS


@pytest.mark.parametrize("order", ["given", "shuffled"])
@pytest.mark.parametrize("name", ["sequential", "binomial", "card3", "pysat-ladder"])
def test_a_problem_keeps_its_models_and_is_left_untouched(name, order):
    problem, encoding = rows_and_columns(3), resolve(name, {"order": order})
    problem.between([], 0, 0)
    problem.between([], -1, 4)
    encoded = encode_problem(problem, encoding)
    assert (problem.cnf.num_variables, problem.cnf.num_clauses) == (9, 1)
    assert (len(problem.constraints), encoded.constraints) == (8, [])
    added = Size(encoded.cnf.num_clauses - 1, encoded.cnf.num_variables - 9)
    assert added == problem_size(problem, encoding)
    with Solver("minisat22", encoded.cnf) as solver:
        for values in itertools.product((False, True), repeat=9):
            assumed = [v if value else -v for v, value in enumerate(values, 1)]
            assert solver.solve(assumed) == (problem.violation(np.array([False, *values])) is None)


def test_relabelling_in_several_batches_equals_encoding_one_by_one():
    problem, encoding = rows_and_columns(200), resolve("sequential")
    problem.constraints = problem.constraints[::2]
    expected = problem.cnf.copy()
    for constraint in problem.constraints:
        encoding.encode(expected, constraint.literals, 0, 1)
    assert np.array_equal(encode_problem(problem, encoding).cnf.flat(), expected.flat())


def test_each_constraint_is_shuffled_by_itself_and_by_the_seed():
    def orders(seed):
        encoding = resolve("native", {"order": "shuffled", "order_seed": seed})
        constraints = encode_problem(rows_and_columns(9), encoding).constraints
        return [tuple(np.argsort(constraint.literals)) for constraint in constraints[::2]]

    assert orders(1) == orders(1) != orders(2)
    assert len(set(orders(1))) == 9


def test_native_leaves_the_constraints():
    problem = rows_and_columns(4)
    assert encode_problem(problem, resolve("native")).constraints == problem.constraints
    assert problem_size(problem, resolve("native")) == Size()


def test_an_encoding_that_does_not_apply_is_refused():
    problem = Problem(Formula(6))
    problem.at_most(range(1, 7), 2)
    for function, name in itertools.product(
        (problem_size, encode_problem), ("ladder", "pysat-ladder")
    ):
        with pytest.raises(UnsupportedError, match="only at-most-one"):
            function(problem, resolve(name))


def test_the_sum_of_many_constraints_must_fit():
    problem = Problem(Formula(3000))
    for _ in range(2000):
        problem.at_most(np.arange(1, 3001), 1000)
    with pytest.raises(TooLargeError, match="5,998,000,000 auxiliaries"):
        encode_problem(problem, resolve("sequential"))
