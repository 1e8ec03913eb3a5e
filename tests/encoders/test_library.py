import itertools
import subprocess
import sys

import numpy as np
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from cardlab import Formula, UnaryCounter, at_least, at_most, between, exactly
from cardlab.encoders.catalogue import CATALOGUE
from cardlab.encoders.parts.counting import Counting
from cardlab.formula.cnf import readable
from cardlab.formula.errors import InputError, TooLargeError, UnsupportedError

COUNTING = [name for name, kind in CATALOGUE.items() if issubclass(kind, Counting)]


def allowed_counts(formula, n, assumed=()):
    """For each number of true inputs, every assignment must get the same answer."""
    with Solver("minisat22", formula) as solver:
        answers = {
            (sum(literal > 0 for literal in literals), solver.solve([*literals, *assumed]))
            for literals in itertools.product(*((-v, v) for v in range(1, n + 1)))
        }
    assert len(answers) == n + 1
    return sorted(count for count, allowed in answers if allowed)


@pytest.mark.parametrize(
    ("function", "bounds", "counts"),
    [
        (at_most, [2], [0, 1, 2]),
        (at_least, [np.int8(5)], [5, 6, 7]),
        (exactly, [3], [3]),
        (between, [2, 4], [2, 3, 4]),
        (between, [4, 2], []),
        (at_most, [-1], []),
        (at_least, [10**30], []),
        (at_most, [10**30], list(range(8))),
    ],
)
def test_meaning(function, bounds, counts):
    formula = Formula()
    function(formula, range(1, 8), *bounds)
    assert allowed_counts(formula, 7) == counts


def test_any_collection_of_integers_gives_the_same_clauses():
    def clauses(literals):
        formula = Formula()
        assert at_most(formula, literals, 2, "commander", group_size=3) == "commander(group_size=3)"
        return list(formula)

    x = np.arange(1, 9)
    for literals in (
        range(1, 9),
        iter(x),
        list(x),
        x.astype(np.uint8),
        x.reshape(2, 4),
        {*x.tolist()},
    ):
        assert clauses(literals) == clauses(x.tolist())


@pytest.mark.parametrize(
    "literals",
    [[1, 0], range(-2, 3), np.arange(4), [1, 2.0], np.ones(3) / 2, [True, 2], np.ones(3, bool),
     "12", b"12", 5, None, [[[1, 2]]], [2**31], [-(2**31)], np.array([2**32 + 1])],
    ids=repr,
)  # fmt: skip
def test_bad_literals_are_refused(literals):
    formula = Formula()
    with pytest.raises((InputError, TooLargeError)):
        at_most(formula, literals, 1)
    with pytest.raises((InputError, TooLargeError)):
        formula.add_clause(literals)
    assert (formula.num_variables, list(formula)) == (0, [])


def test_bad_arguments_are_refused():
    for bound in (1.0, True, "1", None):
        with pytest.raises(InputError, match="bound must be an integer"):
            at_most(Formula(), [1, 2, 3], bound)
    with pytest.raises(InputError, match="first argument"):
        at_most([], [1, 2, 3], 1)
    with pytest.raises(UnsupportedError, match="no clauses"):
        at_most(Formula(), [1, 2], 1, "native")
    with pytest.raises(InputError, match="negative"):
        Formula(-1)


@pytest.mark.parametrize(
    ("n", "k", "encoding", "message"),
    [
        (10**6, 5000, "sequential", "10,000,984,999 clauses .*32 bits"),
        (2 * 10**9, 2, "sequential", "9,999,999,993 clauses .*32 bits"),
        (10**30, 2, "sequential", "32 bits"),
        (1000, 10, "binomial", "2.4e25 clauses"),
        (10**6, 10**6 - 2, "binomial", "1,000,000 clauses .* MB"),  # few, but wide
        (10**6, 500_000, "binomial", "more than 10\\^300"),
        (10**6, 1, "pysat-pairwise", "roughly 499,999,500,000 clauses"),
    ],
)
def test_what_cannot_fit_is_refused_with_its_size(n, k, encoding, message):
    formula = Formula()
    with pytest.raises(TooLargeError, match=message):
        at_most(formula, range(1, n + 1), k, encoding)
    assert (formula.num_variables, formula.num_clauses) == (0, 0)


def test_readable_counts():
    assert [readable(count) for count in (1234, 10**16 - 1, 25 * 10**9000)] == [
        "1,234", "1.0e16", "2.5e9001",
    ]  # fmt: skip


def test_auxiliaries_never_collide_with_a_users_variables():
    formula = Formula()
    at_most(formula, [1, 2, 3, 4], 1, "sequential")
    assert formula.new_variables(2) == [8, 9]
    at_most(formula, [1, 8, -12], 1, "sequential")
    for variable in range(1, 16):
        twin = formula.copy()
        if variable in (5, 6, 7, 13, 14):
            with pytest.raises(InputError, match=f"variable {variable} is an aux.*new_variables"):
                twin.add_clause([-variable])
            with pytest.raises(InputError, match="is an auxiliary"):
                at_most(twin, [variable] * 9, 1)
        else:
            twin.add_clause([-variable])
            at_most(twin, [variable] * 9, 1)


def test_clauses_keep_their_order_and_pysat_reads_the_file(tmp_path):
    formula = Formula()
    formula.add_clause([1, -2])
    at_most(formula, [1, 2, 3], 1, "binomial")
    formula.add_clause([9])
    formula.write(tmp_path / "f.cnf")
    expected = [[1, -2], [-1, -2], [-1, -3], [-2, -3], [9]]
    assert CNF(from_file=str(tmp_path / "f.cnf")).clauses == list(formula) == expected
    assert (tmp_path / "f.cnf").read_text().startswith("p cnf 9 5\n")


@pytest.mark.parametrize("encoding", COUNTING)
def test_a_counter_is_bounded_by_one_literal(encoding):
    formula = Formula()
    counter = UnaryCounter(formula, range(1, 7), 4, encoding, lower_bounds=True)
    assert allowed_counts(formula, 6) == list(range(7))
    for k in (-1, 0, 1, 2, 3, 4, 7):
        assert allowed_counts(formula, 6, [counter.at_most_literal(k)]) == list(range(7))[: k + 1]
        assert allowed_counts(formula, 6, [counter.at_least_literal(k)]) == [
            count for count in range(7) if count >= k
        ]
    formula.add_clause([counter.at_most_literal(3)])
    formula.add_clause([counter.at_least_literal(2)])
    assert allowed_counts(formula, 6) == [2, 3]


def test_a_counter_refuses_what_it_was_not_built_for():
    counter = UnaryCounter(Formula(), range(1, 9), 3)
    with pytest.raises(UnsupportedError, match="up to 3"):
        counter.at_most_literal(4)
    with pytest.raises(UnsupportedError, match="lower_bounds=True"):
        counter.at_least_literal(1)
    with pytest.raises(UnsupportedError, match="these do: .*totalizer"):
        UnaryCounter(Formula(), range(1, 9), 3, "parallel")


def test_the_library_loads_no_heavy_package():
    program = (
        "import sys; from cardlab import *; at_most(Formula(), range(1, 9), 2);"
        "print({'pandas', 'matplotlib', 'snakemake', 'pydantic', 'typer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-P", "-c", program], text=True) == "set()\n"


@pytest.mark.parametrize("weights", [None, [2, 3]])
def test_several_conditions_and_tables_of_weights(weights):
    formula = Formula(4)
    at_most(formula, [1, 2], 1 if weights is None else 4, weights=weights, only_if=[3, -4])
    with Solver("minisat22", formula) as solver:
        cases = itertools.product((1, -1), (2, -2), (3, -3), (4, -4))
        assert [true for true in cases if not solver.solve(true)] == [(1, 2, 3, -4)]
    with pytest.raises(InputError, match="shape"):
        at_most(Formula(), np.arange(1, 7).reshape(2, 3), 4, weights=np.ones((3, 2), int))
