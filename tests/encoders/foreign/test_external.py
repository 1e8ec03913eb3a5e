"""Programs as encodings: two real ones, and scripts that fail in each way."""

import itertools
import os
import random
import shutil
from pathlib import Path

import pytest
from pysat.solvers import Solver

import cardlab
from cardlab.encoders.catalogue import resolve
from cardlab.encoders.checks.verify import verify
from cardlab.formula.errors import InputError, UnsupportedError
from cardlab.harness.config.choices import encoding_variants

EXAMPLE = Path(__file__).resolve().parents[3] / "examples/pblib_encoder.py"
PBLIB = {"name": "pblib", "command": ["{python}", str(EXAMPLE), "{opb}", "{cnf}"]}
MINISAT_PLUS = {"command": "minisat+ {opb} -cnf={cnf}", "same_variables": False}
needs_minisat_plus = pytest.mark.skipif(not shutil.which("minisat+"), reason="needs minisat+")


def script(folder, body, name="rival"):
    (folder / name).write_text(f"#!/bin/sh\n{body}\n")
    (folder / name).chmod(0o755)
    return {"command": [f"./{name}", "{opb}", "{cnf}"], "folder": folder}


def one_of_three():
    problem = cardlab.Problem()
    problem.exactly([1, 2, 3], 1, tag="choice")
    return problem


def models(formula, n):
    with Solver("minisat22") as solver:
        formula.add_to(solver)
        signs = itertools.product(*((-x, x) for x in range(1, n + 1)))
        return {each for each in signs if solver.solve(each)}


@pytest.mark.parametrize("seed", range(6))
def test_pblib_keeps_the_models_of_a_problem(seed):
    pytest.importorskip("pypblib")
    draw, problem = random.Random(seed), cardlab.Problem(cardlab.Formula(7))
    weights = [draw.choice([-5, -2, 1, 3, 4, 9]) for _ in range(5)]
    problem.between([1, -2, 3, 4, 5], 1, 9, weights=weights, only_if=6, tag="load")
    problem.exactly([1, 2, -3, 6], 2)
    expected = {
        x
        for x in itertools.product(*((-v, v) for v in range(1, 8)))
        if sum(v in x for v in (1, 2, -3, 6)) == 2
        and (
            -6 in x
            or 1 <= sum(w for v, w in zip([1, -2, 3, 4, 5], weights, strict=True) if v in x) <= 9
        )
    }
    assert models(cardlab.encode(problem, PBLIB), 7) == expected
    mixed = {"name": "per-tag", "tags": {"load": PBLIB}, "otherwise": "totalizer"}
    assert models(cardlab.encode(problem, mixed), 7) == expected


def test_verify_tells_a_correct_program_from_a_wrong_one(tmp_path):
    pytest.importorskip("pypblib")
    assert verify(resolve(PBLIB), 2, [6]).arc_consistent
    lenient = script(tmp_path, "printf 'p cnf 6 1\\n-1 -2 -3 0\\n' > $2")
    assert "is allowed" in verify(resolve(lenient), 2, [6]).counterexample


@needs_minisat_plus
def test_minisat_plus_gives_a_formula_or_refutes_while_it_parses():
    problem = one_of_three()
    assert len(models(cardlab.encode(problem, MINISAT_PLUS), 3)) == 3
    problem.cnf.add_clauses([[1], [2]])
    assert list(cardlab.encode(problem, MINISAT_PLUS)) == [[]]


def test_a_program_that_renumbers_is_refused_where_its_models_would_be_read(tmp_path):
    entry = script(tmp_path, "exit 1") | {"same_variables": False}
    with pytest.raises(UnsupportedError, match="same_variables: false"):
        verify(resolve(entry), 1, [4])
    with pytest.raises(UnsupportedError, match="same_variables: false"):
        cardlab.solve(one_of_three(), encoding=entry)
    with pytest.raises(InputError, match="per-tag cannot use it"):
        resolve({"name": "per-tag", "tags": {"choice": entry}})


def test_auxiliaries_do_not_take_the_numbers_of_variables_that_only_the_objective_has(tmp_path):
    problem = one_of_three()
    problem.minimize([4, 5])
    entry = script(tmp_path, "printf 'p cnf 4 2\\n4 0\\n-4 1 0\\n' > $2")
    assert list(cardlab.encode(problem, entry)) == [[6], [-6, 1]]


def test_without_a_cnf_placeholder_the_formula_is_printed_and_names_stay_text(tmp_path):
    name = "my rival; $(touch x) 'a'"
    entry = script(tmp_path, "echo busy >&2; printf 'c hello\\np cnf 3 1\\n1 -2 0\\n'", name)
    entry["command"].pop()
    assert list(cardlab.encode(one_of_three(), entry)) == [[1, -2]]
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_child_that_outlives_the_program_is_not_waited_for(tmp_path):
    os.mkfifo(gate := tmp_path / "gate")
    entry = script(tmp_path, "cat gate & printf 'c---\\r\\np cnf 3 1\\r\\n1 0\\r\\n' > $2")
    assert list(cardlab.encode(one_of_three(), entry)) == [[1]]
    gate.write_text("")  # blocks unless the child is still there, and lets it end


@pytest.mark.parametrize("exit_code", [0, 1])
def test_a_message_in_place_of_the_printed_formula_is_shown(tmp_path, exit_code):
    entry = script(tmp_path, f"echo cannot open it; exit {exit_code}")
    entry["command"].pop()
    with pytest.raises(InputError, match=": cannot open it$"):
        cardlab.encode(one_of_three(), entry)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("exit 3", "ended with exit code 3"),
        ("kill -SEGV $$", "killed by signal 11"),
        ("true", "wrote no formula"),
        (": > $2", "wrote no formula"),
        ("echo '1 2 0' > $2", "where the header"),
        ("printf 'p cnf 3 2\\n1 2 0\\n' > $2", "wrote 1 clauses under a header that says 2"),
        ("printf 'p cnf 3 1\\n1 2' > $2", "broken formula, line 2"),
        ("printf 'p cnf 3 1\\n1 two 0\\n' > $2", "broken formula, line 2"),
        ("printf 'p cnf 3 1\\nk 2 1 2 3 0\\n' > $2", "not clauses"),
    ],
)
def test_a_failure_gives_its_cause_and_what_the_program_printed(tmp_path, body, cause):
    with pytest.raises(InputError, match=f"^rival .*{cause}.*: last words$"):
        cardlab.encode(one_of_three(), script(tmp_path, f"echo last words; {body}"))


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"command": "./absent {opb}"}, "'./absent' is missing"),
        ({"command": "{python} absent.py {opb}"}, "absent.py is missing"),
        ({"command": "cat {cnf}"}, "needs {opb}"),
        ({"command": "cat {opb} {cfn}"}, "did you mean '{cnf}'"),
        ({"command": "cat {opb} > {cnf}"}, "without a shell"),
        ({"command": "cat {opb}", "same_variable": "no"}, "did you mean 'same_variables'"),
        ({"command": "cat {opb}", "same_variables": "perhaps"}, "true or false"),
    ],
)
def test_a_faulty_entry_is_refused_before_any_run(tmp_path, entry, message):
    with pytest.raises(InputError, match=message):
        encoding_variants({"name": "rival", **entry}, [tmp_path])


def test_an_edit_to_any_file_of_the_program_changes_its_digest(tmp_path):
    files = {"main.py": "import part\n", "part.py": "", "options.txt": "", "table.bin": ""}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    entry = {"command": "{python} main.py --from=options.txt {opb}", "files": ["table.bin"]}

    def digests():
        mixed = {"name": "per-tag", "tags": {"weighted": entry}}
        return [encoding_variants(each, [tmp_path])[0][1].file_digest for each in (entry, mixed)]

    seen = digests()
    assert digests() == seen
    for name, text in files.items():
        (tmp_path / name).write_text(f"{text}# edited\n")
        seen += digests()
    assert len(set(seen[::2])) == len(set(seen[1::2])) == 1 + len(files)
