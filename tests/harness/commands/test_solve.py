import csv
import os
import signal
import subprocess
import sys
import time
from importlib.metadata import version

import numpy as np
import pytest
import typer
from stand_ins import pigeonhole

from cardlab.formula.errors import CardlabError, InputError, UnsupportedError
from cardlab.formula.formats.files import read_problem
from cardlab.harness.commands import solve as command
from cardlab.optimisation import solving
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
        assert [line for line in lines if line[0] not in "voc"] == [status]
        costs = [int(line[2:]) for line in lines if line[0] == "o"]
        assert len(set(costs)) == len(costs)
        if code != 20:
            problem = read_problem(path, maxsat=options.get("maxsat", False))
            words = [word for line in lines if line[0] == "v" for word in line.split()[1:]]
            names = problem.names or [*map(str, range(1, problem.cnf.num_variables + 1)), "0"]
            assert [word.lstrip("-") for word in words] == names
            model = np.array([False, *(word[0] != "-" for word in words)])
            assert problem.violation(model) is None
            objective = problem.objective
            assert costs[-1:] == ([objective.value(objective.cost(model))] if objective else [])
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
        for algorithm in ("portfolio", "rc2", "strengthening", "msu4"):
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
        input=COLOURS.replace("green", "grün"),
        env={**os.environ, "PYTHONIOENCODING": "ascii:surrogateescape"},  # as under LC_ALL=C
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stderr) == (30, "")
    assert done.stdout.endswith("o -6\ns OPTIMUM FOUND\nv red -gr\\xfcn blue\n")


@pytest.mark.parametrize("objective", ["", "min: 3 a +2 b +1 e;"])
def test_auto_says_what_it_chose(tmp_path, capfd, objective):
    (tmp_path / "a.opb").write_text(f"{objective}\n2 a +3 b +4 c +5 d +6 e >= 11;\n")
    with pytest.raises(typer.Exit):
        command.solve(tmp_path / "a.opb")
    assert "auto chose" in capfd.readouterr().err


def test_a_false_model_is_never_printed(tmp_path, capsys):
    (tmp_path / "a.cnf").write_text("p cnf 1 1\n1 0\n")
    (tmp_path / "liar.sh").write_text("echo s SATISFIABLE; echo v -1 0; exit 10")
    with pytest.raises(CardlabError, match="clause 1 false"):
        command.solve(tmp_path / "a.cnf", solver=f"sh {tmp_path}/liar.sh {{cnf}}")
    assert capsys.readouterr().out == ""


def finding_red(then):
    def search(problem, settings, reporter):
        reporter.bound(1)  # one colour is missed
        reporter.model(np.array([False, True, False, False]))
        then()

    return lambda *_: [search]


@pytest.mark.parametrize("printed", [False, True])
def test_a_signal_at_a_cost_line_neither_drops_nor_repeats_it(solve, colours, monkeypatch, printed):
    def disturbed(*words, **options):
        if not printed:
            signal.raise_signal(signal.SIGINT)
        print(*words, **options)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(solving, "choose_searches", finding_red(lambda: time.sleep(600)))
    monkeypatch.setattr(command, "print", disturbed, raising=False)
    assert solve(colours) == (10, -3)


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        ("min: -3 red -3 green -3 blue;", "o -3\nc lower bound -6\n"),
        ("max: 3 red +3 green +3 blue;", "o 3\nc upper bound 6\n"),
    ],
)
def test_a_failed_search_prints_the_cause_its_bound_and_its_model(
    tmp_path, monkeypatch, capsys, objective, expected
):
    (tmp_path / "a.opb").write_text(f"{objective}\n+1 red +1 green <= 1;\n")
    killed = finding_red(lambda: os.kill(os.getpid(), signal.SIGKILL))
    monkeypatch.setattr(solving, "choose_searches", killed)
    with pytest.raises(typer.Exit) as ending:
        command.solve(tmp_path / "a.opb")
    out, err = capsys.readouterr()
    assert (ending.value.exit_code, out) == (10, f"{expected}s SATISFIABLE\nv red -green -blue\n")
    assert err.startswith("cardlab: the search failed: killed by signal 9")


def test_an_encoding_that_is_too_large_loses_no_model(solve, tmp_path):
    weights = [144272510001, 611178003001, 909925048001, 861425549001]
    soft = "".join(f"{weight} -{variable} 0\n" for variable, weight in enumerate(weights, 1))
    (tmp_path / "a.wcnf").write_text(f"h 1 2 0\nh 3 4 0\n{soft}")
    assert solve(tmp_path / "a.wcnf", algorithm="strengthening", encoding="sequential")[0] == 10


def test_bits(tmp_path, colours, capsys):
    (tmp_path / "a.wcnf").write_text("h 1 2 0\nh -3 0\n3 -1 0\n2 -2 0\n1 4 0\n")
    with pytest.raises(typer.Exit):
        command.solve(tmp_path / "a.wcnf", bits=True)
    assert capsys.readouterr().out.endswith("o 2\ns OPTIMUM FOUND\nv 0101\n")
    with pytest.raises(InputError, match="gives them names"):
        command.solve(colours, bits=True)


def test_version():
    arguments = [sys.executable, "-P", "-m", "cardlab.harness.cli", "--version"]
    assert subprocess.check_output(arguments, text=True) == f"cardlab {version('cardlab')}\n"


@pytest.mark.parametrize(
    ("name", "text", "options", "expected"),
    [
        ("a.opb", "max: 2 a +3 b +4 c;\n2 a +3 b +4 c <= 8;\n", {}, (30, 7)),
        ("a.opb", "max: 2 a +3 b +4 c;\n2 a +3 b +4 c <= 8;\n", {"solver": "minicard"}, (30, 7)),
        ("a.opb", "max: 2 a +3 b;\n1 a +1 b <= 1;\n", {"solver": "kissat404"}, (30, 3)),
        ("a.wcnf", f"h 1 2 0\n{2**70} -1 0\n{2**70 + 1} -2 0\n", {}, (30, 2**70)),
        ("a.wcnf", "h 1 2 0\n3 -1 0\n2 -2 0\n5 0\n", {"encoding": "card3"}, (30, 7)),
        (
            "a.wcnf",
            f"h 1 2 0\n{10**400} -1 0\n{10**400 + 1} -2 0\n{10**400 + 2} 1 0\n",
            {"algorithm": "rc2"},
            (30, 10**400),
        ),
        ("a.wcnf", "", {}, (30, 0)),
        ("a.cnf", "p cnf 1 3\n1 0\n-1 0\n1 0\n", {"maxsat": True}, (30, 1)),
        ("a.cnf", "p cnf 1 3\n1 0\n-1 0\n1 0\n", {}, (20, None)),
    ],
    ids=lambda value: str(value)[:24],
)
def test_weights_and_maxsat(solve, tmp_path, name, text, options, expected):
    (tmp_path / name).write_text(text)
    assert solve(tmp_path / name, **options) == expected


def test_a_model_may_come_as_a_string_of_bits(solve, tmp_path):
    (tmp_path / "a.cnf").write_text("p cnf 3 3\n1 0\n-2 0\n3 0\n")
    (tmp_path / "bits.sh").write_text("echo s SATISFIABLE; echo v 101; exit 10")
    assert solve(tmp_path / "a.cnf", solver=f"sh {tmp_path}/bits.sh {{cnf}}") == (10, None)


def test_the_time_limit_ends_a_solver_call(tmp_path, capsys):
    pigeonhole(14).cnf.write(tmp_path / "a.cnf")
    with pytest.raises(typer.Exit) as ending:
        command.solve(tmp_path / "a.cnf", seconds=0.2)
    assert (ending.value.exit_code, capsys.readouterr().out) == (0, "s UNKNOWN\n")
    with pytest.raises(InputError, match="positive"):
        command.solve(tmp_path / "a.cnf", seconds=0)


def test_refusals(colours, monkeypatch):
    with pytest.raises(UnsupportedError, match="msu4 needs assumptions"):
        command.solve(colours, solver="kissat404", algorithm="msu4")
    with pytest.raises(UnsupportedError, match="rc2 needs assumptions"):
        command.solve(colours, solver="lingeling", algorithm="rc2")
    with pytest.raises(InputError, match="did you mean 'msu4'"):
        command.solve(colours, algorithm="msu3")
    (decision := colours.with_name("b.opb")).write_text("+1 a +1 b +1 c >= 2;\n")
    with pytest.raises(InputError, match="taken as soft"):
        command.solve(decision, maxsat=True)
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
