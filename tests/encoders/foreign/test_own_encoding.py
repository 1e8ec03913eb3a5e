import pickle
import sys
from pathlib import Path

import pytest

from cardlab import Formula, at_most
from cardlab.encoders.catalogue import resolve
from cardlab.encoders.checks.verify import verify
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
