"""External programs as the encodings of an experiment."""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
from lab import column

TWO_OF_THREE = "+1 x1 +1 x2 +1 x3 >= 2 ;\n"
RIGHT = r"print('p cnf 3 3\n1 2 0\n1 3 0\n2 3 0')"


def program(name, source, **keys):
    Path(f"{name}.py").write_text(source)
    return {"name": name, "command": [sys.executable, "-S", f"{name}.py", "{opb}"], **keys}


def experiment(*encodings, path="a b; c.opb", limits=""):
    Path("a b; c.opb").write_text(TWO_OF_THREE)
    return f"""
solvers: [minisat22]
limits: {{{limits}}}
experiments:
  test: {{family: files, parameters: {{paths: "{path}"}}, encodings: {json.dumps(encodings)}}}
"""


def test_its_time_is_encoding_time_and_a_change_makes_its_runs_again(lab):
    source = f"import time\nwhile time.process_time() < 0.2: pass\n{RIGHT}\n"
    for comment, new in (("", 2), ("", 0), ("# changed", 1)):
        row, _ = lab.run(experiment(program("slow", source + comment), "binomial"))
        assert (row["status"], row["clauses"], row["order_seconds"]) == ("sat", "3", "")
        assert float(row["encode_seconds"]) >= 0.2 > float(row["cpu_seconds"])
        assert lab.new == new


def test_a_failure_costs_its_own_run_and_shows_what_was_printed(lab, monkeypatch):
    Path("tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(Path("tmp").absolute()))
    say = "import os, time\nos.write(2, b'my last words')\n"
    sources = {
        "crashes": "os.abort()",
        "spins": "while True: pass",
        "silent": "",
        "broken": r"print('p cnf 3 2\n1 x 0')",
    }
    programs = [program(name, say + source) for name, source in sources.items()]
    *failed, other = lab.run(experiment(*programs, "bdd", limits="encode_seconds: 0.5"))
    assert column(failed, "status") == ["error", "encode-timeout", "error", "error"]
    assert all("my last words" in detail for detail in column(failed, "detail"))
    assert other["status"] == "sat"
    assert not list(Path("tmp").iterdir())


def test_models_are_checked_only_if_it_keeps_the_variables(lab):
    negated = r"print('p cnf 3 3\n-1 0\n-2 0\n-3 0')"
    kept, renumbered = program("a", negated), program("b", negated, same_variables=False)
    assert column(lab.run(experiment(kept, renumbered)), "status") == ["wrong", "sat"]


def test_the_answer_of_one_that_renumbers_is_held_against_the_others(lab):
    refutes = program("a", r"print('p cnf 1 2\n1 0\n-1 0')", same_variables=False)
    assert column(lab.run(experiment(refutes, "bdd")), "status") == ["wrong", "sat"]
    right = [program(name, RIGHT, same_variables=False) for name in "bc"]
    assert column(lab.run(experiment(refutes, right[0])), "status") == ["wrong", "wrong"]
    assert column(lab.run(experiment(refutes, *right)), "status") == ["wrong", "sat", "sat"]


@pytest.mark.skipif(not shutil.which("minisat+"), reason="minisat+ is not installed")
@pytest.mark.parametrize("same", [True, False])
def test_minisat_plus_is_caught_dropping_unit_clauses(lab, shared_data, same):
    (path,) = shared_data.parent.glob("corpus/families/miplib-covering/stein15-unsat*")
    rival = {"name": "rival", "command": "minisat+ {opb} -cnf={cnf}", "same_variables": same}
    assert column(lab.run(experiment(rival, "bdd", path=path)), "status") == ["wrong", "unsat"]
