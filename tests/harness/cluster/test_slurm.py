import os
import subprocess
from pathlib import Path

import pytest
from lab import CARDLAB, column

CONFIGURATION = """
limits: {cpu_seconds: 10, memory_mb: 1000, max_clauses: 1e5, conflicts: 100}
job_time: 260s
solvers: [minisat22]
experiments:
  holes: {family: pigeonhole, parameters: {holes: [2, 9, 10, 11]}, encodings: [sequential, bdd]}
"""


pytestmark = pytest.mark.skipif(
    not os.environ.get("CARDLAB_TEST_SLURM"), reason="starts SLURM; set CARDLAB_TEST_SLURM=1"
)
RACE = """
limits: {cpu_seconds: 1, memory_mb: 1000, max_clauses: 1e5}
job_time: 3min
budget: 60s
solvers: [minisat22]
experiments:
  holes: {family: pigeonhole, parameters: {holes: auto}, encodings: [binomial, commander, bdd]}
"""


def run_under_slurm(lab, configuration):
    lab.configure(configuration)
    subprocess.run([*CARDLAB, "init"], check=True)
    run = [*CARDLAB, "run", "--configfile", "lab.yaml", "--profile", "profiles/slurm"]
    run += ["--slurm-init-seconds-before-status-checks", "5"]
    run += ["--slurm-status-command", "squeue", "--slurm-no-account"]  # it keeps no accounts
    then_list_jobs = '"$@" && squeue --noheader --states all --format "%T %l %m" >jobs'
    script = Path(__file__).with_name("one-node-slurm.sh")
    subprocess.run([script, "sh", "-c", then_list_jobs, "sh", *run], check=True, timeout=900)


def test_a_race_goes_on_from_one_slurm_job_to_the_next(lab):
    run_under_slurm(lab, RACE)
    jobs = Path("jobs").read_text().splitlines()
    assert len(jobs) > 1 and all(job.startswith("COMPLETED") for job in jobs)
    ranking = lab.rows("results/holes/tables/ranking.csv")
    assert {row["encoding"]: row["verdict"] for row in ranking}["binomial"] == "behind"


def test_series_run_as_chains_of_slurm_jobs(lab):
    run_under_slurm(lab, CONFIGURATION)
    assert Path("jobs").read_text().splitlines() == ["COMPLETED 5:00 1514M"] * 4
    statuses = column(lab.rows("results/holes/runs.csv"), "status")
    assert statuses[::2] == statuses[1::2] == ["unsat", "timeout", "timeout", "skipped"]
