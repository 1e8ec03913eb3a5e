import json
import shutil
import time
from datetime import datetime
from pathlib import Path

import pytest
from lab import column

from cardlab.formula.errors import InputError
from cardlab.harness.measuring.journal import Journal
from cardlab.harness.measuring.records import FormulaRecord, RunRecord
from cardlab.harness.measuring.rescoring import rescored
from cardlab.harness.planning import plan
from cardlab.harness.storage import to_json

STORED = Path(__file__).parent / "stored" / "format-1"
LIBRARIES = {"python-sat": "1.9.dev24", "numpy": "2.4.6", "pindakaas": "0.6.1", "pypblib": "0.0.4"}
BASE = """
limits: {cpu_seconds: 10}
give_up_after: never
solvers: [minisat22]
experiments:
  holes: {family: pigeonhole, parameters: {holes: [2, 3, 7]}, encodings: [sequential]}
"""
# This takes the place of the experiment that verifies own encodings, which is slow.
UNVERIFIED = "  own-encodings: {kind: sizes, parameters: {n: 3}, encodings: bdd}"
PAIRWISE = """
from itertools import combinations

def at_most(x, k, new_variable):
    for chosen in combinations(x, k + 1):
        yield [-literal for literal in chosen]
"""


@pytest.mark.parametrize(
    ("old", "new", "runs"),
    [
        ("holes: {family", "renamed: {family", 0),
        ("[2, 3, 7]", "[2, 3, 4, 7]", 1),
        ("[sequential]", "[sequential, binomial]", 3),
        ("[minisat22]", "[minisat22, glucose4]", 3),
        ("cpu_seconds: 10", "cpu_seconds: 20", 0),
        ("never", "never\nrepetitions: 2", 3),
    ],
)
def test_an_edit_runs_the_new_cells_alone(lab, old, new, runs):
    before = lab.run(BASE)
    after = lab.run(BASE.replace(old, new))
    assert lab.new == runs
    assert set(column(before, "cpu_seconds")) <= set(column(after, "cpu_seconds"))


def test_raising_a_limit_reruns_what_hit_it_and_lowering_it_rescores(lab):
    tight = BASE.replace("cpu_seconds: 10", "conflicts: 200")
    assert column(lab.run(tight), "status") == ["unsat", "unsat", "timeout"]
    assert (column(lab.run(BASE), "status"), lab.new) == (["unsat"] * 3, 1)
    for limit, status in (("conflicts: 100", "timeout"), ("memory_mb: 1", "memout")):
        rows = lab.run(BASE.replace("cpu_seconds: 10", limit))
        assert (rows[-1]["status"], lab.new) == (status, 0)
    rows = lab.run(BASE.replace("cpu_seconds: 10", "max_clauses: 50"))
    assert (column(rows, "status"), lab.new) == (["unsat", "unsat", "too-large"], 0)


def test_the_cpu_limit_is_raised_and_lowered(lab):
    source = "import time\nwhile time.process_time() < 0.6: pass\nprint('s UNSATISFIABLE')"
    text = BASE.replace("[minisat22]", f"{{slow: {lab.script('slow.py', source)}}}")
    text = text.replace("[2, 3, 7]", "2")
    for limit, status, new in ((0.3, "timeout", 1), (5, "unsat", 1), (0.5, "timeout", 0)):
        (row,) = lab.run(text.replace("cpu_seconds: 10", f"cpu_seconds: {limit}"))
        assert (row["status"], lab.new) == (status, new)


def test_editing_an_encoder_reruns_the_formulas_that_change(lab):
    text = BASE.replace("[sequential]", "[sequential, {file: mine.py}]") + UNVERIFIED
    edits = [("", 6), ("# a comment\n", 0), ("    if len(x) == 8: new_variable()\n", 1)]
    for edit, new in edits:
        Path("mine.py").write_text(PAIRWISE + edit)
        assert (set(column(lab.run(text), "status")), lab.new) == ({"unsat"}, new)


def test_replacing_a_solver_reruns_that_solver(lab):
    for comment, new in (("# one", 6), ("# one", 0), ("# two", 3)):
        mine = lab.script("mine.py", f"print('s UNSATISFIABLE') {comment}")
        lab.run(BASE.replace("[minisat22]", f"{{minisat: minisat22, mine: {mine}}}"))
        assert lab.new == new


def test_errors_are_retried_on_request(lab):
    crash = lab.script("crash.py", "raise SystemExit(3)")
    text = BASE.replace("[minisat22]", f"{{minisat: minisat22, crash: {crash}}}")
    for options, new in (({}, 6), ({}, 0), ({"retry_errors": True}, 3)):
        assert column(lab.run(text, **options), "status").count("error") == 3
        assert lab.new == new


def test_measuring_afresh(lab):
    lab.run(BASE)
    afresh = f"measured_after: {datetime.now().isoformat()}\n{BASE}"
    for new in (3, 0):
        lab.run(afresh)
        assert lab.new == new


def test_a_torn_last_line_loses_that_run_alone(lab):
    lab.run(BASE)
    (file,) = Path("results/journal").glob("*.jsonl")
    file.write_bytes(file.read_bytes()[:-40])
    assert (column(lab.run(BASE), "status"), lab.new) == (["unsat"] * 3, 1)


def test_a_later_format_is_refused(tmp_path):
    record = {"key": "a" * 32, "format": 2, "time": time.time()}
    (tmp_path / "later.jsonl").write_text(json.dumps(record) + "\n")
    with pytest.raises(InputError, match="upgrade cardlab"):
        Journal(tmp_path).find(RunRecord, "a" * 32)


def test_the_stored_journal_of_format_1_opens_whole():
    journal = Journal(STORED / "journal")
    lines = (STORED / "journal" / "sample.jsonl").read_text().splitlines()
    for stored in map(json.loads, lines):
        (record,) = journal.find(RunRecord if "cell" in stored else FormulaRecord, stored["key"])
        stored["limits"]["encode_seconds"] = None
        assert stored.items() <= to_json(record).items()
        assert rescored(record, record.limits).status == stored["status"]


def test_the_stored_journal_of_format_1_spares_its_runs(lab, monkeypatch):
    """Fails if keys or hashes change, which would make users measure everything again."""
    from cardlab.solvers.pysat_solver import PysatSolver

    # The real identity differs between platforms and between releases of python-sat.
    monkeypatch.setattr(PysatSolver, "identity", lambda self: "stored")
    shutil.copytree(STORED / "journal", "results/journal")
    rows, stored = lab.run((STORED / "lab.yaml").read_text()), lab.rows(STORED / "runs.csv")
    assert lab.new == 0
    assert set(column(rows, "timing")) == {"python"}
    for name in stored[0]:
        assert column(rows, name) == column(stored, name), name


@pytest.mark.parametrize("release", ["8e7e8cb", "0548da7"])
@pytest.mark.parametrize("same_libraries", [True, False])
def test_an_upgrade_keeps_the_stored_times(lab, monkeypatch, release, same_libraries):
    """The three orders give one formula here, and each must get its own times back."""
    from cardlab.solvers.pysat_solver import PysatSolver

    libraries = LIBRARIES if same_libraries else LIBRARIES | {"numpy": "9"}
    monkeypatch.setattr(PysatSolver, "identity", lambda self: "stored")
    monkeypatch.setattr(plan, "_library_versions", lambda: libraries)
    folder = STORED.parent / release
    shutil.copytree(folder / "journal", "results/journal")
    stored, before = lab.rows(folder / "runs.csv"), None
    for code in ("this release", "the next"):
        monkeypatch.setattr(plan, "source_digest", lambda *_, code=code: code)
        rows = lab.run((folder / "lab.yaml").read_text())
        assert rows == (before := before or rows)
    kept = [row for row, old in zip(rows, stored, strict=True) if old.items() <= row.items()]
    # With other libraries, only the twin that made the run can be told from the rest.
    assert set(column(kept, "encoding")) >= set(
        column(stored[2 : None if same_libraries else 3], "encoding")
    )


def test_an_edited_encoding_is_timed_again_even_if_its_formula_stays(lab):
    text = BASE.replace("[sequential]", "[mine.py]").replace("[2, 3, 7]", "3")
    spin = "    import time\n    while len(x) == 4 and time.process_time() < 0.2: pass\n"
    text += UNVERIFIED
    for edit, slow in ((spin, True), ("", False)):
        Path("mine.py").write_text(PAIRWISE + edit)
        (row,) = lab.run(text)
        assert (float(row["encode_seconds"]) > 0.1) == slow
