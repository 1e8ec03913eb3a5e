"""Each kind of judge gives each verdict, from records that leave no doubt about the right one."""

import re

import pytest
from made_up_runs import SWEPT, race, run, write_experiment
from made_up_studies import redescribe, size, verified, write_study

from cardlab.analysis.claims.evidence import role_of
from cardlab.analysis.claims.verdicts import Claim, judge
from cardlab.analysis.description import SolverUsed
from cardlab.analysis.scores.records import load

HOLDS, FAILS, OPEN, NOT_RUN = "holds", "does not hold", "inconclusive", "not run"


def judged(test, *folders):
    claim = Claim(id="x", place="", statement="", published="", test=test)
    return judge(claim, [load(folder) for folder in folders])


def finding(test, *folders):
    (only,) = judged(test, *folders)
    return only.finding


EVERY = {"judge": "every", "kind": "sizes", "encodings": ["a", "b"], "condition": "clauses < 3*n"}


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ([size("a", 10, 1, 29), size("b", 10, 1, 20), size("c", 10, 1, 99)], HOLDS),
        ([size("a", 10, 1, 29), size("a", 20, 1, 60)], FAILS),
        ([size("a", 10, 1, 29)], OPEN),
        ([size("a", 10, 1, None, status="timeout")], OPEN),
        ([size("a", 9, 1, 9), size("b", 9, 1, 9), size("b", 99, 1, None, status="timeout")], OPEN),
        ([size("c", 10, 1, 29), size("a", 10, 2, None, status="unsupported")], NOT_RUN),
    ],
)
def test_every(tmp_path, rows, verdict):
    assert finding(EVERY, write_study(tmp_path, "sizes", rows)).verdict == verdict


def test_a_refutation_names_its_record(tmp_path):
    rows = [size("a", 10, 1, 29), size("a", 2000, 1, 6000)]
    assert finding(EVERY, write_study(tmp_path, "sizes", rows)).evidence == (
        "False in 1 of 2 records, such as a at n = 2,000, k = 1: clauses 6,000."
    )


@pytest.mark.parametrize(("clauses", "verdict"), [(25, HOLDS), (26, FAILS)])
def test_published_cells_are_compared_at_their_own_size(tmp_path, clauses, verdict):
    cells = [{"n": 10, "k": 1, "cell": 25}]
    test = EVERY | {"encodings": ["a"], "condition": "clauses <= cell", "cells": cells}
    rows = [size("a", 10, 1, clauses), size("a", 10, 2, 99)]
    assert finding(test, write_study(tmp_path, "sizes", rows)).verdict == verdict


def test_encodings_are_known_by_what_they_are_and_not_by_label(tmp_path):
    encodings = {
        "renamed": {"name": "a", "parameters": {}, "source": "Sinz 2005"},
        "a": {"name": "a", "parameters": {}, "source": "a.py"},
        "tuned": {"name": "a", "parameters": {"base": "tuned"}, "source": "Sinz 2005"},
    }
    rows = [size("renamed", 10, 1, 20), size("a", 10, 1, 99), size("tuned", 10, 1, 99)]
    folder = write_study(tmp_path, "sizes", rows, encodings=encodings)
    assert finding(EVERY | {"encodings": ["a"]}, folder).verdict == HOLDS


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ([verified("a", 1, 4), verified("a", 2, 1)], HOLDS),
        ([verified("a", 1, 4)], OPEN),  # no finite search refutes "for some"
        ([verified("b", 1, 1)], NOT_RUN),
    ],
)
def test_some(tmp_path, rows, verdict):
    test = {"judge": "some", "kind": "properties", "encodings": ["a"], "condition": "not conflict"}
    assert finding(test, write_study(tmp_path, "properties", rows)).verdict == verdict


@pytest.mark.parametrize(
    ("clauses", "factor", "verdict"),
    [
        ({"a": 10, "b": 11, "c": 30}, 1, HOLDS),
        ({"a": 10, "b": 10, "c": 30}, 1, FAILS),
        ({"a": 10, "b": 19, "c": 30}, 2, FAILS),
        ({"a": 10, "b": 11}, 1, OPEN),
        ({"a": 10}, 1, OPEN),
        ({"b": 11, "c": 30}, 1, NOT_RUN),
    ],
)
def test_smaller(tmp_path, clauses, factor, verdict):
    test = {"judge": "smaller", "kind": "sizes", "encoding": "a", "than": ["b", "c"]}
    folder = write_study(tmp_path, "sizes", [size(e, 10, 1, c) for e, c in clauses.items()])
    assert finding(test | {"factor": factor}, folder).verdict == verdict


def test_a_parameter_may_follow_k(tmp_path):
    encodings = {f"g{s}": {"name": "a", "parameters": {"group": s}} for s in (3, 4, 5)}
    clauses = {("g3", 1): 1, ("g4", 1): 2, ("g5", 1): 0, ("g3", 2): 0, ("g4", 2): 5, ("g5", 2): 6}
    rows = [size(label, 10, k, count) for (label, k), count in clauses.items()]
    ours, rival = ({"name": "a", "group": f"k + {more}"} for more in (2, 3))
    test = {"judge": "smaller", "kind": "sizes", "encoding": ours, "than": [rival]}
    found = finding(test, write_study(tmp_path, "sizes", rows, encodings=encodings))
    assert (found.verdict, found.evidence[:14]) == (HOLDS, "True in 2 of 2")


def repeated(times, solver="minisat", **more):
    return [
        run(encoding, "i", time, solver, repetition=number, **more)
        for encoding, each in times.items()
        for number, time in enumerate(each)
    ]


FASTER = {"judge": "faster", "under": ["minisat"], "encodings": ["a"], "than": ["b"]}


@pytest.mark.parametrize(
    ("times", "verdict", "because"),
    [
        ({"a": [1, 1.1, 0.9] * 40, "b": [2, 2.1, 2] * 40}, HOLDS, "a against b 2.0×"),
        ({"a": [1, 1.1, 0.9] * 3, "b": ["timeout"] * 9}, HOLDS, "(timeout) count as twice"),
        ({"a": [2, 2.1, 2] * 40, "b": [1, 1.1, 0.9] * 40}, FAILS, "a against b 0.49×"),
        ({"a": [5] * 300, "b": [5.45, 5.55] * 150}, FAILS, "(tied within 1.2×)"),
        ({"a": [1, 1, 1], "b": [4, 0.8, 3]}, OPEN, "95% interval"),
        ({"a": [1, 1.1, 0.9] * 2, "b": [1.9] * 6}, HOLDS, "1.91× [1.73, 2.1]"),
        ({"a": [1], "b": [9]}, OPEN, "too few runs"),
        ({"a": [0.001] * 3, "b": [0.009] * 3}, OPEN, "Too short"),
        ({"a": ["timeout"] * 3, "b": ["timeout"] * 3}, OPEN, "Nothing was solved"),
        ({"a": [1, 1, 1], "b": ["error"] * 3}, OPEN, "Errors left runs unmeasured"),
        ({"b": [1, 1, 1]}, NOT_RUN, "No record"),
    ],
)
def test_faster(tmp_path, times, verdict, because):
    found = finding(FASTER, write_experiment(tmp_path, repeated(times)))
    assert found.verdict == verdict
    assert because in found.evidence


def test_one_faster_rival_refutes_fastest(tmp_path):
    times = {"a": [3, 3.1, 2.9] * 20, "b": [9] * 60, "c": [0.2] * 60}
    test = FASTER | {"than": ["b", "c", "absent"]}
    assert finding(test, write_experiment(tmp_path, repeated(times))).verdict == FAILS


@pytest.mark.parametrize(("cause", "verdict"), [("timeout", HOLDS), ("error", OPEN)])
def test_skips_are_losses_unless_a_crash_caused_them(tmp_path, cause, verdict):
    outcomes = {"a": [1, 1, 1, 1], "b": [1, cause, "skipped", "skipped"]}
    runs = [
        run(encoding, holes, outcome, holes=holes, repetition=repetition)
        for encoding, line in outcomes.items()
        for holes, outcome in enumerate(line)
        for repetition in range(5)
    ]
    assert finding(FASTER, write_experiment(tmp_path, runs, ["holes"], "holes")).verdict == verdict


def test_a_race_is_judged_on_the_runs_that_both_got_and_names_their_size(tmp_path):
    folder = write_experiment(tmp_path, race({"a": (1, 128), "b": (20, 16)}, noise=0), **SWEPT)
    found = finding(FASTER, folder)
    assert found.verdict == HOLDS and "20×" in found.evidence
    assert found.basis.startswith("holes 9; capacity 1; 16 instances")


def test_a_race_that_climbed_is_judged_at_the_largest_size_that_both_reached(tmp_path):
    times = {5: {"a": [9] * 90, "b": [1] * 90}, 6: {"a": [1] * 20, "b": [9] * 20}, 7: {"a": [9]}}
    runs = [r | {"instance": n} for n, own in times.items() for r in repeated(own, holes=n)]
    folder = write_experiment(tmp_path, runs, ["holes"], "holes")
    assert finding(FASTER, folder).verdict == FAILS
    found = finding(FASTER, redescribe(folder, races=[{"solver": "minisat", "size": 7}]))
    assert found.verdict == HOLDS and "at size 6" in found.evidence


def test_a_lead_on_one_kind_of_problem_does_not_cover_a_loss_on_another(tmp_path):
    times = {1: {"a": [1] * 40, "b": [9] * 40}, 2: {"a": [4] * 40, "b": [1] * 40}}
    runs = [r | {"instance": c} for c, own in times.items() for r in repeated(own, capacity=c)]
    found = finding(FASTER, write_experiment(tmp_path, runs, ["capacity"]))
    assert found.verdict == FAILS and re.search(r"0.25× \[.*\] on capacity=2", found.evidence)


def test_each_kind_of_solver_gets_its_own_verdict(tmp_path):
    runs = repeated({"a": [1] * 20, "b": [9] * 20}, "old")
    runs += repeated({"a": [9] * 20, "b": [1] * 20})
    solvers = {"old": {"spec": {"pysat": "minisat22"}}, "minisat": {"spec": {"pysat": "kissat404"}}}
    folder = redescribe(write_experiment(tmp_path, runs), solvers=solvers)
    found = judged(FASTER | {"under": ["minisat", "modern", "exact"]}, folder)
    assert [(each.solver, each.finding.verdict) for each in found] == [
        ("old", HOLDS),
        ("minisat", FAILS),
        ("", NOT_RUN),
    ]


@pytest.mark.parametrize(
    ("spec", "role"),
    [
        ("minisat22", "minisat"),
        ({"preset": "cadical"}, "modern"),
        ({"command": "/opt/kissat -q {cnf}"}, "modern"),
        ({"command": ["bin/kissat", "{cnf}"]}, "modern"),
        ({"pysat": "minicard"}, None),
        ({"pysat": "M22"}, "minisat"),
        ({"pysat": "msat-gh"}, "minisat"),
        ("cd19", "modern"),
        ({"pysat": "ks4"}, "modern"),
        ("lgl", "lingeling"),
        ({"command": "cd {cnf}"}, None),
    ],
)
def test_a_solver_is_known_by_its_program(spec, role):
    assert role_of(SolverUsed(spec=spec)) == role


@pytest.mark.parametrize(
    ("rounds", "verdict"),
    [
        ([[1, 2, 3, 4]] * 3, HOLDS),
        ([[4, 3, 2, 1]] * 3, FAILS),
        ([[1, 2, 3, 4], [4, 3, 2, 1], [1, 2, 3, 4]], OPEN),
        ([[1, 2, 3]] * 3, OPEN),
        ([], NOT_RUN),
    ],
)
def test_smaller_is_faster(tmp_path, rounds, verdict):
    runs = [run("other", "i", 1)] + [
        run("abcd"[place], "i", time, repetition=number, clauses=10 + place)
        for number, times in enumerate(rounds)
        for place, time in enumerate(times)
    ]
    test = {"judge": "smaller-is-faster", "under": ["minisat"], "encodings": list("abcd")}
    assert finding(test, write_experiment(tmp_path, runs)).verdict == verdict


def detected(folder, **outcomes):
    runs = [
        run("a", holes, outcome, detection=method, holes=holes)
        for method, each in outcomes.items()
        for holes, outcome in enumerate(each, 1)
    ]
    return write_experiment(folder, runs, ["holes"], "holes")


COUNTED = {"under": ["minisat"], "encodings": ["a"], "contender": {"detection": "semantic"}}


@pytest.mark.parametrize(
    ("outcomes", "within", "verdict"),
    [
        ({"semantic": [1, 2]}, 900, HOLDS),
        ({"semantic": [1, "timeout"]}, 10, FAILS),
        ({"semantic": [1, 8]}, 5, FAILS),
        ({"semantic": [1, "timeout"]}, 900, OPEN),  # it had 10 s
        ({"semantic": [1, "memout"]}, 10, OPEN),
        ({"semantic": [1]}, 900, OPEN),  # the published size is missing
        ({"semantic": ["error", 2]}, 900, OPEN),
        ({"semantic": ["wrong", 2]}, 900, OPEN),
        ({"none": [1, 2]}, 900, NOT_RUN),
    ],
)
def test_solves_all(tmp_path, outcomes, within, verdict):
    test = COUNTED | {"judge": "solves-all", "within_seconds": within, "up_to": "holes == 2"}
    assert finding(test, detected(tmp_path, **outcomes)).verdict == verdict


@pytest.mark.parametrize(
    ("outcomes", "verdict"),
    [
        ({"semantic": [1, 2], "none": [1, "timeout"]}, HOLDS),
        ({"semantic": [1, "timeout"], "none": [1, 2]}, FAILS),
        ({"semantic": [1, 9.9], "none": [1, "timeout"]}, OPEN),  # a win by a hair
        ({"semantic": [1, 2], "none": [3, 4]}, OPEN),
        ({"semantic": [1, 2, 3], "none": [1, "error", "skipped"]}, OPEN),
        ({"semantic": [1, "error", "skipped"], "none": [1, 2, 3]}, OPEN),
        ({"semantic": [1, 2]}, NOT_RUN),
    ],
)
def test_solves_more(tmp_path, outcomes, verdict):
    test = COUNTED | {"judge": "solves-more", "than": {"detection": "none"}}
    assert finding(test, detected(tmp_path, **outcomes)).verdict == verdict
