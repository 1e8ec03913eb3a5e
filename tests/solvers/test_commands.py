"""Command templates, reading answers, and entries of the configuration."""

import shutil
import sys
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_problems import formula_of
from stand_ins import AMPLE, ONE_MODEL, pigeonhole, stand_in

from cardlab.formula.errors import InputError, UnsupportedError
from cardlab.formula.problem import Problem
from cardlab.solvers import presets
from cardlab.solvers.catalogue import make_solver
from cardlab.solvers.output import SolverOutput


def script(path, body):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def outcome_of(folder, body, words="{cnf}", limits=AMPLE):
    script(folder / "solver", body)
    return make_solver({"command": f"./solver {words}"}, folder).run(ONE_MODEL, limits)


@pytest.mark.parametrize(
    ("output", "code", "status", "detail"),
    [
        ("s UNSATISFIABLE", 0, "unsat", ""),
        ("", 20, "unsat", ""),
        ("", 10, "sat", ""),
        ("s SATISFIABLE\r\nv 1 -2 3 0\r", 10, "sat", ""),
        ("s UNKNOWN", 0, "error", "gave up (UNKNOWN)"),
        ("c UNKNOWN", 0, "error", "gave up (UNKNOWN)"),
        ("INDETERMINATE", 0, "error", "gave up (UNKNOWN)"),
        ("s INDETERMINATE", 15, "error", "gave up (UNKNOWN)"),
        ("s UNSATISFIABLE", 15, "error", "exit code 15"),
        ("s UNKNOWN", 1, "error", "exit code 1"),
        ("c s UNSATISFIABLE", 0, "error", "no answer"),
        ("s UNSATISFIABLE", 1, "error", "exit code 1"),
        ("s UNSATISFIABLE", 10, "error", "answered UNSAT but ended with exit code 10"),
        ("s SATISFIABLE\ns UNSATISFIABLE", 0, "error", "both SAT and UNSAT"),
        ("s SATISFIABLE\nv 1 -1 0", 10, "error", "both true and false"),
        ("s SATISFIABLE\nv one 0", 10, "error", "no literal"),
    ],
)
def test_answers(tmp_path, scratch, output, code, status, detail):
    outcome = outcome_of(tmp_path, f"echo '{output}'; exit {code}")
    assert outcome.status == status and detail in outcome.detail
    assert output in outcome.log


def test_a_false_model_is_handed_on_as_printed(tmp_path, scratch):
    outcome = outcome_of(tmp_path, "echo 's SATISFIABLE\nv -1 2\nv 3 99 0'")
    assert outcome.status == "sat" and outcome.model.tolist() == [False, False, True, True]
    assert ONE_MODEL.violation(outcome.model)


def test_no_model_is_made_up(tmp_path):
    assert outcome_of(tmp_path, "exit 10").model is None


def test_standard_error_is_no_answer(tmp_path):
    outcome = outcome_of(tmp_path, "echo 's UNSATISFIABLE' >&2")
    assert outcome.status == "error" and "s UNSAT" in outcome.log


@pytest.mark.parametrize("text", ["SAT\n1 -2 3 0", "1 -2\n3 0", "s SATISFIABLE\nv x1 -x2 x3"])
def test_result_files(tmp_path, text):
    outcome = outcome_of(tmp_path, f"echo '{text}' > \"$2\"; exit 10", "{cnf} {result}")
    assert outcome.model.tolist() == [False, True, False, True]


@given(st.integers(1, 100_000), st.sampled_from([7, 30_000]))
def test_a_model_is_the_same_however_the_output_is_cut(piece, per_line):
    literals = [v if v % 3 else -v for v in range(1, 20_001)]
    lines = (literals[start : start + per_line] for start in range(0, len(literals), per_line))
    text = "".join(f"v {' '.join(map(str, line))}\n" for line in lines).encode()
    answer, piece = SolverOutput(len(literals)), max(piece, 500)
    for start in range(0, len(text), piece):
        answer.read(text[start : start + piece])
    answer.finish()
    assert answer.model()[1:].tolist() == [literal > 0 for literal in literals]


def test_a_budget_is_passed_and_giving_up_at_it_is_a_timeout(tmp_path):
    body = 'echo "c conflicts: $2"; echo s UNKNOWN'
    outcome = outcome_of(tmp_path, body, "{cnf} {conflicts}", replace(AMPLE, conflicts=42))
    assert (outcome.status, outcome.usage.reached) == ("timeout", "conflicts")
    assert outcome.statistics == {"conflicts": 42}
    with pytest.raises(UnsupportedError, match="no conflict budget"):
        outcome_of(tmp_path, body, limits=replace(AMPLE, conflicts=42))


@pytest.mark.parametrize(
    ("printed", "count", "budget", "status"),
    [
        ("352K", 352_000, 352_500, "timeout"),
        ("352K  (88K / sec)", 352_000, 353_000, "error"),
        ("21M", 21_000_000, 21_000_000, "timeout"),
        ("1,234,567", 1_234_567, 1_000_000, "timeout"),
        ("12(3 /sec)", 12, 13, "error"),
        ("1.5e6", None, 100, "timeout"),
    ],
)
def test_abbreviated_counts(tmp_path, printed, count, budget, status):
    body = f"echo 'c conflicts   : {printed}'; echo s INDETERMINATE; exit 15"
    outcome = outcome_of(tmp_path, body, "{cnf} {conflicts}", replace(AMPLE, conflicts=budget))
    assert (outcome.statistics.get("conflicts"), outcome.status) == (count, status)


@pytest.mark.parametrize(
    ("values", "variables", "true"),
    [
        ("101", 3, [1, 3]),
        ("001\r", 3, [3]),
        ("10\nv 1", 3, [1, 3]),
        ("1 0 1", 3, [1, 3]),
        ("10111", 3, [1, 3]),  # with variables of the solver's own
        ("101", 5, [1, 3]),
        ("010", 200, [2]),
        ("000", 3, []),
        ("0", 3, []),
        ("10 11 0", 11, [10, 11]),
        ("101\nv 0", 101, [101]),
        pytest.param("01" * 100_000, 200_000, list(range(2, 200_001, 2)), id="long"),
    ],
)
def test_a_string_of_bits_is_told_from_literals(values, variables, true):
    answer, text = SolverOutput(variables), f"s SATISFIABLE\nv {values}\n".encode()
    for start in range(0, len(text), 30_000):
        answer.read(text[start : start + 30_000])
    answer.finish()
    assert answer.status(10) == ("sat", "")
    assert len(answer.model()) == variables + 1 and answer.model().nonzero()[0].tolist() == true


def test_no_shell_reads_the_words(tmp_path, scratch):
    script(tmp_path / "Zoë's tools" / "my solver", 'printf "<%s>" "$2" "$3"; cat "$1"; exit 20')
    command = """"Zoë's tools/my solver" {cnf} '$HOME; *' "it's" """
    outcome = make_solver({"command": command}, tmp_path).run(ONE_MODEL, AMPLE)
    assert outcome.status == "unsat"
    assert outcome.log.startswith("<$HOME; *><it's>") and "p cnf 3 3" in outcome.log


@pytest.mark.parametrize(("kind", "header"), [("knf", "p knf 6 5"), ("opb", "#variable= 6")])
def test_a_command_gets_constraints_as_they_are(tmp_path, kind, header):
    script(tmp_path / "solver", 'cat "$1"; exit 20')
    solver = make_solver({"command": f"./solver {{{kind}}}"}, tmp_path)
    assert solver.takes_constraints
    assert header in solver.run(pigeonhole(2, native=True), AMPLE).log


def test_a_knf_command_gets_guards(tmp_path):
    script(tmp_path / "solver", 'cat "$1"; exit 20')
    problem = Problem(formula_of(5, []))
    problem.at_least([1, 2, 3, 4], 2, only_if=5)
    log = make_solver({"command": "./solver {knf}"}, tmp_path).run(problem, AMPLE).log
    assert "g 2 -5 1 2 3 4 0" in log


def test_a_file_that_is_no_program_is_an_error(tmp_path, scratch):
    script(tmp_path / "solver", "").write_bytes(b"\0\1")
    outcome = make_solver({"command": "./solver {cnf}"}, tmp_path).run(ONE_MODEL, AMPLE)
    assert outcome.status == "error" and "cannot start" in outcome.detail


def test_identity_follows_contents_and_not_places(tmp_path):
    def identity(folder="a", words=""):
        spec = {"command": f"./solver --config=tuning {words} {{cnf}}", "files": "library"}
        return make_solver(spec, tmp_path / folder).identity()

    for name in ("solver", "tuning", "library"):
        script(tmp_path / "a" / name, "exit 10")
    shutil.copytree(tmp_path / "a", tmp_path / "b")
    seen = [identity(), identity(words="-q")]
    assert identity("b") == seen[0]
    for name in ("solver", "tuning", "library"):
        script(tmp_path / "a" / "new", "exit 20").replace(tmp_path / "a" / name)
        seen.append(identity())
    assert len(set(seen)) == 5


def test_identity_covers_a_script_behind_its_interpreter(tmp_path):
    assert stand_in(tmp_path, "spin()").identity() != stand_in(tmp_path, "sleep()").identity()


@pytest.mark.parametrize(
    ("spec", "advice"),
    [
        ("minisat", "apt-get install minisat"),
        ("cadical", "apt-get install cadical"),
        ("sat4j", "apt-get install sat4j"),
        ("exact", "pip install exact"),
        ("cryptosat", "pip install pycryptosat"),
        ({"pysat": "glucose4", "check_proof": True}, "pip install dratify"),
        ({"command": "kissat {cnf}"}, "'kissat' is missing: put it on the PATH"),
        ({"command": "./plain {cnf}"}, "chmod"),
    ],
)
def test_a_missing_solver_is_named_with_how_to_get_it(tmp_path, monkeypatch, spec, advice):
    (tmp_path / "plain").touch()
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(presets, "_DEBIAN_JARS", [tmp_path / "none.jar"])
    for module in ("exact", "pycryptosat", "dratify"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=advice):
        make_solver(spec, tmp_path).version()


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("minisat2", "did you mean 'minisat22'"),
        (7, "a name or a mapping"),
        ({}, "exactly one of"),
        ({"pysat": "g4", "preset": "minisat"}, "exactly one of"),
        ({"comand": "x {cnf}"}, "did you mean 'command'"),
        ({"preset": "cadicl"}, "did you mean 'cadical'"),
        ({"pysat": "g4", "options": {"a": 1}}, "does not apply to glucose4"),
        ({"pysat": "glucose42", "options": {"rnd-sed": 1}}, "did you mean 'rnd-seed'"),
        ({"pysat": "glucose42", "options": {"seed": 0}}, "above 0"),
        ({"pysat": "cd19", "options": {"seed": "x"}}, "whole number"),
        ({"preset": "cadical", "options": "-q"}, "must be a mapping"),
        ({"pysat": "minisat22", "check_proof": True}, "no usable proofs"),
        ({"pysat": "g4", "check_proof": "maybe"}, "true or false"),
        ({"pysat": "g4", "check_proof": True, "proof_seconds": -1}, "positive"),
        ({"command": "x {cnf}", "check_proof": True}, "{proof}"),
        ({"command": ""}, "one of {cnf}"),
        ({"command": "x {cnf} {opb}"}, "one of {cnf}"),
        ({"command": "x {cfn}"}, "did you mean '{cnf}'"),
        ({"command": "x {cnf} > out"}, "without a shell"),
        ({"command": "Zoë's/x {cnf}"}, "apostrophe"),
    ],
)
def test_a_bad_entry_is_explained(spec, message):
    with pytest.raises(InputError) as raised:
        make_solver(spec)
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("echo 'no licence' >&2; echo 'c time 0'; exit 2", "exit code 2: no licence"),
        ("echo 'c ERROR: bad flag'; seq 50; exit 1", "exit code 1: c ERROR: bad flag"),
        ("echo 'too many variables' >&2; echo 's UNKNOWN'", "limit: too many variables"),
        ("echo 's UNSUPPORTED'", "no answer: s UNSUPPORTED"),
        (f"{sys.executable} -SI -c 'raise KeyError(7)'", "exit code 1: KeyError: 7"),
    ],
)
def test_a_failing_solver_is_quoted(tmp_path, body, said):
    assert outcome_of(tmp_path, body).detail.endswith(said)
