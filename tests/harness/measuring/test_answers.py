"""Optima, known answers, and answers that are held against each other."""

import itertools
import json
import random
from pathlib import Path

import pytest
from lab import column

from cardlab.formula.errors import InputError
from cardlab.harness.measuring.disagreements import mark_disagreements
from cardlab.harness.measuring.rows import Credit, Row, RunResult
from cardlab.harness.specs import Task
from cardlab.instances.family import Case

# The optimum is 9: at least two of the four, which cost 3, 6, 7 and 8.
COVER = "min: +3 x1 +6 x2 +7 x3 +8 x4 ;\n+1 x1 +1 x2 +1 x3 +1 x4 >= 2 ;\n"
FORBIDS_ALL = "def at_most(x, k, new_variable):\n    return [[]]\n"


def files(parameters, encodings="bdd", name="test", solvers="[minisat22]"):
    head = f"solvers: {solvers}\nexperiments:\n" if name == "test" else ""
    entry = f"family: files, parameters: {{{parameters}}}, encodings: {encodings}"
    return f"{head}  {name}: {{{entry}}}\n"


def notes():
    return " ".join(json.loads(Path("results/test/experiment.json").read_text())["notes"])


def test_a_dropped_objective_is_said_every_time(lab):
    Path("a.opb").write_text(COVER)
    for _ in range(2):
        (row,) = lab.run(files("paths: a.opb"))
        assert (row["status"], row["cost"]) == ("sat", "")
        assert "ignored in 1 of 1 files" in notes()


def test_the_objective_of_an_own_family_is_not_dropped_in_silence(lab):
    Path("mine.py").write_text(
        "def build(problem, size):\n    problem.minimize(problem.cnf.new_variables(size))\n"
    )
    lab.run(files("size: 2").replace("family: files", "family: mine.py"))
    assert "objective was ignored" in notes()


def test_optima_equal_those_of_brute_force(lab):
    rng, expected = random.Random(1), {}
    for number, sense in enumerate(("min", "max")):
        costs, sizes = ([rng.randint(-9, 20) for _ in range(8)] for _ in range(2))
        objective, row = (
            " ".join(f"{w:+} x{i}" for i, w in enumerate(ws, 1)) for ws in (costs, sizes)
        )
        Path(f"{number}.opb").write_text(f"{sense}: {objective} ;\n{row} = {sum(sizes[:3])} ;\n")
        values = [
            sum(itertools.compress(costs, bits))
            for bits in itertools.product((0, 1), repeat=8)
            if sum(itertools.compress(sizes, bits)) == sum(sizes[:3])
        ]
        expected[f"{number}.opb"] = "sat", str(min(values) if sense == "min" else max(values))
    Path("2.wcnf").write_text("h 1 2 0\n4 -1 0\n5 -2 0\n3 -1 3 0\n2 -3 0\n")
    Path("3.opb").write_text(COVER + "-1 x1 -1 x2 -1 x3 -1 x4 >= -1 ;\n")
    Path("4.cnf").write_text("p cnf 1 1\n1 0\n")
    expected |= {"2.wcnf": ("sat", "5"), "3.opb": ("unsat", ""), "4.cnf": ("sat", "")}
    text = "repetitions: 2\n" + files("paths: '[0-4].*', objective: optimise", "[adder, auto]")
    for _ in range(2):
        rows = lab.run(text)
        assert [(r["status"], r["cost"]) for r in rows] == [expected[r["instance"]] for r in rows]
    assert (len(rows), lab.new) == (20, 0)


def test_encodings_that_differ_only_in_the_bounds_share_no_run(lab):
    Path("a.opb").write_text("min: +3 x1 +6 x2 +7 x3 ;\n+1 x1 +1 x2 >= 1 ;\n+1 x2 +1 x3 >= 1 ;\n")
    rows = lab.run(files("paths: a.opb, objective: optimise", "[adder, bdd]"))
    assert (column(rows, "cost"), lab.new) == (["6", "6"], 2)


def test_a_race_optimises(lab):
    Path("a.opb").write_text(COVER)
    text = "budget: 0.5\n" + files("paths: a.opb, objective: optimise", "[adder, bdd]")
    rows = lab.run(text)
    assert {(row["status"], row["cost"]) for row in rows} == {("sat", "9")}


def test_a_timeout_keeps_the_best_value_found(lab):
    Path("a.opb").write_text("min: +3 x1 +6 x2 ;\n+1 x1 +1 x2 >= 1 ;\n")
    once = lab.script(
        "once.py",
        "import os\nwhile os.path.exists('called'): pass\n"
        "open('called', 'w')\nprint('s SATISFIABLE\\nv -1 2 0')",
    )
    text = files("paths: a.opb, objective: optimise", solvers=f"{{once: {once}}}")
    (row,) = lab.run("limits: {cpu_seconds: 0.5}\n" + text)
    assert (row["status"], row["cost"]) == ("timeout", "6")


def test_the_worse_of_two_optima_is_wrong(lab):
    Path("a.opb").write_text("min: +3 x1 +6 x2 ;\n+1 x1 +1 x2 >= 1 ;\n")
    early = lab.script(
        "early.py",
        "import os\nprint('s UNSATISFIABLE' if os.path.exists('called') else "
        "'s SATISFIABLE\\nv -1 2 0')\nopen('called', 'w')",
    )
    solvers = f"{{early: {early}, right: minisat22}}"
    early, right = lab.run(files("paths: a.opb, objective: optimise", solvers=solvers))
    assert (early["status"], right["status"]) == ("wrong", "sat")
    assert early["detail"] == "gave the optimum 6, but right with bdd found 3"


@pytest.mark.parametrize(("maximise", "expected"), [(False, "wrong"), (True, "sat")])
def test_a_better_model_refutes_an_optimum_even_from_a_timeout(maximise, expected):
    task = Task(Case("a", {}), "bdd", "none", "solver", 0)
    results = [
        RunResult(each, answer=each, best=best, credit=Credit.CHECKED_MODEL, maximise=maximise)
        for each, best in (("sat", 7), ("timeout", 5))
    ]
    mark_disagreements([Row(task, result) for result in results])
    assert [result.status for result in results] == [expected, "timeout"]


def test_runs_are_held_against_the_known_answers_without_running_again(lab):
    Path("a.opb").write_text(COVER)
    for objective, statuses in {
        "optimise": {"9": "sat", "sat": "sat", "8": "wrong", "10": "wrong", "unsat": "wrong"},
        "ignore": {"8": "sat", "unsat": "wrong", "": "sat"},
    }.items():
        for at, (answer, status) in enumerate(statuses.items()):
            Path("answers.csv").write_text(f"file,answer\na.opb,{answer}\n")
            (row,) = lab.run(files(f"paths: a.opb, objective: {objective}, answers: answers.csv"))
            assert (row["status"], lab.new) == (status, at == 0), answer


def test_a_wrong_unsat_is_refuted_by_a_model_in_another_experiment(lab):
    Path("a.opb").write_text(COVER)
    Path("renamed.opb").write_text(f"* the same problem\n{COVER}")
    Path("strict.py").write_text(FORBIDS_ALL)
    alone = files("paths: a.opb", "strict.py")
    assert column(lab.run(alone), "status") == ["unsat"]
    (row,) = lab.run(alone + files("paths: renamed.opb, objective: optimise", name="next"))
    assert row["status"] == "wrong"
    assert "renamed.opb in next found a model" in row["detail"]
    assert column(lab.rows("results/next/runs.csv"), "status") == ["sat"]


def test_objective_takes_one_value(lab):
    Path("a.opb").write_text(COVER)
    with pytest.raises(InputError, match="objective: this takes one value"):
        lab.load(files("paths: a.opb, objective: [ignore, optimise]"))
