import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from pysat.formula import CNF, CNFPlus
from pysat.solvers import Minicard
from small_problems import formula_of, optimum, problems, solutions

from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.formula.errors import InputError, UnsupportedError
from cardlab.formula.formats.files import read_problem, write_problem
from cardlab.formula.formats.saving import write_whole
from cardlab.formula.plain import plain
from cardlab.formula.problem import Objective, Problem

JARS = [Path(f"/usr/share/java/org.ow2.sat4j.{part}.jar") for part in ("core", "pb")]


def models(problem, variables):
    """The solutions, cut down to the first variables, as MiniCard finds them."""
    problem = plain(problem)
    with Minicard(bootstrap_with=list(problem.cnf)) as solver:
        for constraint in problem.constraints:
            solver.add_atmost(constraint.literals.tolist(), constraint.upper)
        return projected(solver, variables)


def projected(solver, variables):
    solver.add_clause([variables, -variables])
    return {
        values
        for values in np.ndindex((2,) * variables)
        if solver.solve([v if value else -v for v, value in enumerate(values, 1)])
    }


def by_brute_force(problem):
    return {tuple(model[1:].tolist()) for model in solutions(problem)}


@pytest.mark.parametrize("name", ["a.cnf", "a.knf.gz", "a.CNFP", "a.opb"])
def test_round_trip_keeps_the_solutions(tmp_path, caplog, name):
    @settings(max_examples=60)
    @given(problems())
    def check(problem):
        if name == "a.cnf":
            problem.constraints = []
        write_problem(problem, tmp_path / name)
        again = read_problem(tmp_path / name)
        assert models(again, problem.cnf.num_variables) == by_brute_force(problem)
        if name == "a.cnf":
            assert list(again.cnf) == list(problem.cnf)

    check()
    assert not caplog.records


def test_round_trip_of_wcnf(tmp_path):
    @settings(max_examples=40)
    @given(problems(objective=True))
    def check(problem):
        hard, soft = list(problem.cnf), list(problem.objective.soft)
        for header, top in ((f"p wcnf 6 {len(hard + soft)} 99", 99), ("h 1 0", "h")):
            rows = [[3, *c, 0] for c in soft] + [[top, *c, 0] for c in hard]
            lines = [header, *(" ".join(map(str, row)) for row in rows)]
            (tmp_path / "a.wcnf").write_text("\n".join(lines))
            again = read_problem(tmp_path / "a.wcnf")
            assert list(again.cnf) == [[1]] * (top == "h") + hard
            assert list(again.objective.soft) == soft

    check()


def test_opb_keeps_the_optimum(tmp_path):
    problem = Problem(formula_of(3, [[1, 2], [-1, -3]]))
    soft = formula_of(3, [[1], [3], [-2, 3], []])
    problem.objective = Objective(np.array([-1, 2, -3], np.int32), soft, 2)
    write_problem(problem, tmp_path / "a.opb")
    assert optimum(read_problem(tmp_path / "a.opb")) == optimum(problem) == 6


def test_opb_of_many_clauses(tmp_path):
    cnf = formula_of(0, [])
    x = cnf.fresh(40_000)
    cnf.add_each(x[1:], -x[:-1])
    write_problem(Problem(cnf), tmp_path / "a.opb")
    assert np.array_equal(read_problem(tmp_path / "a.opb").cnf.flat(), cnf.flat())


def test_output_is_strict_and_pysat_takes_it(tmp_path):
    @settings(max_examples=60)
    @given(problems())
    def check(problem):
        for extension in ("opb", "knf", "cnfp"):
            write_problem(problem, tmp_path / f"a.{extension}")
        for line in (tmp_path / "a.opb").read_text().splitlines()[1:]:
            assert re.fullmatch(r"([-+]1 x\d+ )+>?= -?\d+ ;", line)
            assert len(set(re.findall(r"x\d+", line))) == line.count("x")
        for line in re.findall(r"(?m)^k (.*) 0$", (tmp_path / "a.knf").read_text()):
            bound, *literals = map(int, line.split())
            assert 0 < bound < len(literals) == len(set(map(abs, literals)))
        peer = CNFPlus(from_file=str(tmp_path / "a.cnfp"))
        with Minicard(bootstrap_with=peer.clauses) as solver:
            for literals, bound in peer.atmosts:
                solver.add_atmost(literals, bound)
            assert projected(solver, problem.cnf.num_variables) == by_brute_force(problem)

    check()


def test_opb_keeps_equalities_and_names(tmp_path):
    (tmp_path / "a.opb").write_text("+1 red +1 ~green +1 blue = 2;")
    write_problem(read_problem(tmp_path / "a.opb"), tmp_path / "b.opb")
    lines = (tmp_path / "b.opb").read_text().splitlines()
    assert lines[2:] == ["* variable 2 is green", "* variable 3 is blue", "+1 x1 -1 x2 +1 x3 = 1 ;"]


AWKWARD = [[1, 1, -2], [3, -3], [-1, 1500], [2]]


@pytest.mark.parametrize("program", ["cadical", "minisat"])
@pytest.mark.parametrize(("more", "code"), [([], 10), ([[-1500]], 20), ([[]], 20)])
def test_solvers_take_dimacs(tmp_path, program, more, code):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    problem = Problem(formula_of(1500, AWKWARD + more), names=["red"])
    write_problem(problem, tmp_path / "a.cnf")
    assert CNF(from_file=str(tmp_path / "a.cnf")).clauses == AWKWARD + more
    done = subprocess.run([program, tmp_path / "a.cnf"], capture_output=True, timeout=60)
    assert done.returncode == code


@pytest.mark.parametrize(("more", "answer"), [([], "s OPTIMUM FOUND"), ([[]], "s UNSATISFIABLE")])
def test_sat4j_takes_opb(tmp_path, more, answer):
    if not shutil.which("java") or not all(jar.exists() for jar in JARS):
        pytest.skip("Sat4j is not installed")
    problem = Problem(formula_of(6, [[1, 1, -2], [3, -3], [2], *more]), names=["red"])
    problem.exactly([1, -3, 4, 5], 2)
    problem.between([3, 3, -3, 4, 6], 3, 4)
    soft = formula_of(6, [[-1], [3, 5], [-4], [-6]])
    problem.objective = Objective(np.array([-5, 3], np.int32), soft, weight=2, offset=1)
    write_problem(problem, tmp_path / "a.opb")
    command = ["java", "-cp", ":".join(map(str, JARS)), "org.sat4j.pb.LanceurPseudo2007"]
    # When it optimises, CuttingPlanes of Sat4j 2.3.5 gives models that break this very file.
    output = subprocess.run(
        [*command, "Default", tmp_path / "a.opb"], capture_output=True, text=True, timeout=120
    ).stdout
    assert answer in output
    costs = [int(cost) for cost in re.findall(r"(?m)^o (-?\d+)", output)]
    assert min(costs, default=None) == optimum(problem)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def pieces():
        yield b"half"
        raise OSError("the disk is full")

    (tmp_path / "a.cnf").write_text("old")
    with pytest.raises(OSError, match="full"):
        write_whole(pieces(), tmp_path / "a.cnf")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_what_a_format_cannot_hold(tmp_path, caplog):
    problem = Problem(formula_of(3, []), objective=Objective())
    write_problem(problem, tmp_path / "a.cnf")
    assert "holds no objective" in caplog.text
    problem.at_most([1, 2, 3], 1)
    with pytest.raises(UnsupportedError, match="encode them"):
        write_problem(problem, tmp_path / "a.cnf")
    with pytest.raises(UnsupportedError, match="WCNF holds no constraints"):
        write_problem(problem, tmp_path / "a.wcnf")
    with pytest.raises(InputError, match="cannot be written"):
        write_problem(problem, tmp_path / "absent" / "a.knf")


@pytest.mark.parametrize("program", ["cadical", "minisat"])
def test_solvers_agree_on_encoded_public_files(tmp_path, shared_data, program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    for name, code in {
        "knf/magicsq-3.knf": 10,
        "knf/php8.knf": 20,
        "cnfplus/tomography-10.cnfp": 10,
        "opb/stein9.0.s.opb": 10,
        "opb/stein9.0.u.opb": 20,
    }.items():
        encoded = encode_problem(read_problem(shared_data / name), resolve("totalizer"))
        write_problem(encoded, tmp_path / "a.cnf")
        done = subprocess.run([program, tmp_path / "a.cnf"], capture_output=True, timeout=120)
        assert done.returncode == code, name


def test_the_older_opb_has_two_counts_and_no_labels(tmp_path):
    problem = Problem()
    problem.exactly([1, 2, 3], 2, tag="week 1")
    write_problem(problem, tmp_path / "a.opb", "opb-old")
    lines = (tmp_path / "a.opb").read_text().splitlines()
    assert lines == ["* #variable= 3 #constraint= 1", "+1 x1 +1 x2 +1 x3 = 2 ;"]
