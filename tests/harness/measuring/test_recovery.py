import pytest

from cardlab.encoders.catalogue import resolve
from cardlab.formula.errors import UnsupportedError
from cardlab.harness.measuring.recovery import recovered_whole, recovery
from cardlab.instances.pigeonhole import pigeonhole
from cardlab.instances.projective_design import projective_design


@pytest.mark.parametrize(
    ("found", "whole"),
    [
        ({((1, 2, 3, 4), 2)}, 1),
        ({((1, 2, 3, 4, 9), 1)}, 1),
        ({((1, 2, 3, 4), 3)}, 0),
        ({((-4, 1, 2, 3), 2)}, 0),
        ({((1, 2, 3), 2), ((2, 3, 4), 2)}, 0),
    ],
)
def test_whole_means_every_literal_in_one_constraint_that_is_no_weaker(found, whole):
    assert recovered_whole({((1, 2, 3, 4), 2)}, found) == whole


def test_the_syntactic_method_misses_the_at_most_threes_of_the_challenge():
    problem = projective_design(4, seed=0).problem
    rows = [recovery(problem, resolve("binomial"), m, 60) for m in ("syntactic", "semantic")]
    assert [(row.planted, row.recovered) for row in rows] == [(42, 22), (42, 42)]


def test_running_out_of_time_is_a_timeout():
    row = recovery(pigeonhole(9, 1, False).problem, resolve("sequential"), "default", 0)
    assert (row.status, row.planted) == ("timeout", 9)


def test_constraints_that_were_never_encoded_are_not_counted_as_lost():
    with pytest.raises(UnsupportedError, match="no clauses"):
        recovery(pigeonhole(3, 1, False).problem, resolve("native"), "default", 60)
