"""Every solver against brute force, and what each can do besides answering."""

import random
import shutil
import time
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from pysat.solvers import Solver, SolverNames
from small_problems import formula_of, problems, solutions
from stand_ins import AMPLE, ONE_MODEL, pigeonhole

from cardlab.formula.cnf import Formula
from cardlab.formula.errors import InputError, UnsupportedError
from cardlab.formula.problem import Problem
from cardlab.solvers import pysat_loading
from cardlab.solvers.catalogue import PRESETS, make_solver
from cardlab.solvers.pysat_solver import PYSAT_SOLVERS
from cardlab.solvers.solver import COUNTERS

EDGES = [
    Problem(formula_of(variables, clauses))
    for variables, clauses in [
        (0, []),
        (3, []),
        (0, [[]]),
        (2, [[1, 2], []]),
        (2, [[1], [-1], [1, 2]]),
        (5, [[1, -1], [2, 2], [-2, -3], [3, 4]]),
    ]
]


def agrees_with_brute_force(solver, problem):
    outcome = solver.run(problem, AMPLE)
    assert outcome.status == ("unsat" if next(solutions(problem), None) is None else "sat")
    if outcome.status == "sat":
        assert len(outcome.model) == problem.cnf.num_variables + 1
        assert problem.violation(outcome.model) is None


@pytest.mark.parametrize("name", [*PYSAT_SOLVERS, *PRESETS])
def test_every_solver_on_degenerate_and_real_formulas(installed, scratch, name):
    solver = installed(name)
    for problem in EDGES:
        agrees_with_brute_force(solver, problem)
    draw = random.Random(0)  # unlike a pigeonhole, this takes every solver some conflicts
    clauses = [[draw.choice([v, -v]) for v in draw.sample(range(1, 121), 3)] for _ in range(650)]
    outcome = solver.run(Problem(formula_of(120, clauses)), AMPLE)
    assert outcome.status == "unsat"
    counters = PYSAT_SOLVERS[name].counters if name in PYSAT_SOLVERS else COUNTERS
    assert set(outcome.statistics) == set(counters)
    assert all(outcome.statistics[counter] > 0 for counter in set(counters) - {"restarts"})


@pytest.mark.parametrize("name", ["minicard", "gluecard3", "gluecard4", "exact", "sat4j"])
def test_constraints_are_taken_as_they_are(installed, name):
    solver = installed(name)

    @settings(max_examples=6 if name == "sat4j" else 30)
    @given(problems().filter(lambda problem: problem.constraints))
    def check(problem):
        agrees_with_brute_force(solver, problem)

    check()
    assert solver.run(pigeonhole(4, native=True), AMPLE).status == "unsat"


@pytest.mark.parametrize("name", ["exact", "sat4j"])
def test_cutting_planes_refute_the_pigeonhole_in_few_conflicts(installed, name):
    outcome = installed(name).run(pigeonhole(20, native=True), AMPLE)
    assert outcome.status == "unsat" and outcome.statistics["conflicts"] < 1000


def test_exact_takes_its_options(installed):
    own = installed("exact")
    without = installed({"preset": "exact", "options": {"inp-atmostone": 0}})
    assert own.identity() != without.identity()
    for solver, detects in ((own, True), (without, False)):
        assert solver.run(pigeonhole(5), AMPLE).status == "unsat"
        engine = solver.load(pigeonhole(5))
        solver.solve(engine, None)
        assert (dict(engine.getStats())["detected at-most-ones"] > 0) == detects
    with pytest.raises(InputError, match="Unknown option: nonsense"):
        make_solver({"preset": "exact", "options": {"nonsense": 1}}).version()


@pytest.mark.parametrize(
    ("name", "options"), [("minisat", {"luby": False, "rfirst": 5}), ("cadical", {"phase": False})]
)
def test_a_preset_takes_options_and_a_path(installed, tmp_path, name, options):
    usual = installed(name)
    copy = shutil.copy(shutil.which(name), tmp_path / "Zoë's solver")
    assert make_solver({"preset": name, "path": copy.name}, tmp_path).identity() == usual.identity()
    tuned = make_solver({"preset": name, "path": copy.name, "options": options}, tmp_path)
    first, second = (solver.run(pigeonhole(5), AMPLE) for solver in (usual, tuned))
    assert second.status == "unsat" and first.statistics != second.statistics


def test_a_clause_solver_refuses_constraints():
    with pytest.raises(UnsupportedError, match="clauses only"):
        make_solver("cadical195").run(pigeonhole(3, native=True), AMPLE)


@pytest.mark.parametrize("name", [*(n for n, a in PYSAT_SOLVERS.items() if a.budget), "cadical"])
def test_a_conflict_budget_holds(installed, name):
    solver, limits = installed(name), replace(AMPLE, conflicts=100)
    outcome = solver.run(pigeonhole(12), limits)
    assert (outcome.status, outcome.usage.reached) == ("timeout", "conflicts")
    assert solver.run(pigeonhole(2), limits).status == "unsat"


@pytest.mark.parametrize("name", ["minisat22", "glucose4", "cadical195", "cadical"])
def test_a_budget_decides_by_the_conflicts_of_a_free_run(installed, name):
    solver, problem = installed(name), pigeonhole(5)
    needed = solver.run(problem, AMPLE).statistics["conflicts"]
    assert solver.run(problem, replace(AMPLE, conflicts=needed - 1)).status == "timeout"
    assert solver.run(problem, replace(AMPLE, conflicts=needed)).status == "unsat"


@pytest.mark.parametrize("name", ["lingeling", "minisat", "exact", "sat4j"])
def test_a_budget_is_refused_where_it_would_be_ignored(installed, name):
    with pytest.raises(UnsupportedError, match="no conflict budget"):
        installed(name).run(ONE_MODEL, replace(AMPLE, conflicts=10))


def test_statistics_are_those_of_pysat_used_directly():
    problem = pigeonhole(6)
    with Solver(name="glucose4", bootstrap_with=list(problem.cnf)) as peer:
        peer.solve()
        outcome = make_solver("glucose4").run(problem, AMPLE)
        assert outcome.statistics == peer.accum_stats()
    assert 0 < outcome.load_seconds + outcome.solve_seconds <= outcome.usage.cpu_seconds + 1e-4


@pytest.mark.parametrize("name", PYSAT_SOLVERS)
def test_propagation_is_timed_where_the_solver_propagates(installed, name):
    solver = installed(name)
    chain = Problem(formula_of(50, [[-v, v + 1] for v in range(1, 50)]))
    seconds = solver.propagation_seconds(chain, np.array([1], np.int32), AMPLE)
    if PYSAT_SOLVERS[name].propagates:
        assert seconds > 0
        engine = solver.load(chain)
        engine.propagate([])
        assert 50 in engine.propagate([1])[1]
    else:
        assert seconds is None


def test_one_solver_can_hold_two_engines():
    solver = make_solver("minisat22")
    first, second = solver.load(ONE_MODEL), solver.load(pigeonhole(2))
    assert (first.solve(), second.solve()) == (True, False)


def weighted_problem(seed):
    draw, problem = random.Random(seed), Problem(Formula(6))
    literals, scale = [*range(-6, 0), *range(1, 7)], draw.choice([1, 2**70])
    for _ in range(3):
        weights = [draw.randint(-3, 9) * scale + draw.randint(0, 1) for _ in range(6)]
        lower = draw.randint(0, 14) * scale
        problem.between(
            draw.choices(literals, k=6),
            lower,
            lower + draw.randint(0, 6) * scale,
            weights=weights,
            only_if=draw.choice([None, draw.choice(literals)]),
        )
    problem.at_most([1, 2, 3, 4], 1, only_if=draw.choice([5, -5]))
    return problem


@pytest.mark.parametrize(("name", "count"), [("exact", 40), ("sat4j", 5)])
def test_weights_and_guards_are_taken_as_they_are(installed, name, count):
    for seed in range(count):
        agrees_with_brute_force(installed(name), weighted_problem(seed))


@pytest.mark.parametrize(
    ("spec", "keys", "cause"),
    [
        ("minicard", {"weights": [1, 2, 3, 4, 2]}, "minicard takes no weighted"),
        ("gluecard4", {"only_if": 6}, "gluecard4 takes no guarded"),
        ({"command": "true {knf}"}, {"weights": [1, 2, 3, 4, 2]}, "true takes no weighted"),
    ],
)
def test_weights_and_guards_are_never_ignored(spec, keys, cause):
    problem = Problem(Formula(6))
    problem.at_most([1, 2, 3, 4, 5], 5 if "weights" in keys else 2, **keys)
    with pytest.raises(UnsupportedError, match=cause):
        make_solver(spec).run(problem, AMPLE)


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("cadical153", {}, {"phase": False}),
        ("cadical195", {}, {"phase": False}),
        ("cadical300", {}, {"phase": False}),
        ("ergo", {}, {"restart-policy": "geom", "var-decay": 0.5}),
        ("glucose42", {"rnd-freq": 0.5, "seed": 1}, {"rnd-freq": 0.5, "seed": 2}),
    ],
)
def test_a_pysat_solver_takes_its_options(installed, name, first, second):
    one, other = (installed({"pysat": name, "options": each}) for each in (first, second))
    assert one.identity() != other.identity()
    assert first or one.identity() == installed(name).identity()
    assert one.run(pigeonhole(6), AMPLE).statistics != other.run(pigeonhole(6), AMPLE).statistics


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("cadical195", {"sead": 1}, "no option 'sead'"),
        ("cadical300", {"phase": 7}, "out of range for 'phase'"),
        ("ergo", {"sead": 1}, "'sead'"),
    ],
)
def test_an_option_that_would_be_passed_over_is_refused(name, options, cause):
    with pytest.raises(InputError, match=cause):
        make_solver({"pysat": name, "options": options}).version()


@pytest.mark.parametrize(
    ("name", "step"),
    [("minisat22", "joined"), ("cadical195", "clause_lines"), ("lingeling", "batches")],
)
def test_converting_clauses_is_not_scored(monkeypatch, name, step):
    convert = getattr(pysat_loading, step)

    def slowly(blocks):
        for batch in convert(blocks):
            end = time.process_time() + 0.1
            while time.process_time() < end:
                pass
            yield batch

    monkeypatch.setattr(pysat_loading, step, slowly)
    outcome = make_solver(name).run(ONE_MODEL, AMPLE)
    assert outcome.status == "sat" and max(outcome.usage.cpu_seconds, outcome.load_seconds) < 0.05


@pytest.mark.parametrize("name", PYSAT_SOLVERS)
def test_loading_leaves_the_solver_as_its_own_add_clause_would(installed, name):
    draw, problem, solver = random.Random(1), pigeonhole(5), installed(name)
    problem.cnf = formula_of(30, [[-31, *clause] for clause in problem.cnf])
    for top in range(40, 4000):
        variables = draw.choices(range(32, top), k=1 if top % 97 == 0 else draw.randint(3, 5))
        problem.cnf.add_clause(
            [v if len(variables) == 1 else draw.choice([v, -v]) for v in variables]
        )
    alias = getattr(SolverNames, name)[0]
    ours = solver.new_engine()
    pysat_loading.load_clauses(ours, problem.cnf)
    with Solver(name=alias, bootstrap_with=list(problem.cnf)) as peer:
        assert ours.solve() and peer.solve() and ours.get_model() == peer.get_model()
        if PYSAT_SOLVERS[name].counters:
            assert not ours.solve([31]) and not peer.solve([31])
            assert ours.accum_stats() == peer.accum_stats()


def test_converted_clauses_do_not_count_as_memory():
    problem = Problem(Formula(1000))
    problem.cnf.add_each(np.full(1_000_000, 1000), -1000)  # the solver keeps no tautology
    assert make_solver("minisat22").run(problem, AMPLE).usage.peak_memory_mb < 5


@pytest.mark.parametrize("command", ["minisat", "cadical", "cryptominisat5", "kissat"])
def test_a_program_tells_its_loading_time(command):
    if not shutil.which(command):
        pytest.skip(f"{command} is not installed")
    outcome = make_solver({"command": [command, "{cnf}"]}).run(pigeonhole(5), AMPLE)
    assert outcome.status == "unsat" and outcome.statistics["conflicts"] > 0
    assert outcome.load_seconds + outcome.solve_seconds == pytest.approx(outcome.usage.cpu_seconds)


@pytest.mark.skipif(not shutil.which("cryptominisat5"), reason="apt-get install cryptominisat")
def test_cryptominisat_stops_at_its_budget():
    solver = make_solver({"command": "cryptominisat5 --maxconfl {conflicts} {cnf}"})
    outcome = solver.run(pigeonhole(11), replace(AMPLE, conflicts=3000))
    assert (outcome.status, outcome.usage.reached) == ("timeout", "conflicts")
    assert outcome.statistics["propagations"] > outcome.statistics["conflicts"]
