import csv
import subprocess
import sys

import numpy as np
import pytest
import typer

from cardlab.formula.errors import CardlabError, InputError, UnsupportedError
from cardlab.formula.formats.files import read_problem
from cardlab.harness.commands import solve as command
from cardlab.solvers.catalogue import make_solver

COLOURS = "min: -3 red -3 green -3 blue;\n+1 red +1 green <= 1;\n+1 ~green >= 1;\n"


@pytest.fixture
def solve(capsys):
    def solve(path, **options):
        """The exit code and the last cost, once the printed model has been checked."""
        with pytest.raises(typer.Exit) as ending:
            command.solve(path, **options)
        code, lines = ending.value.exit_code, capsys.readouterr().out.splitlines()
        status = {10: "s SATISFIABLE", 20: "s UNSATISFIABLE", 30: "s OPTIMUM FOUND"}[code]
        assert [line for line in lines if line[0] not in "vo"] == [status]
        costs = [int(line[2:]) for line in lines if line[0] == "o"]
        if code != 20:
            problem = read_problem(path)
            words = [word for line in lines if line[0] == "v" for word in line.split()[1:]]
            names = problem.names or [*map(str, range(1, problem.cnf.num_variables + 1)), "0"]
            assert [word.lstrip("-") for word in words] == names
            model = np.array([False, *(word[0] != "-" for word in words)])
            assert problem.violation(model) is None
            assert costs[-1:] == ([problem.objective.cost(model)] if problem.objective else [])
        return code, costs[-1] if costs else None

    return solve


@pytest.fixture
def colours(tmp_path):
    (tmp_path / "a.opb").write_text(COLOURS)
    return tmp_path / "a.opb"


def needs(solver):
    try:
        make_solver(solver).version()
    except InputError as error:
        pytest.skip(str(error))


@pytest.mark.parametrize("folder", ["knf", "cnfplus", "opb", "wcnf"])
def test_public_files_get_their_listed_answers(solve, shared_data, folder):
    with open(shared_data / "SOURCES.tsv") as file:
        rows = [r for r in csv.DictReader(file, delimiter="\t") if r["file"].startswith(folder)]
    assert len(rows) == len(list((shared_data / folder).iterdir())) > 0
    for row in rows:
        path, listed = shared_data / row["file"], row["expected"]
        if listed in ("SAT", "UNSAT"):
            assert solve(path) == (10 if listed == "SAT" else 20, None), path
            continue
        for algorithm in ("strengthening", "msu4"):
            assert solve(path, algorithm=algorithm) == (30, int(listed.split()[1])), path


@pytest.mark.parametrize("name", ["challenge-105", "sgen1-unsat-145-100", "hole10"])
def test_detection_refutes_what_needs_counting(solve, shared_data, name):
    needs("exact")
    assert solve(shared_data / "cnf" / f"{name}.cnf", detect=True) == (20, None)


def test_after_detection_the_model_covers_the_old_auxiliaries(solve, shared_data):
    for path in shared_data.glob("amo10/*.cnf"):
        assert solve(path, detect=True, solver="minicard") == (10, None)


@pytest.mark.parametrize("solver", ["kissat404", "minicard", "cadical", "exact", "sat4j"])
def test_each_kind_of_solver_optimises(solve, colours, solver):
    needs(solver)
    assert solve(colours, solver=solver) == (30, -6)


def test_standard_input_and_the_files_own_names():
    done = subprocess.run(
        [sys.executable, "-P", "-m", "cardlab.harness.cli", "solve", "-", "--encoding", "BDD"],
        input=COLOURS,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stderr) == (30, "")
    assert done.stdout.endswith("o -6\ns OPTIMUM FOUND\nv red -green blue\n")


def test_a_false_model_is_never_printed(tmp_path, capsys):
    (tmp_path / "a.cnf").write_text("p cnf 1 1\n1 0\n")
    (tmp_path / "liar.sh").write_text("echo s SATISFIABLE; echo v -1 0; exit 10")
    with pytest.raises(CardlabError, match="clause 1 false"):
        command.solve(tmp_path / "a.cnf", solver=f"sh {tmp_path}/liar.sh {{cnf}}")
    assert capsys.readouterr().out == ""


def test_an_interrupted_search_claims_no_optimum(solve, colours, monkeypatch):
    def interrupted(*_):
        yield np.array([False, True, False, False])
        raise KeyboardInterrupt

    monkeypatch.setattr(command, "strengthen", interrupted)
    assert solve(colours) == (10, -3)


def test_refusals(colours, monkeypatch):
    with pytest.raises(UnsupportedError, match="msu4 needs assumptions"):
        command.solve(colours, solver="kissat404", algorithm="msu4")
    with pytest.raises(InputError, match="did you mean 'msu4'"):
        command.solve(colours, algorithm="msu3")
    monkeypatch.setitem(sys.modules, "exact", None)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match="pip install exact, or apt-get install sat4j"):
        command.solve(colours, detect=True)


@pytest.mark.parametrize(
    ("name", "line", "code"),
    [
        ("a.knf", f"k {10**30} 1 2 3 0", 20),
        ("a.knf", f"k -{10**30} 1 2 3 0", 10),
        ("a.cnfp", f"1 2 3 <= {2**32}", 10),
        ("a.cnfp", f"1 2 3 >= {2**32 + 1}", 20),
    ],
)
@pytest.mark.parametrize("solver", ["minisat22", "minicard"])
def test_bounds_beyond_machine_integers(solve, tmp_path, name, line, code, solver):
    (tmp_path / name).write_text(f"p cnf 3 2\n1 0\n{line}\n")
    assert solve(tmp_path / name, solver=solver) == (code, None)
