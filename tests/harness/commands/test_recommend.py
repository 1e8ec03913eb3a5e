import json
import shlex
import subprocess

import pytest
from lab import CARDLAB

from cardlab import read_problem
from cardlab.harness.storage import PACKAGE

COVER = PACKAGE / "examples" / "formulas" / "cover-1.knf"
ORDERED = "{name: modulo-totalizer, order: cores}"


def recommend(*words):
    return subprocess.run([*CARDLAB, "recommend", *words], capture_output=True, text=True)


def test_one_file_gives_a_winner_a_line_that_runs_and_the_same_again_from_the_journal(lab):
    words = [COVER, "--budget", "4s", "--encoding", "adder", "--encoding", ORDERED]
    done = recommend(*words)
    assert done.returncode == 0, done.stderr
    assert "Use modulo-totalizer(order=cores) with" in done.stdout
    subprocess.run([*CARDLAB, *shlex.split(done.stdout.splitlines()[-1])[1:]], check=True)
    assert read_problem("encoded.cnf").cnf.num_variables > 48

    runs = len(lab.solver_runs())
    answer = json.loads(recommend(*words, "--json").stdout, parse_constant=pytest.fail)
    assert len(lab.solver_runs()) == runs
    best, rival = answer["ranking"]
    assert answer["encoding"] == best["encoding"] == ORDERED
    assert list(rival) == ["encoding", "verdict", "factor", "low", "high"]
    assert best["verdict"] == "best" and rival["factor"] > 1
    assert list(answer["baseline"]) == ["encoding", "speedup", "low", "high"]
    assert answer["baseline"]["encoding"] == "pysat-default"
    assert answer["command"] == done.stdout.splitlines()[-1].strip()


def test_an_objective_is_raced_on_its_bounds(lab):
    soft = "".join(f"1 -{v} 0\n" for v in range(1, 9))
    hard = "".join(f"h {a} {b} 0\n" for a in range(1, 9) for b in range(a + 1, 9) if b - a < 4)
    (lab.folder / "a.wcnf").write_text(hard + soft)
    done = recommend(
        "a.wcnf", "--budget", "1s", "--encoding", "bdd", "--encoding", "adder", "--json"
    )
    answer = json.loads(done.stdout)
    assert {each["encoding"] for each in answer["ranking"]} == {"bdd", "adder"}
    assert answer["command"] == f"cardlab solve a.wcnf --encoding {answer['encoding']}"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.knf"], "missing.knf: cannot be read"),
        (["plain.cnf"], "hold no constraints"),
        ([COVER, "--budget", "soon"], "--budget: expected a time"),
        ([COVER, "--cores", "0"], "--cores must be a whole number"),
        ([COVER, "--budget", "20ms"], "too small for one round"),
        ([COVER, "--encoding", "ladder"], "no encoding solved any file (ladder on"),
    ],
)
def test_a_refusal_is_one_line(lab, words, message):
    (lab.folder / "plain.cnf").write_text("p cnf 1 1\n1 0\n")
    done = recommend(*words)
    assert done.returncode == 1
    assert message in done.stderr and len(done.stderr.splitlines()) == 1
