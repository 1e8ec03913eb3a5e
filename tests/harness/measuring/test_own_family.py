import re
import shutil
from pathlib import Path

import pytest
from lab import column

import cardlab
from cardlab.formula.errors import InputError
from cardlab.harness import measure
from cardlab.harness.storage import PACKAGE

HOLES = """
import helper

def build(problem, size, spare=0):
    sits = problem.cnf.fresh(size + helper.MORE - spare, size)
    problem.cnf.add_rows(sits)
    for hole in sits.T:
        problem.at_most(hole, 1)
    return "sat" if spare >= helper.MORE else "unsat"
"""


def experiment(parameters, file="mine.py", more=""):
    return f"""
solvers: [minisat22]
{more}
experiments:
  test: {{family: {file}, parameters: {{{parameters}}}, encodings: [sequential, binomial]}}
"""


def test_sweeps_give_columns_and_an_edit_runs_the_instances_that_change(lab):
    Path("Mine.py").write_text(HOLES)
    text = experiment("size: [3, 4], spare: [0, 1]", "Mine.py")
    for helper, statuses, new in (
        ("MORE = 1", ["unsat", "sat"], 8),
        ("MORE = 1  # a comment", ["unsat", "sat"], 0),
        ("MORE = 2", ["unsat", "unsat"], 4),
    ):
        Path("helper.py").write_text(helper)
        rows = lab.run(text)[::2]
        assert (column(rows, "status"), lab.new) == (statuses * 2, new)
    assert [(r["family"], r["size"], r["spare"]) for r in rows[1:3]] == [
        ("Mine", "3", "1"),
        ("Mine", "4", "0"),
    ]


def test_a_job_refuses_a_file_that_changed_after_planning(lab):
    Path("mine.py").write_text("def build(problem, size): problem.cnf.add_clause([size])")
    job, *_ = lab.plan(experiment("size: 3"), on_cluster=True).jobs
    Path("mine.py").write_text("def build(problem, size): problem.cnf.add_clause([-size])")
    with pytest.raises(InputError, match="mine.py has changed"):
        measure.measure(job)


def test_the_example_is_raced_at_auto_sizes_with_new_seeds(lab):
    shutil.copy(PACKAGE / "examples" / "colouring.py", "mine.py")
    with open("mine.py", "a") as file:
        file.write("SIZES = [12, 6]\n")
    rows = lab.run(experiment("size: auto", more="budget: 20s").replace(", binomial", ""))
    assert set(column(rows, "status")) <= {"sat", "timeout"}
    assert set(column(rows, "size")) == {"6", "12"} and len(set(column(rows, "seed"))) > 1


def test_the_manual_s_example_runs(lab):
    page = (PACKAGE / "docs" / "families.md").read_text(encoding="utf-8")
    source, text = re.search(r"```python\n(.*?)```.*?```yaml\n(.*?)```", page, re.DOTALL).groups()
    Path("cover.py").write_text(source)
    rows = lab.run(text.replace("auto", "10"), budget="none")
    assert len(rows) == 6 and set(column(rows, "status")) <= {"sat", "unsat"}


def test_parameters_arrive_typed_under_their_own_names(lab):
    Path("mine.py").write_text(
        "def build(problem, size, N, ratio=4, code='a', planted=False, clauses=1, **more):\n"
        "    assert (N, code, planted, clauses, more) == (2, '007', True, 9, {'x': 'y'})\n"
        "    assert ratio in (4.25, 4.5) and type(N) is int\n"
        "    problem.cnf.add_clause([1])\n"
    )
    written = "size: 1, N: 2, code: 007, planted: yes, clauses: 9, x: y"
    lab.run(experiment(written + ", ratio: {from: 4.25, to: 4.5, step: 0.25}"))
    runs = cardlab.load_runs()
    assert runs["status"].tolist() == ["sat"] * 4
    assert set(zip(runs["clauses"], runs["clauses_"], runs["planted_"], strict=True)) == {
        (1, 9, True)
    }


def test_the_global_generators_are_seeded(lab):
    Path("mine.py").write_text(
        "import random, numpy\n"
        "def build(problem, size, seed):\n"
        "    problem.cnf.add_clause([random.randint(1, 999), numpy.random.randint(1, 999)])\n"
    )
    a, b, c, d = column(lab.run(experiment("size: 1, seed: [1, 2]")), "formula_hash")
    assert a == b != c == d


@pytest.mark.parametrize(
    ("body", "status", "detail"),
    [
        ("1 / 0", "error", "mine.py, line 3 (size=2): ZeroDivisionError"),
        ("problem.at_most([0], 1)", "error", "mine.py, line 3 (size=2): "),
        ("return True", "error", "build returned True"),
        ("return type(problem)()", "error", "build returned a Problem"),
        ("problem.cnf.add_clause([random.Random().randint(1, 10**9)])", "error", "two calls"),
        ("raise NotImplementedError", "unsupported", "does not support size=2"),
        ("problem.cnf.add_clause([1]); return 'UNSAT'", "wrong", "is unsatisfiable"),
    ],
)
def test_a_faulty_instance_is_reported(lab, body, status, detail):
    Path("mine.py").write_text(f"import random\ndef build(problem, size):\n    {body}\n")
    row, _ = lab.run(experiment("size: 2"))
    assert row["status"] == status and detail in row["detail"]


@pytest.mark.parametrize(
    ("source", "parameters", "message"),
    [
        ("x = 1", "size: 1", "must define a function build"),
        ("def build(problem, n): pass", "size: 1", "not `size`"),
        ("def build(problem, size)", "size: 1", "SyntaxError.*line 1"),
        ("def build(problem, size, depth): pass", "size: 1", "depth: mine needs this"),
        ("def build(problem, size, depth=1): pass", "size: 1, deph: 2", "'deph'.*depth"),
        ("def build(problem, size): pass\nSIZES = 5", "size: 1", "SIZES must be a list"),
    ],
)
def test_a_faulty_file_stops_the_run_before_it_starts(lab, source, parameters, message):
    Path("mine.py").write_text(source)
    with pytest.raises(InputError, match=f"lab.yaml, line 5: .*{message}"):
        lab.load(experiment(parameters))


def test_a_file_named_like_a_built_in_family_is_not_taken_for_it(lab):
    Path("sudoku.py").write_text("def build(problem, size): pass")
    assert lab.load(experiment("size: 1", "sudoku.py")).experiments[0].family == "sudoku.py"


def test_files_are_sorted_by_the_numbers_in_their_names(lab):
    for n in (100, 20, 3):
        Path(f"n{n}.cnf").write_text(f"p cnf {n} 1\n{n} 0\n")
    rows = lab.run(experiment("paths: '*.cnf'", "files"))
    assert column(rows[::2], "instance") == ["n3.cnf", "n20.cnf", "n100.cnf"]


@pytest.mark.parametrize(
    ("argument", "written", "expected"),
    [
        ("p: str", "[01, 1, 001]", ["01", "1", "001"]),
        ("p", "['01', '1', '001']", ["01", "1", "001"]),
        ("p", "[1.1, 1.10]", ["1.1", "1.10"]),
        ("p", "'007'", ["007"]),
        ("p", "[0.10, '2', {from: 3, to: 4}]", [0.1, 2, 3, 4]),
        ("p=4", "['4.50', 4.5]", [4.5]),
    ],
)
def test_text_that_looks_like_a_number_stays_apart(lab, argument, written, expected):
    (lab.folder / "mine.py").write_text(f"def build(problem, size, {argument}): pass")
    text = f"""
    solvers: {{"01": minisat22, "1": minisat22}}
    experiments:
      test:
        family: mine.py
        parameters: {{size: 1, p: {written}}}
        encodings: [{{name: bdd, label: 1.1}}, {{name: bdd, label: 1.10}}]
    """
    (experiment,) = lab.load(text).experiments
    assert [case.parameters["p"] for case in experiment.cases] == expected
    assert (list(experiment.encodings), list(experiment.solvers)) == (["1.1", "1.10"], ["01", "1"])
