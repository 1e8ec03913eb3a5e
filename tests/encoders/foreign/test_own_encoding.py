import itertools
import pickle
import random
import sys
from pathlib import Path

import pytest
from pysat.solvers import Solver

from cardlab import Formula, Problem, at_most, between, encode
from cardlab.encoders.catalogue import resolve
from cardlab.encoders.checks.verify import verify, verify_weighted
from cardlab.encoders.encoding import Size
from cardlab.encoders.foreign.user_file import files_of
from cardlab.formula.errors import InputError, UnsupportedError

EXAMPLE = Path(__file__).resolve().parents[3] / "examples" / "block_counter.py"
HEAD = "def at_most(x, k, new):\n    "
PAIRWISE = HEAD + "print('hello'); return [[-a, -b] for a in x for b in x if a < b]\n"


@pytest.mark.parametrize("block", [1, 2, 3])
def test_the_example_is_correct_and_arc_consistent(block):
    encoding = pickle.loads(pickle.dumps(resolve("mine", {"block": block}, EXAMPLE)))
    assert encoding.name == "mine"
    assert all(verify(encoding, k, [5, 8, 21]).arc_consistent for k in (1, 2, 3))


def test_a_path_names_the_file():
    assert at_most(Formula(), range(1, 9), 2, EXAMPLE) == "block_counter"


def test_size_is_counted_unless_the_file_gives_it(tmp_path, capsys):
    file = tmp_path / "mine.py"
    file.write_text(PAIRWISE.replace("\n", "\r\n"), encoding="utf-8-sig")
    assert resolve(str(file)).counted_by_building
    assert resolve(str(file)).size(5, 0, 1) == Size(10, 0)
    assert capsys.readouterr().out == ""
    file.write_text(PAIRWISE + "def size(n, k): return n * (n - 1) // 2, 0")
    assert resolve(str(file)).size(10**6, 0, 1) == Size(499_999_500_000, 0)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("", "must define a function at_most"),
        ("def at_most(x, k): pass", "must define a function at_most"),
        ("def at_most(", "SyntaxError.*line 1"),
        ("import no_such_module", "line 1 .*ModuleNotFoundError"),
        (HEAD + "yield [1 // 0]", r"mine.py, line 2 \(at most 1 of 4\): ZeroDivisionError"),
        (HEAD + "raise SystemExit(3)", "line 2 .*SystemExit"),
        (HEAD + "pass", "returned nothing"),
        (HEAD + "yield [1, 0]", "0 is not a literal"),
        (HEAD + "yield [1.0]", "must be an integer"),
        (HEAD + "yield -1", "expected a list of literals"),
        (HEAD + "yield [new() + 1]", "variable 6 is neither an input nor"),
        (PAIRWISE + "def size(n, k): return 5, 0", "says 5 clauses .* makes 6"),
    ],
)
def test_faults_name_the_file_and_leave_the_formula_alone(tmp_path, code, message):
    (file := tmp_path / "mine.py").write_text(code)
    formula = Formula()
    with pytest.raises(InputError, match=message):
        at_most(formula, [1, 2, 3, 4], 1, str(file))
    assert (formula.num_variables, formula.num_clauses) == (0, 0)


def test_missing_file_and_misspelt_parameter(tmp_path):
    with pytest.raises(InputError, match="cannot read .*py"):
        resolve("mine", {}, tmp_path / "absent.py")
    with pytest.raises(InputError, match="did you mean 'block'"):
        resolve("mine", {"blocks": 3}, EXAMPLE)


def test_not_implemented_means_unsupported(tmp_path):
    (file := tmp_path / "mine.py").write_text(HEAD + "raise NotImplementedError('k = 1 only')")
    with pytest.raises(UnsupportedError, match="k = 1 only"):
        resolve(str(file)).size(9, 0, 2)


def with_helper(folder, copies):
    """Pairwise, each clause so many times over; the number comes from a lazily imported helper."""
    (folder / "parts").mkdir(parents=True, exist_ok=True)
    (folder / "parts" / "__init__.py").write_text("from . import deep\n")
    (folder / "parts" / "deep.py").write_text(f"import random\nCOPIES = {copies}\n")
    (folder / "helper.py").write_text("def copies():\n import parts\n return parts.deep.COPIES\n")
    (folder / "random.py").write_text("raise SystemExit('not the standard library')")
    (folder / "mine.py").write_text(
        "import numpy, cardlab\nfrom helper import copies\n"
        + HEAD
        + "return [[-a, -b] for a in x for b in x if a < b] * copies()\n"
    )
    return folder / "mine.py"


def test_each_encoding_imports_its_own_helpers_as_they_are_now(tmp_path):
    first, second = (resolve(with_helper(tmp_path / str(copies), copies)) for copies in (1, 2))
    assert [each.size(4, 0, 1).clauses for each in (first, second)] == [6, 12]
    assert resolve(with_helper(tmp_path / "1", 3)).size(4, 0, 1).clauses == 18
    assert "helper" not in sys.modules


def test_the_files_of_an_encoding_include_what_it_imports_lazily(tmp_path):
    files = [str(file.relative_to(tmp_path)) for file in files_of(with_helper(tmp_path, 1))]
    assert files == ["mine.py", "helper.py", "parts/__init__.py", "parts/deep.py"]


def test_helpers_are_found_where_the_encoding_looks_for_them(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "lib").mkdir()
    (helper := tmp_path / "lib" / "far_helper.py").write_text("")
    (file := tmp_path / "mine.py").write_text(
        f"import sys, importlib\nsys.path.append({str(helper.parent)!r})\n"
        + HEAD
        + "importlib.import_module('far_helper')"
    )
    assert files_of(file) == [file, helper]


WEIGHTED_EXAMPLE = EXAMPLE.with_name("partial_sums.py")
COVERS = """
from itertools import combinations
def weighted_at_most(x, weights, k, new, slack=0):
    assert x == list(range(1, len(x) + 1)) and all(1 <= w <= k for w in weights)
    assert sum(weights) > k
    for size in range(len(x) + 1):
        for true in combinations(x, size):
            if sum(weights[i - 1] for i in true) > k + slack:
                yield [-i for i in true]
"""


@pytest.mark.parametrize("seed", range(40))
def test_a_weighted_encoding_gets_the_normal_form_of_any_constraint(tmp_path, seed):
    (covers := tmp_path / "covers.py").write_text(COVERS)
    draw = random.Random(seed)
    x = [draw.choice([-1, 1]) * draw.randint(1, 6) for _ in range(7)]
    weights = [draw.randint(-9, 12) for _ in x] if seed % 5 else [1] * len(x)
    lower, upper = sorted(sum(w for w in weights if draw.random() < 0.5) for _ in range(2))
    conditions = draw.sample([7, -8, 1], seed % 3)
    for file in (covers, WEIGHTED_EXAMPLE):
        formula = Formula(8)
        between(formula, x, lower, upper, file, weights=weights, only_if=conditions or None)
        with Solver("minisat22") as solver:
            formula.add_to(solver)
            for true in itertools.product(*((-v, v) for v in range(1, 9))):
                total = sum(w for literal, w in zip(x, weights, strict=True) if literal in true)
                allowed = lower <= total <= upper or not set(conditions) <= set(true)
                assert solver.solve(true) == allowed


def test_each_function_takes_its_own_constraints_and_parameters(tmp_path):
    (file := tmp_path / "both.py").write_text(
        COVERS + "def at_most(x, k, new, copies=1): return [[-a for a in x[: k + 1]]] * copies"
    )
    problem = Problem()
    problem.at_most([1, 2, 3, 4], 2)
    problem.at_most([1, 2, 3, 4], 5, weights=[4, 2, 2, 1], tag="load")
    covers = [[-1, -2], [-1, -3], [-1, -2, -3], [-1, -2, -4], [-1, -3, -4], [-1, -2, -3, -4]]
    assert list(encode(problem, file, copies=2, slack=0)) == [[-1, -2, -3]] * 2 + covers
    mixed = {"name": "per-tag", "tags": {"load": file}, "otherwise": "binomial"}
    assert sorted(encode(problem, mixed)) == sorted(
        covers + [list(each) for each in itertools.combinations([-1, -2, -3, -4], 3)]
    )
    with pytest.raises(InputError, match="did you mean 'slack'"):
        resolve(file, {"slak": 1})


def test_verify_measures_weighted_encodings_even_of_exponential_size(tmp_path):
    assert verify_weighted(resolve(WEIGHTED_EXAMPLE)).arc_consistent
    (file := tmp_path / "covers.py").write_text(COVERS)
    assert verify_weighted(resolve(file)).correct
    assert verify_weighted(resolve(file, {"slack": 1})).counterexample.endswith("is allowed")
    file.write_text(COVERS.replace("> k + slack", "> k or k in weights and len(true) == 1"))
    assert verify_weighted(resolve(file)).counterexample.endswith("is forbidden")


def test_a_fault_in_a_weighted_encoding_names_the_constraint(tmp_path):
    (file := tmp_path / "mine.py").write_text("def weighted_at_most(x, w, k, new): yield [w[9]]")
    with pytest.raises(InputError, match=r"line 1 \(weights 4,2,2,1 at most 5\): IndexError"):
        at_most(Formula(), [1, 2, 3, 4], 5, file, weights=[2, 4, 1, 2])
    file.write_text("def weighted_at_most(x, k, new): pass")
    with pytest.raises(InputError, match=r"weighted_at_most\(literals, weights, k, new_variable\)"):
        resolve(file)
