"""Ctrl-C inside PySAT's compiled code must arrive as KeyboardInterrupt, like any other."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from stand_ins import pigeonhole

from cardlab.formula.errors import interruptible

PROGRAM = """
import sys
from cardlab.encoders.catalogue import resolve
from cardlab.encoders.counters.sequential import Sequential
from cardlab.encoders.checks.verify import verify
from cardlab.formula.problem import Problem
from cardlab.optimisation.session import IncrementalSession
from cardlab.solvers.pysat_solver import PysatSolver

def add_pigeonhole(cnf):
    cnf.add_rows(pigeons := cnf.fresh(21, 20))
    for hole in pigeons.T:
        Sequential().encode(cnf, hole, 0, 1)

class Endless(Sequential):
    def encode(self, cnf, *arguments):
        add_pigeonhole(cnf)

add_pigeonhole((problem := Problem()).cnf)
(session := IncrementalSession(PysatSolver("minisat22"), Sequential())).add(problem)
try:
    print(flush=True)
    %s
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.parametrize(
    "call",
    [
        "verify(Endless(), 1, [3])",
        "resolve('pysat-seqcounter').build(300_000, 1)",
        "session.solve()",
    ],
)
def test_ctrl_c_in_pysat(call):
    command = [sys.executable, "-P", "-c", PROGRAM % call]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            errors = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert (process.returncode, errors) == (130, b"")


def test_other_errors_pass():
    with pytest.raises(ValueError, match="keyboard"), interruptible():
        raise ValueError("Caught keyboard interrupt")


@pytest.mark.parametrize(
    ("number", "solver"), [(signal.SIGTERM, "cadical195"), (signal.SIGINT, "kissat404")]
)
def test_a_stopped_solve_prints_its_best_model_and_leaves_nothing(tmp_path, number, solver):
    pigeonhole(14).cnf.write(tmp_path / "a.cnf")
    (scratch := tmp_path / "scratch").mkdir()
    command = [sys.executable, "-P", "-m", "cardlab.harness.cli", "solve", tmp_path / "a.cnf"]
    with subprocess.Popen(
        [*command, "--maxsat", "--solver", solver],
        stdout=subprocess.PIPE,
        text=True,
        env={**os.environ, "TMPDIR": str(scratch)},
    ) as process:
        try:
            assert "o 1\n" in iter(process.stdout.readline, "")  # proving it would take days
            searches = psutil.Process(process.pid).children(recursive=True)
            process.send_signal(number)
            rest = process.stdout.read()
            process.wait(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 10 and re.match("c lower bound [01]\ns SATISFIABLE\nv ", rest)
    model = {int(word) for word in rest.split()[6:] if word != "v"}
    assert sum(model.isdisjoint(clause) for clause in pigeonhole(14).cnf) == 1
    assert searches and not list(scratch.iterdir())
    assert all(not each.is_running() or each.status() == "zombie" for each in searches)


@pytest.mark.parametrize("module", ["typer", "numpy", "pysat"])
def test_ctrl_c_during_start_up_prints_nothing(module):
    program = f"""
import signal, sys
class Interrupting:
    def find_spec(self, name, *_):
        if name == "{module}":
            signal.raise_signal(signal.SIGINT)
sys.meta_path.insert(0, Interrupting())
from cardlab.harness.cli import main
main()
"""
    command = [sys.executable, "-P", "-c", program, "solve", os.devnull]
    done = subprocess.run(command, capture_output=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")


@pytest.mark.parametrize("send", [os.killpg, os.kill], ids=["terminal", "kill"])
def test_an_interrupted_workflow_says_how_to_resume(tmp_path, send):
    (tmp_path / "config.yaml").write_text(
        "limits: {cpu_seconds: 300}\n"
        "experiments: {e: {family: pigeonhole, parameters: {holes: 14}, encodings: binomial}}"
    )
    command = [sys.executable, "-P", "-m", "cardlab.harness.cli", "run", "--cores", "1"]
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            while not any(tmp_path.rglob("*.jsonl")) and process.poll() is None:
                time.sleep(0.1)
            send(process.pid, signal.SIGINT)
            said = process.communicate(timeout=60)[1]
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == 130 and said.endswith("the same command resumes.\n")
    assert not re.search("Error|Exception|Traceback", said)
