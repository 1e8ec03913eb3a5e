"""Weights and guards in files, against arithmetic, PySAT and Sat4j."""

import random
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from pysat.formula import WCNF, CNFPlus
from small_problems import formula_of, optimum, solutions

from cardlab import Problem, read_problem, write_problem
from cardlab.formula.errors import InputError, UnsupportedError
from cardlab.formula.formats import text
from cardlab.formula.problem import Objective

INPUTS = Path(__file__).with_name("inputs")
JARS = [Path(f"/usr/share/java/org.ow2.sat4j.{part}.jar") for part in ("core", "pb")]
N = 4


def models(problem, variables=N):
    return {tuple(model[1 : variables + 1].tolist()) for model in solutions(problem)}


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return read_problem(tmp_path / name, **options)

    return read


def drawn(seed, weights=True):
    rng = random.Random(seed)
    scale = rng.choice([1, 1, 10**25])

    def literals(count):
        return [rng.choice([-1, 1]) * rng.randint(1, N) for _ in range(count)]

    problem = Problem(formula_of(N, [literals(3)]))
    for _ in range(2):
        given = [rng.randint(-3, 9) * scale for _ in range(5)] if weights else None
        bound = sum(weight for weight in given or [1] * 5 if rng.random() < 0.5)
        add = rng.choice([problem.at_most, problem.at_least, problem.exactly])
        add(literals(5), bound, weights=given, only_if=rng.choice([None, *literals(1)]))
    soft = formula_of(N, [literals(2), literals(1)])
    costs = [(rng.randint(1, 9) * scale, rng.randint(1, 9)) for _ in "ab"]
    return problem, Objective(np.array(literals(2)), soft, 2, rng.randint(0, 5), *costs)


def test_opb_means_its_arithmetic_however_it_is_typed(read, monkeypatch):
    for seed in range(150):
        rng = random.Random(seed)
        monkeypatch.setattr(text, "_PIECE_BYTES", rng.choice([16, 1 << 17]))
        terms = [
            (rng.choice([1, -1, 0, 2, -7, 10**30]), rng.random() < 0.3, v) for v in (1, 4, 2, 3, 1)
        ]
        spelling = rng.choice(["{:+} ", "{:+}*", "+ {} ", "{:+}.0 ", "{:+}"])
        typed = " ".join(
            (f"{w:+}"[0] + " " if abs(w) == 1 and seed % 2 else spelling.format(w))
            + f"{'~' * no}x{v}"
            for w, no, v in terms
        )
        relation, bound = rng.choice([">=", "<=", "=", ">", "<"]), rng.choice([0, 1, 2, -6, 10**30])
        label, sense = rng.choice(["", "room: ", "@c1 ", "c[1,2]:"]), rng.choice(["min", "max"])
        end, again = rng.choice([" ;\n", ";", "\n"]), rng.choice([" ;\n", "\n"])
        problem = read("a.opb", f"{sense}: {typed} -3{again}{label}{typed} {relation} {bound}{end}")
        for values in np.ndindex((2,) * N):
            model = np.array([0, *values], bool)
            total = sum(w * (values[v - 1] != no) for w, no, v in terms)
            order = "<" if total < bound else ">" if total > bound else "="
            assert (problem.violation(model) is None) == (order in relation), seed
            assert problem.objective.value(problem.objective.cost(model)) == total - 3, seed


@pytest.mark.parametrize("format", ["opb", "knf"])
def test_round_trips_keep_the_models(tmp_path, format):
    for seed in range(25):
        problem = drawn(seed, weights=format == "opb")[0]
        write_problem(problem, tmp_path / f"a.{format}")
        assert models(read_problem(tmp_path / f"a.{format}")) == models(problem), seed


@pytest.mark.parametrize("format", ["opb", "wcnf", "wcnf-old"])
def test_round_trips_keep_the_optimum(tmp_path, caplog, format):
    for seed in range(20):
        problem, problem.objective = drawn(seed)
        problem.constraints = []
        write_problem(problem, tmp_path / "a", format)
        again = read_problem(tmp_path / "a")
        assert optimum(again) == optimum(problem), seed
        assert ("p wcnf" in (tmp_path / "a").read_text()) == (format == "wcnf-old")
        if format != "opb" and max(again.objective.soft_weights) < 2**50:
            peer = WCNF(from_file=str(tmp_path / "a"))
            assert (peer.hard, peer.soft) == (list(again.cnf), list(again.objective.soft))
            assert tuple(peer.wght) == again.objective.soft_weights
    assert not caplog.records


def test_a_long_wcnf_and_its_unused_variables(tmp_path):
    problem, soft = Problem(formula_of(0, [])), formula_of(40_001, [])
    x = problem.cnf.fresh(40_001)[:-1]
    problem.cnf.add_each(x[1:], -x[:-1])
    soft.add_each(x, -x[::-1])
    problem.objective = Objective(soft=soft, soft_weights=tuple(x.tolist()))
    write_problem(problem, tmp_path / "a.wcnf")
    again = read_problem(tmp_path / "a.wcnf")
    assert list(again.cnf) == [*problem.cnf, [40_001, -40_001]]
    assert list(again.objective.soft) == list(soft)
    assert again.objective.soft_weights == problem.objective.soft_weights


@pytest.mark.parametrize(("format", "said"), [("opb", "negated"), ("wcnf", "is 6 minus the cost")])
def test_a_maximum_that_is_written_as_a_minimum_says_so(tmp_path, caplog, format, said):
    problem = read_problem(INPUTS / "typed-by-hand.opb")
    problem.constraints = []
    write_problem(problem, path := tmp_path / f"a.{format}")
    assert said in caplog.text
    assert optimum(read_problem(path)) == {"opb": -6, "wcnf": 0}[format]


def test_huge_weights_in_wcnf(read):
    problem = read(
        "a.wcnf", f"p wcnf 1 3 {2**200}\n{2**200 - 1} 1 0\n{2**64} -1 0\n{2**200} -1 0\n"
    )
    assert optimum(problem) == 2**200 - 1
    assert optimum(read("a.wcnf", f"{2**64} 1 0\n{2**64} -1 0\n")) == 2**64


def test_pysats_weighted_cnfplus(tmp_path):
    peer = CNFPlus()
    peer.append([[1, -2, 4], 4, [2, 3, 4]], is_atmost=True)
    with open(tmp_path / "a.cnfp", "w") as file:
        peer.to_fp(file)
    expected = {v for v in np.ndindex((2,) * N) if 2 * v[0] + 3 * (1 - v[1]) + 4 * v[3] <= 4}
    assert models(read_problem(tmp_path / "a.cnfp")) == expected


def test_clauses_as_soft_on_request(read):
    for name in ("a.cnf", "a.wcnf"):
        assert optimum(read(name, "p cnf 2 4\n1 0\n-1 0\n2 0\n-2 0\n", maxsat=True)) == 2
    with pytest.raises(InputError, match="only the clauses of a 'p cnf' file"):
        read("a.knf", "p knf 3 1\nk 2 1 2 3 0\n", maxsat=True)


def test_what_users_have_reported(caplog):
    assert models(read_problem(INPUTS / "clause-in-disguise.opb"), 2) == {(0, 1)}
    assert models(read_problem(INPUTS / "no-semicolons.opb"), 3) == {(0, 1, 1), (1, 0, 1)}
    assert models(read_problem(INPUTS / "guarded.knf")) == {(0, 0, 0, 1), (0, 0, 1, 1)}
    typed = read_problem(INPUTS / "typed-by-hand.opb")
    assert typed.objective.value(optimum(typed)) == 3
    assert not caplog.records
    assert optimum(read_problem(INPUTS / "empty.wcnf")) == 0
    mixed = read_problem(INPUTS / "constraint-under-cnf-header.cnf")
    assert models(mixed, 3) == {(1, 0, 0), (0, 1, 0)}
    assert "line 2: a constraint of CNF+" in caplog.text and "header" in caplog.text
    with pytest.raises(InputError, match="line 2: .*XOR clauses"):
        read_problem(INPUTS / "xor.cnf")


@pytest.mark.parametrize("header", ["cnf", "knf", "cnf+"])
def test_any_constraint_under_any_header(read, caplog, monkeypatch, header):
    monkeypatch.setattr(text, "_PIECE_BYTES", 16)
    problem = read("a.txt", f"p {header} 4 4\n1 2 3 4 0\nk 2 1 2 3 0\n1 2 4 <= 1\ng 1 -1 4 0\n")
    assert models(problem) == {(0, 1, 1, 0)}
    assert len(caplog.records) == 1 + (header == "cnf")


@pytest.mark.parametrize("format", ["cnf", "knf", "cnfp", "wcnf"])
def test_a_format_that_cannot_hold_weights_writes_nothing(tmp_path, capsys, format):
    weighted, guarded = Problem(), Problem()
    weighted.at_most([1, 2, 3, 4], 5, weights=[1, 2, 3, 4])
    guarded.at_most([1, 2, 3, 4], 2, only_if=5)
    for problem in [weighted] + [guarded] * (format != "knf"):
        for path in (tmp_path / "a", "-"):
            with pytest.raises(UnsupportedError, match="holds no .*OPB"):
                write_problem(problem, path, format)
    assert not list(tmp_path.iterdir()) and not capsys.readouterr().out


def test_the_opb_header_is_the_competitions(tmp_path):
    for seed in range(30):
        problem, objective = drawn(seed, weights=seed % 3 > 0)
        problem.objective = objective if seed % 2 else None
        write_problem(problem, tmp_path / "a.opb")
        header, *lines = (tmp_path / "a.opb").read_text().splitlines()
        size = max(sum(abs(int(n)) for n in re.findall(r"(?<![x\d])\d+", line)) for line in lines)
        assert header.endswith(
            f" #constraint= {len(lines) - seed % 2} #equal= {sum(' = ' in line for line in lines)} "
            f"intsize= {size.bit_length()}"
        )


@pytest.mark.parametrize("empty", [False, True])
def test_sat4j_takes_weights_guards_and_an_empty_objective(tmp_path, empty):
    if not shutil.which("java") or not all(jar.exists() for jar in JARS):
        pytest.skip("Sat4j is not installed")
    problem = Problem()
    problem.exactly([1, 2, -3, 4], 7, weights=[2, 3, 4, 5])
    problem.at_least([1, 2, 3], 10**20 + 1, weights=[10**20, 1, 3], only_if=4)
    costs = Objective(np.array([2, 1, -4]), weights=(9, 2, 3))
    problem.objective = Objective() if empty else costs
    write_problem(problem, tmp_path / "a.opb")
    command = ["java", "-cp", ":".join(map(str, JARS)), "org.sat4j.pb.LanceurPseudo2007"]
    output = subprocess.run(
        [*command, "Default", tmp_path / "a.opb"], capture_output=True, text=True, timeout=120
    ).stdout
    assert "s OPTIMUM FOUND" in output
    assert int(re.findall(r"(?m)^o (-?\d+)", output)[-1]) == optimum(problem)


def test_every_weighted_public_file_is_read(shared_data, caplog):
    paths = sorted((shared_data.parent / "corpus" / "weighted").glob("*.xz"))
    if not paths:
        pytest.skip("the public weighted files are absent")
    for problem in map(read_problem, paths):
        objective = problem.objective or Objective()
        assert objective.is_weighted or any(c.weights for c in problem.constraints)
    assert not caplog.records
