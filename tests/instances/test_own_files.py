import gzip
import itertools
import json
from dataclasses import asdict

import pytest
from pysat.card import CardEnc, EncType
from pysat.solvers import Glucose4

from cardlab.formula.errors import CardlabError, InputError
from cardlab.formula.plain import plain
from cardlab.instances import files, maxsat
from cardlab.instances.family import Case
from cardlab.optimisation import harvest

HARVEST = {"budget": 100_000, "harvest_seconds": 60.0, "benchmarks": 3}


def test_files_are_named_checked_once_and_built(tmp_path, monkeypatch):
    path = tmp_path / "a & b.knf.gz"
    path.write_bytes(gzip.compress(b"p knf 3 1\nk 2 1 2 3 0\n"))
    (case,) = files.FAMILY.cases({"paths": [path, path]}, tmp_path)
    instance = files.FAMILY.build(case)
    assert (case.name, instance.satisfiable) == ("a & b.knf", None)
    assert [constraint.lower for constraint in instance.problem.constraints] == [2]

    monkeypatch.setattr(files, "read_problem", None)
    assert files.FAMILY.cases({"paths": [path]}, tmp_path) == [case]
    path.write_text("p knf 3 1\nk 1 1 2 3 0\n")
    with pytest.raises(InputError, match="has changed"):
        files.FAMILY.build(case)


def test_broken_files_stop_the_plan(tmp_path):
    (tmp_path / "a.cnf").write_text("p cnf 2 1\n1 2")
    for _ in range(2):
        with pytest.raises(InputError, match="a.cnf, line 2"):
            files.FAMILY.cases({"paths": [tmp_path / "a.cnf"]}, tmp_path)


def test_only_names_that_clash_get_their_folders(tmp_path):
    expected = {
        "sat/01.knf": "a/sat/01.knf.xz",
        "02.knf": "a/sat/02.knf",
        "unsat/01.knf": "a/unsat/01.knf",
        "01.knf": "a/01.knf",
        "b.cnf": "b.cnf",
        "b.cnf.gz": "b.cnf.gz",
        "x/old/c.opb": "x/old/c.opb",
        "y/old/c.opb": "y/old/c.opb",
    }
    paths = [tmp_path / path for path in expected.values()]
    named = files.by_name([*paths, paths[0], tmp_path / "x/../a/01.knf"])
    assert list(named.items()) == list(zip(expected, paths, strict=True))


def test_the_objective_is_left_out_by_default(tmp_path):
    (tmp_path / "a.wcnf").write_text("h 1 2 0\n1 -1 0\n")
    (case,) = files.FAMILY.cases({"paths": [tmp_path / "a.wcnf"]}, tmp_path)
    assert files.FAMILY.build(case).problem.objective is None
    assert case.objective == "ignored"


def answers(cases):
    """Each benchmark's answer, confirmed by another solver and PySAT's own encoding."""
    for case in cases:
        instance = maxsat.FAMILY.build(Case(**json.loads(json.dumps(asdict(case)))))
        problem = plain(instance.problem)
        assert problem.constraints
        top = problem.cnf.num_variables
        with Glucose4(bootstrap_with=list(problem.cnf)) as solver:
            for constraint in problem.constraints:
                literals, k = constraint.literals.tolist(), constraint.upper
                encoded = CardEnc.atmost(literals, k, top, encoding=EncType.totalizer)
                solver.append_formula(encoded.clauses)
                top = max(top, encoded.nv)
            assert solver.solve() == instance.satisfiable
        yield instance.satisfiable


def test_generated_benchmarks_know_their_answers(tmp_path, monkeypatch):
    values = HARVEST | {"size": 40, "seed": 1}
    every = maxsat.FAMILY.cases(values | {"benchmarks": 1000}, tmp_path)
    assert set(answers(every)) == {True, False}
    assert {case.suite for case in every} == {"size=40 seed=1"}
    assert maxsat.FAMILY.cases(values | {"benchmarks": 1000}, tmp_path / "other") == every

    monkeypatch.setattr(maxsat, "harvest", None)  # the harvest is cached
    few = maxsat.FAMILY.cases(values, tmp_path)
    assert len({case.name for case in few}) == 3 < len(every)
    assert few[-1] == every[-1]


def test_a_small_budget_ends_the_harvest_aloud(tmp_path, caplog):
    values = HARVEST | {"size": 60, "benchmarks": 1000}
    whole, part = (maxsat.FAMILY.cases(values | {"budget": n}, tmp_path) for n in (100_000, 200))
    assert 0 < len(part) < len(whole)
    assert caplog.text.count("cut short") == caplog.text.count("its 200 conflicts") == 1


def test_a_call_that_never_ends_is_cut_short_and_earlier_ones_stay(tmp_path, caplog, monkeypatch):
    values = HARVEST | {"size": 40, "seed": 1, "benchmarks": 1000}
    whole, calls = maxsat.FAMILY.cases(values, tmp_path), harvest.msu4_calls

    def stalling(*given):
        yield from itertools.islice(calls(*given), whole[1].parameters["call"])
        sum(itertools.count())

    monkeypatch.setattr(harvest, "msu4_calls", stalling)
    for _ in range(2):  # the second time from the cache
        assert maxsat.FAMILY.cases(values | {"harvest_seconds": 1}, tmp_path) == whole[:2]
    assert caplog.text.count("cut short at 2 benchmarks; msu4 used up its 1 s") == 2


def test_a_false_model_stops_the_harvest(tmp_path, monkeypatch):
    monkeypatch.setattr(harvest.Problem, "violation", lambda *_: "the model is false")
    with pytest.raises(CardlabError, match="the model is false"):
        maxsat.FAMILY.cases(HARVEST, tmp_path)


def test_benchmarks_from_a_public_file(tmp_path, shared_data):
    path = shared_data / "wcnf" / "c1355_F176gat-1278gat@1.wcnf"
    cases = maxsat.FAMILY.cases(HARVEST | {"paths": [path]}, tmp_path)
    assert len(list(answers(cases))) == len(cases) > 0
    assert {case.suite for case in cases} == {path.name}


def test_maxsat_refuses_a_file_without_an_objective(tmp_path):
    (tmp_path / "a.cnf").write_text("p cnf 1 1\n1 0\n")
    with pytest.raises(InputError, match="no soft clauses"):
        maxsat.FAMILY.cases(HARVEST | {"paths": [tmp_path / "a.cnf"]}, tmp_path)
