"""Through Snakemake, as a user runs it."""

import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from lab import CARDLAB, column

from cardlab.harness.storage import PACKAGE
from cardlab.solvers.limits.machine import usable_cores

SMALL = """
analysis: {figures: none}
solvers: [minisat22]
experiments:
  no: {family: pigeonhole, parameters: {holes: [2, 3, 4]}, encodings: [sequential, binomial]}
"""
# Notes its process id, and hangs on the largest formulas for as long as the file `hang` exists.
HANGS = """
import os, sys, time
if int(open(sys.argv[1]).read().split("p cnf")[1].split()[0]) >= 30:
    while os.path.exists({hang!r}):
        open({pids!r}, "a").write(f"{{os.getpid()}}\\n")
        time.sleep(0.1)
print("s UNSATISFIABLE")
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def with_solver(lab, source):
    return SMALL.replace("[minisat22]", f"{{mine: {lab.script('mine.py', source)}}}")


def test_the_main_job_then_nothing_to_do_then_a_new_figure(lab, monkeypatch):
    monkeypatch.setenv("HOME", "/dev/null/missing")  # as on many cluster nodes
    lab.configure(SMALL)
    snakemake = [sys.executable, "-m", "snakemake", "-s", PACKAGE / "Snakefile", "--cores", "8"]
    first = subprocess.run([*snakemake, "--configfile", "lab.yaml"], capture_output=True, text=True)
    assert first.returncode == 0, first.stderr
    assert "Open results/report.html" in first.stderr
    assert "steps" not in first.stderr and "MPLCONFIGDIR" not in first.stderr
    assert [path.parent.name for path in Path("results").glob("*/*.csv")] == ["no"]
    assert column(lab.rows("results/no/runs.csv"), "status") == ["unsat"] * 6
    assert "0 of 6 runs came from the journal, and 6 were measured now" in first.stderr
    again = lab.snakemake().stderr
    assert "Nothing to be done" in again and again.count("6 of 6 runs came from the journal") == 1

    redrawn = lab.snakemake(SMALL.replace("none", "cactus"))
    assert redrawn.returncode == 0 and "6 of 6 runs came from the journal" in redrawn.stderr
    assert {path.suffix for path in Path("results/no/figures").iterdir()} == {".pdf", ".png"}
    assert len(lab.solver_runs()) == 6


def test_a_mistake_is_one_line_and_nothing_runs(lab):
    result = lab.snakemake(SMALL.replace("binomial", "binomal"))
    assert result.returncode == 1
    assert result.stderr.splitlines()[-1] == (
        "cardlab: lab.yaml, line 5: experiments.no.encodings: "
        "unknown encoding 'binomal'; did you mean 'binomial'?"
    )
    assert "Traceback" not in result.stderr
    assert not lab.solver_runs()


def test_a_wrong_answer_fails_every_run_until_it_is_put_right(lab):
    lab.configure(with_solver(lab, "raise SystemExit(10)"))
    for _ in range(2):
        result = lab.snakemake()
        assert result.returncode == 1
        assert "WRONG ANSWERS: 6" in result.stderr
        assert Path("results/report.html").exists()
    assert lab.snakemake(with_solver(lab, "raise SystemExit(20)")).returncode == 0


@pytest.mark.parametrize(
    ("kill", "signum"),
    [(os.killpg, signal.SIGKILL), (os.kill, signal.SIGKILL), (os.killpg, signal.SIGINT)],
    ids=["kill-all", "kill-snakemake", "ctrl-c"],
)
def test_the_same_command_resumes_and_nothing_is_left(lab, monkeypatch, kill, signum):
    hang, pids, scratch = (lab.folder / name for name in ("hang", "pids", "scratch"))
    hang.touch()
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    text = with_solver(lab, HANGS.format(hang=str(hang), pids=str(pids)))
    lab.configure(text.replace(", binomial", "") + "limits: {wall_seconds: 600}")
    with subprocess.Popen(lab.command(), start_new_session=True, stderr=subprocess.DEVNULL) as run:
        try:
            wait_for(pids.exists)
            assert "another run is writing" in lab.snakemake().stderr
            started = psutil.Process(run.pid).children(recursive=True)
        finally:
            kill(run.pid, signum)
    wait_for(lambda: not any(map(is_alive, started)))
    assert not list(scratch.rglob("*.cnf"))
    assert len(lab.solver_runs()) == 2

    hang.unlink()
    assert lab.snakemake().returncode == 0
    assert column(lab.rows("results/no/runs.csv"), "status") == ["unsat"] * 3
    assert len(lab.solver_runs()) == 3


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_journal_that_cannot_grow_stops_the_job_and_keeps_what_it_has(lab):
    text = SMALL.replace(", binomial", "")
    (job,) = lab.plan(text).jobs
    result = subprocess.run(
        [sys.executable, "-m", "cardlab.harness.steps", "measure", job],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2500, 2500)),
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1
    assert "Traceback" not in result.stderr
    kept = len(lab.solver_runs())
    assert 0 < kept < 3
    assert (column(lab.run(text), "status"), lab.new) == (["unsat"] * 3, 3 - kept)


def test_no_more_solvers_run_at_once_than_there_are_cores(lab):
    log = lab.folder / "events"
    note = f"print({{}}, file=open({str(log)!r}, 'a'))"
    source = f"import time\n{note.format(1)}\ntime.sleep(1)\n{note.format(-1)}"
    text = with_solver(lab, source + "\nraise SystemExit(20)").replace("[2, 3, 4]", "3")
    text += "repetitions: 3\nlimits: {cpu_seconds: 1h}"
    assert lab.snakemake(text, "--jobs", "8").returncode == 0
    steps = list(map(int, log.read_text().split()))
    assert len(steps) == 12
    assert max(sum(steps[:end]) for end in range(13)) <= usable_cores()


def test_a_killed_race_leaves_no_process_and_resumes(lab):
    text = SMALL.replace("[2, 3, 4]", "7") + "budget: 4s\nlimits: {cpu_seconds: 0.5}"
    lab.configure(text)
    with subprocess.Popen(lab.command(), start_new_session=True, stderr=subprocess.DEVNULL) as run:
        try:
            wait_for(lambda: len(lab.solver_runs()) >= 2)
            started = psutil.Process(run.pid).children(recursive=True)
        finally:
            run.kill()
    wait_for(lambda: not any(map(is_alive, started)))
    before = lab.solver_runs()
    assert lab.snakemake().returncode == 0
    keys = [run["key"] for run in lab.solver_runs() if run["status"] == "unsat"]
    assert len(set(keys)) == len(keys) >= len(before)
    assert "Nothing to be done" in lab.snakemake().stderr


def test_every_rule_has_a_log(lab):
    result = lab.snakemake(SMALL, "--lint")
    points = {line.strip() for line in result.stderr.splitlines() if line.strip().startswith("* ")}
    assert points == {"* Specify a conda environment or container for each rule.:"}


def test_init_keeps_an_edited_configuration(lab):
    subprocess.run([*CARDLAB, "init"], check=True)
    Path("config/config.yaml").write_text("mine")
    again = subprocess.run([*CARDLAB, "init"], capture_output=True, text=True)
    assert again.returncode == 1
    assert Path("config/config.yaml").read_text() == "mine"
