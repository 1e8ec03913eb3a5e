"""After any edits and runs, the results are those of a fresh run, times apart."""

import json
import os
import random
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest
from lab import Lab, column

from cardlab.encoders import memory
from cardlab.harness.config import scalars
from cardlab.harness.receipts import ticket_for, write_receipt
from cardlab.instances import maxsat
from cardlab.solvers.command import CommandSolver

OWN = """
import helper
def at_most(x, k, new_variable):
    return helper.clauses(x, k) * helper.TIMES
"""
HELPER = """
from itertools import combinations
TIMES = {}
def clauses(x, k):
    return [[-literal for literal in chosen] for chosen in combinations(x, k + 1)]
"""
CHOICES = {
    "holes": ["[2, 3]", "[2, 6, 7]", "[3, 6, 7, 8]"],
    "encodings": ["[sequential, native]", "[pysat-seqcounter, {file: own.py}]", "{file: own.py}"],
    "solvers": ["[minisat22]", "[lingeling]", "[minicard]"],
    "conflicts": ["30", "200", "null"],
    "max_clauses": ["60", "200", "1e6"],
    "give_up_after": ["1", "2", "never"],
    "times": [1, 2],
}
TEMPLATE = """
limits: {{conflicts: {conflicts}, max_clauses: {max_clauses}}}
give_up_after: {give_up_after}
solvers: {solvers}
experiments:
  holes: {{family: pigeonhole, parameters: {{holes: {holes}}}, encodings: {encodings}}}
  own-encodings: {{kind: sizes, parameters: {{n: 4}}, encodings: bdd}}
"""
SMALL = """
analysis: {figures: cactus, tables: ranking}
solvers: [minisat22]
experiments:
  holes: {family: pigeonhole, parameters: {holes: [2, 3]}, encodings: [sequential]}
"""
# What a run had used when it was stopped depends on when that was, as its time does.
USED = (
    "conflicts",
    "decisions",
    "propagations",
    "restarts",
    "peak_memory_mb",
    "measured_at",
    "log",
)


def timeless(rows):
    return [
        {
            key: value
            for key, value in row.items()
            if not key.endswith("_seconds")
            and not (key in USED[4:] or (key in USED and row["status"] == "timeout"))
        }
        for row in rows
    ]


def run_with(lab, settings):
    Path("own.py").write_text(OWN)
    Path("helper.py").write_text(HELPER.format(settings["times"]))
    return timeless(lab.run(TEMPLATE.format(**settings)))


@pytest.mark.parametrize("seed", range(4))
def test_random_edits_leave_no_trace(lab, monkeypatch, seed):
    chance = random.Random(seed)
    settings = {key: chance.choice(values) for key, values in CHOICES.items()}
    for step in range(6):
        for key in chance.sample(sorted(CHOICES), 2):
            settings[key] = chance.choice(CHOICES[key])
        monkeypatch.chdir(lab.folder)
        rows = run_with(lab, settings)
        (fresh := lab.folder / str(step)).mkdir()
        monkeypatch.chdir(fresh)
        assert rows == run_with(Lab(fresh), settings), settings


def test_nothing_rests_on_snakemakes_metadata_and_what_is_deleted_comes_back(lab):
    assert lab.snakemake(SMALL).returncode == 0
    shutil.rmtree(".snakemake")
    edited = SMALL.replace("[2, 3]", "[2, 4]")
    assert lab.snakemake(edited, "--rerun-triggers", "code").returncode == 0
    assert column(lab.rows("results/holes/runs.csv"), "holes") == ["2", "4"]

    shutil.rmtree("results/holes")
    assert lab.snakemake().returncode == 0
    (figure := Path("results/holes/figures/cactus.png")).unlink()
    assert "Nothing to be done" not in lab.snakemake(None, "--dry-run").stdout
    assert lab.snakemake().returncode == 0
    assert figure.exists() and len(lab.solver_runs()) == 3


def test_a_receipt_holds_while_its_files_are_as_written(lab):
    (file := Path("table.csv")).write_text("1")
    write_receipt("order", "ticket", [file])
    assert ticket_for("order") == "ticket" != ticket_for("another")
    file.write_text("2")
    assert ticket_for("order") != "ticket"


def test_a_retry_that_succeeded_stands(lab):
    source = "import os\nraise SystemExit(20 if os.path.exists('mended') else 3)"
    text = SMALL.replace("[minisat22]", f"{{flaky: {lab.script('flaky.py', source)}}}")
    rows = lab.run(text + "give_up_after: 1")
    assert [(r["status"], r["skipped_after"]) for r in rows] == [
        ("error", ""),
        ("skipped", "error"),
    ]
    Path("mended").touch()
    for options in ({"retry_errors": True}, {}):
        assert column(lab.run(text, **options), "status") == ["unsat"] * 2


def test_a_solver_that_sizes_itself_by_the_memory_limit_is_run_again(lab, monkeypatch):
    monkeypatch.setattr(CommandSolver, "adapts_to_memory_limit", True)
    text = SMALL.replace("[minisat22]", f"{{heap: {lab.script('a.py', 'raise SystemExit(20)')}}}")
    for megabytes, new in ((900, 2), (500, 2), (900, 0)):
        lab.run(f"{text}limits: {{memory_mb: {megabytes}}}")
        assert lab.new == new


def test_a_shortage_of_memory_is_forgotten(lab, monkeypatch):
    with monkeypatch.context() as short:
        short.setattr(memory, "_ALWAYS_FITS", 0)
        short.setattr(memory, "free_memory", lambda: 1)
        planned = set(lab.plan(SMALL).jobs)
        assert column(lab.run(SMALL), "status") == ["too-large"] * 2
    assert planned.isdisjoint(lab.plan(SMALL).jobs)
    assert column(lab.run(SMALL), "status") == ["unsat"] * 2


def test_a_time_pasted_from_the_results_means_the_same_moment(lab):
    (row, _) = lab.run(SMALL)
    shown = row["measured_at"]
    spellings = [shown, shown.replace("+00:00", " UTC"), shown.replace("+00:00", "")]
    program = "import sys; from cardlab.harness.config.scalars import moment; "
    program += "print([moment(each) for each in sys.argv[1:]])"
    east = os.environ | {"TZ": "EAST-9"}
    output = subprocess.check_output([sys.executable, "-P", "-c", program, *spellings], env=east)
    then = datetime.fromisoformat(shown).timestamp()
    assert json.loads(output) == [then, then, then - 9 * 3600]
    assert scalars.moment(shown) == then


def test_planning_harvests_nothing(lab, monkeypatch):
    text = (
        "experiments: {a: {family: maxsat, parameters: {size: 20, seed: [1, 2]}, encodings: bdd}}"
    )
    with monkeypatch.context() as planning:
        planning.setattr(maxsat, "harvest", lambda *_: pytest.fail("a solver ran"))
        lab.plan(text)
    assert set(column(lab.run(text), "suite")) == {"size=20 seed=1", "size=20 seed=2"}
