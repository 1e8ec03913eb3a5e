"""Measured runs use each solver's own defaults, and PySAT's internals are optional."""

import ctypes
import os
import signal

import pysat
import pytest
from pysat.solvers import Solver
from stand_ins import AMPLE, ONE_MODEL, pigeonhole

from cardlab.formula import pysat_internals
from cardlab.programs.digests import digest, file_digest
from cardlab.solvers import pysat_solver
from cardlab.solvers.catalogue import make_solver


def identity_in_release_0_2(name, *options):
    binary = file_digest(make_solver(name)._binary())
    return digest("pysat", name, pysat.__version__, binary, None, *options)


def test_cadical_300_adds_variables_as_its_program_does():
    def conflicts(**options):
        solver = make_solver({"pysat": "cadical300", "options": options})
        return solver.run(pigeonhole(7), AMPLE).statistics["conflicts"]

    assert conflicts() == conflicts(factor=1) < conflicts(factor=0) / 2


def test_lingeling_simplifies_as_its_program_does():
    problem = pigeonhole(6)
    with Solver(name="lingeling", bootstrap_with=list(problem.cnf)) as as_pysat_has_it:
        as_pysat_has_it.solve()
        without = as_pysat_has_it.accum_stats()["conflicts"]
    # Its simplifier reasons about cardinality, which refutes the pigeonhole at once.
    assert make_solver("lingeling").run(problem, AMPLE).statistics["conflicts"] < without / 10


def test_only_runs_whose_options_changed_get_a_new_identity():
    changed = [
        name
        for name in sorted(set(pysat_solver.PYSAT_SOLVERS) - {"cryptosat"})
        if make_solver(name).identity() != identity_in_release_0_2(name)
    ]
    assert changed == ["cadical300", "lingeling"]
    as_before = make_solver({"pysat": "cadical300", "options": {"factor": 0, "seed": 3}})
    assert as_before.identity() == identity_in_release_0_2("cadical300", ("factor", 0), ("seed", 3))


def test_the_version_shows_how_a_solver_was_set_up():
    assert make_solver("cadical195").version() == f"CaDiCaL 1.9.5 (python-sat {pysat.__version__})"
    assert "without preprocessing" in make_solver("minisat22").version()
    assert "factor=1" in make_solver("cadical300").version()
    assert "factor=0" in make_solver({"pysat": "cadical300", "options": {"factor": 0}}).version()


@pytest.fixture
def untested():
    """Forgets the results of the self-tests, before the test and after it."""

    def forget():
        pysat_internals._cpp_interface_works.cache_clear()
        pysat_internals._compiled_adder_works.cache_clear()
        pysat_solver._shortcuts_work.cache_clear()

    forget()
    yield
    forget()


@pytest.mark.parametrize(
    "library",
    [lambda: ctypes.PyDLL(None), lambda: os.kill(os.getpid(), signal.SIGKILL)],
    ids=["symbols hidden", "a call crashes"],
)
@pytest.mark.parametrize("name", ["minisat22", "cadical195", "lingeling"])
def test_a_build_whose_shortcuts_fail_uses_the_public_calls(untested, monkeypatch, name, library):
    monkeypatch.setattr(pysat_internals, "_pysolvers", library)
    monkeypatch.setattr(pysat_internals, "_compiled_adder", lambda engine: lambda clauses: None)
    solver = make_solver(name)
    assert "Python interface" in solver.version()
    assert ("simplify=0" in solver.version()) == (name == "lingeling")
    assert solver.identity() == identity_in_release_0_2(name)
    assert solver.run(pigeonhole(4), AMPLE).status == "unsat"
    assert ONE_MODEL.violation(solver.run(ONE_MODEL, AMPLE).model) is None


@pytest.mark.parametrize("name", pysat_solver.PYSAT_SOLVERS)
def test_the_shortcuts_work_with_the_pinned_build(installed, name):
    engine = installed(name).new_engine()
    assert pysat_internals.cpp_interface_works(engine) and pysat_internals.compiled_adder(engine)


def test_a_proof_can_be_saved_through_the_public_call(tmp_path, monkeypatch):
    with Solver(name="glucose4", bootstrap_with=list(pigeonhole(3).cnf), with_proof=True) as solver:
        solver.solve()
        pysat_internals.save_proof(solver, tmp_path / "copied")
        monkeypatch.setattr(pysat_internals, "engine_of", lambda solver: None)
        pysat_internals.save_proof(solver, tmp_path / "public")
    assert (tmp_path / "public").read_text().split() == (tmp_path / "copied").read_text().split()
