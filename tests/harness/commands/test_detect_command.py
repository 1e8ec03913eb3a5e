import subprocess
import sys

import pytest
from detection_oracle import sides, single

from cardlab import CardlabError, Formula, detect, read_problem, write_problem
from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.harness.commands.detect import detect as command
from cardlab.instances.pigeonhole import pigeonhole

PIGEONS = pigeonhole(5, 1, False).problem


def cardlab(*arguments):
    program = [sys.executable, "-P", "-m", "cardlab.harness.cli", *map(str, arguments)]
    return subprocess.run(program, capture_output=True, text=True, timeout=120)


@pytest.fixture
def pigeons(tmp_path):
    write_problem(encode_problem(PIGEONS, resolve("sequential")), tmp_path / "pigeons.cnf")
    return tmp_path / "pigeons.cnf"


def test_knf_is_printed_and_the_summary_goes_to_standard_error(pigeons):
    run = cardlab("detect", pigeons, "--drop-encodings")
    assert run.returncode == 0
    assert run.stdout.startswith("p knf 55 11\n")
    assert "k 5 -1 -6 -11 -16 -21 -26 0\n" in run.stdout
    assert run.stderr.splitlines() == [
        "constraints found: 5",
        "  5 at-most-1 of 6",
        "clauses removed: 70, left: 6",
        "auxiliaries dropped: 25 (31-55)",
    ]


@pytest.mark.parametrize(
    ("name", "start"), [("out.knf", "p knf"), ("out.cnfp", "p cnf+"), ("out.opb", "* #variable")]
)
def test_the_extension_chooses_the_format(pigeons, name, start):
    command(pigeons, output=(output := pigeons.with_name(name)))
    assert output.read_text().startswith(start)
    assert sides(read_problem(output).constraints) == sides(PIGEONS.constraints)


@pytest.mark.parametrize("name", ["out.cnf", "out.wcnf"])
def test_a_format_without_constraints_is_refused_before_the_work(tmp_path, name):
    with pytest.raises(CardlabError, match=r"\.knf, \.opb or \.cnfp"):
        command(tmp_path / "never read.cnf", output=tmp_path / name)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "sematic"}, "did you mean 'semantic'"),
        ({"max_k": 0}, "whole number from 1"),
        ({"max_k": 1.5}, "whole number from 1"),
        ({"seconds": -1}, "0 seconds or more"),
        ({"seconds": float("nan")}, "0 seconds or more"),
        ({"method": "syntactic", "drop_encodings": True}, "only the default method"),
        ({"problem": [[1, 2]]}, "a Formula or a Problem"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(CardlabError, match=message):
        detect(**{"problem": Formula(3), **arguments})


@pytest.mark.parametrize("method", ["syntactic", "semantic", "default"])
def test_the_input_is_left_alone_and_may_be_empty(method):
    assert detect(Formula(), method).constraints == []
    problem = encode_problem(single(5, 0, 1), resolve("binomial"))
    assert detect(problem, method).problem.cnf.num_clauses == 0
    assert (problem.cnf.num_clauses, problem.constraints) == (10, [])


def test_large_variable_numbers_take_no_memory():
    cnf = Formula()
    for clause in ([-1, -5], [-1, 2_000_000_000], [-5, 2_000_000_000]):
        cnf.add_clause(clause)
    assert sides(detect(cnf).constraints) == {(frozenset([1, 5, -2_000_000_000]), 1)}


@pytest.mark.parametrize("name", ["challenge-105", "sgen1-unsat-145-100", "hole10"])
def test_formulas_that_are_hard_for_resolution_are_refuted(shared_data, name):
    pytest.importorskip("exact")
    run = cardlab("solve", "--detect", shared_data / "cnf" / f"{name}.cnf")
    assert (run.returncode, run.stdout) == (20, "s UNSATISFIABLE\n")
