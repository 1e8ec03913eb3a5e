"""Clauses reach a solver whole and in order, whichever way they take."""

import random

import numpy as np
import pytest
from pysat.solvers import Minisat22, Solver

from cardlab import Formula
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


def test_a_growing_formula_repeats_nothing():
    class Listener:
        def __init__(self):
            self.heard = []

        def add_clause(self, clause):
            self.heard.append(clause)

    formula, first, second = Formula(), Listener(), Listener()
    for step in range(1, 5):
        formula.add_clause([step, -step - 1])
        formula.add_clauses([[1], [-1, step]])
        if step % 2:
            formula.flat()  # joins the blocks
        formula.add_to(first)
        formula.add_to(first)
        assert first.heard == list(formula)
    formula.add_to(second)
    assert second.heard == list(formula)


@pytest.mark.parametrize("name", ["minisat22", "cadical195", "glucose4", "lingeling", "minicard"])
def test_every_declared_variable_is_in_the_model(name):
    formula = Formula(5)
    formula.add_clause([1, 2])
    with Solver(name) as solver:
        for size in (5, 8):
            formula.add_to(solver)
            assert solver.solve() and list(map(abs, solver.get_model())) == [*range(1, size + 1)]
            formula.new_variables(3)


def test_a_renewed_solver_gets_everything_again():
    formula = Formula()
    formula.add_clauses([[1], [-1]])
    for solver, arguments in ((Solver("minisat22"), ["minisat22"]), (Minisat22(), [])):
        formula.add_to(solver)
        solver.delete()
        solver.new(*arguments)
        formula.add_to(solver)
        assert solver.solve() is False
        solver.delete()
