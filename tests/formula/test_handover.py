"""Clauses reach a solver whole and in order, whichever way they take."""

import random

import numpy as np
import pytest
from pysat.solvers import Minisat22, Solver

from cardlab.formula.handover import hand_over


class Recorder(list):
    add_clause = list.append


def block(clauses):
    return np.array([literal for clause in clauses for literal in (*clause, 0)], np.int32)


@pytest.mark.parametrize("widths", [[2], [0], [0, 1, 2, 5], [1, 3], [3, 3, 3, 9000]])
def test_any_object_gets_each_clause_as_a_list(widths):
    draw = random.Random(0)
    counts = [0, 1, 20 if max(widths) > 100 else 9000, 3, 2]
    parts = [
        [draw.choices([-7, 1, 300], k=draw.choice(widths)) for _ in range(count)]
        for count in counts
    ]
    hand_over(map(block, parts), got := Recorder())
    assert got == [clause for part in parts for clause in part]


def test_pysat_sees_what_its_own_method_would_show():
    with Solver(name="minisat22") as solver:
        hand_over([block([[1, 2], [-1]])], solver)
        assert solver.solve() and solver.get_model() == [-1, 2]
        hand_over([block([[-2]])], solver)
        assert solver.get_status() is False
    hand_over([block([[1]])], solver)  # PySAT ignores clauses for a deleted solver


def test_an_overridden_method_is_called():
    class Listening(Minisat22):
        def add_clause(self, clause):
            heard.append(clause)

    heard = []
    hand_over([block([[1, 2]])], Listening())
    assert heard == [[1, 2]]
