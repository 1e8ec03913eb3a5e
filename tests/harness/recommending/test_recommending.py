import itertools
import multiprocessing
import os
import shlex
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from lab import CARDLAB

import cardlab
from cardlab.encoders.foreign import pysat_weighted
from cardlab.formula.errors import InputError
from cardlab.harness.racing import workers
from cardlab.harness.recommending import search
from cardlab.harness.recommending.formulas import FormulaWorkload

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")


@pytest.fixture(autouse=True)
def few_trials(monkeypatch):
    monkeypatch.setattr(search, "_CONFIRMING_RUNS", 6)


def long_and_short(n=500):
    """`binomial` is slow on the long constraint, and `ladder` cannot take the short one."""
    problem = cardlab.Problem()
    x = problem.cnf.new_variables(n)
    problem.exactly(x, 1, tag="long")
    problem.at_most(x[:6], 2, tag="short")
    problem.cnf.add_clauses([x[:4], x[2:9], x[1:7]])
    return problem


def knapsack():
    problem = cardlab.Problem()
    x = problem.cnf.new_variables(6)
    problem.at_most(x, 11, weights=[3, 1, 4, 6, 5, 7])
    problem.at_most(x, 3)
    problem.cnf.add_clauses([x[:3], x[3:], x[1:5]])
    return problem


@pytest.fixture
def clauses_as_time(monkeypatch):
    """The runs are real, but a clause takes 0.01 ms, so that no test rests on the clock."""
    real = workers.run_result

    def run_result(job, task, limit):
        result = real(job, task, job.limits.cpu_seconds)
        seconds = (result.clauses or 0) * 1e-5 * (1 + task.repetition % 3 / 50)
        status = "timeout" if seconds > limit else result.status
        costs = {repr(task): 0.1 + min(seconds, limit)}
        return replace(result, status=status, cpu_seconds=seconds, encode_seconds=0, costs=costs)

    monkeypatch.setattr(workers, "run_result", run_result)


def test_a_mix_is_found_and_confirmed(lab, clauses_as_time):
    problem = long_and_short(200)
    advice = cardlab.recommend(
        problem, budget=9, seconds=5, encoding=["binomial", "ladder"], baseline="binomial"
    )
    mix = {"name": "per-tag", "tags": {"long": "ladder"}, "otherwise": "binomial"}
    assert advice.encoding == advice.ranking[0].encoding == mix
    assert "times faster than binomial" in str(advice) and advice.command is None
    names = {"cardlab": cardlab, "problem": problem}
    exec(advice.python, names)
    ratio = cardlab.encode(problem, "binomial").num_clauses / names["formula"].num_clauses
    assert advice.gain_shown and advice.baseline.speedup == pytest.approx(ratio)
    assert advice.ranking[-1][1:3] == ("behind", advice.baseline.speedup)


def test_a_baseline_that_wins_is_kept(lab, clauses_as_time):
    problem = long_and_short(200)
    advice = cardlab.recommend([problem], budget=4, seconds=5, encoding="binomial", baseline="bdd")
    assert advice.encoding == "bdd" and not advice.gain_shown
    assert advice.baseline == ("bdd", 1, 1, 1)
    assert "No gain is shown over bdd" in str(advice)


@pytest.mark.parametrize("odd", [0, 7])
def test_the_advice_supports_every_problem_even_one_that_it_never_ran(lab, clauses_as_time, odd):
    problems = [cardlab.Problem() for _ in range(12)]
    for at, problem in enumerate(problems):
        problem.exactly(problem.cnf.new_variables(100 + at), 1)
    problems[odd].at_most(range(1, 7), 2)
    advice = cardlab.recommend(
        problems, budget=3, seconds=5, encoding="ladder", baseline="binomial"
    )
    assert all(cardlab.encode(problem, advice.encoding).num_clauses for problem in problems)
    assert f"ladder on problem {odd + 1}" in " ".join(str(advice).split())


def advise_on_a_knapsack():
    assert cardlab.recommend(knapsack(), budget=1, seconds=1, encoding="bdd").encoding == "bdd"


def test_it_works_in_a_daemon_of_multiprocessing(lab):
    job = multiprocessing.get_context("fork").Process(target=advise_on_a_knapsack, daemon=True)
    job.start()
    job.join()
    assert job.exitcode == 0


def test_the_call_leaves_no_trace_even_in_a_thread(lab, capfd):
    problem, handlers = knapsack(), list(map(signal.getsignal, signal.valid_signals()))
    with ThreadPoolExecutor() as pool:
        call = pool.submit(cardlab.recommend, problem, budget=0.5, seconds=1, encoding="card3")
    # The weighted constraint does not remove an encoding that takes no weights.
    ranked = [each.encoding for each in call.result().ranking]
    mix = {"name": "per-tag", "tags": {"weighted": "smallest-propagating"}, "otherwise": "card3"}
    assert mix in ranked
    assert capfd.readouterr() == ("", "") and not os.listdir() and os.getcwd() == str(lab.folder)
    assert handlers == list(map(signal.getsignal, signal.valid_signals()))
    assert (problem.cnf.num_variables, len(problem.constraints)) == (6, 2)


def test_without_pindakaas_there_is_advice_but_no_speedup(lab, monkeypatch):
    monkeypatch.setattr(pysat_weighted, "pindakaas_fault", lambda: "it is not installed")
    advice = cardlab.recommend(knapsack(), budget=0.4, seconds=1, encoding="bdd")
    assert advice.encoding == "bdd" and advice.baseline == ("pysat-default", None, None, None)
    assert "pip install 'pindakaas" in str(advice)


@pytest.mark.parametrize("error", ["RuntimeError", "MemoryError"])
def test_a_passing_crash_is_tried_again(lab, error):
    (lab.folder / "flaky.py").write_text(
        "import itertools, os\n"
        "def at_most(x, k, new_variable):\n"
        f"    if os.path.exists('broken'): raise {error}\n"
        "    yield from itertools.combinations([-v for v in x], k + 1)\n"
    )
    problem, broken = cardlab.Problem(), lab.folder / "broken"
    problem.at_most(range(1, 7), 2)
    options = {"budget": 0.3, "seconds": 1, "encoding": "flaky.py", "results": "kept"}
    broken.touch()
    with pytest.raises(cardlab.CardlabError, match="no encoding solved"):
        cardlab.recommend(problem, **options)
    broken.unlink()
    assert cardlab.recommend(problem, **options).encoding.endswith("flaky.py")
    assert not (lab.folder / "results").exists()


def test_an_objective_is_bounded_at_its_optimum_and_one_step_past_it(
    lab, monkeypatch, clauses_as_time
):
    problem, built, build = knapsack(), {}, FormulaWorkload.cases
    profits = [8, 4, 10, 16, 12, 18]
    problem.maximize(range(1, 7), profits)
    models = itertools.product([0, 1], repeat=6)
    best = max(
        sum(p * v for p, v in zip(profits, m, strict=True))
        for m in models
        if sum(w * v for w, v in zip([3, 1, 4, 6, 5, 7], m, strict=True)) <= 11
        and sum(m) <= 3 and any(m[:3]) and any(m[3:]) and any(m[1:5])
    )  # fmt: skip

    def cases(workload, *given):
        found = build(workload, *given)
        built.update({c.source["bound"]: workload.family.build(c).problem for c in found[0]})
        return found

    monkeypatch.setattr(FormulaWorkload, "cases", cases)
    advice = cardlab.recommend(problem, budget=10, seconds=2, cores=1, encoding="bdd")
    statuses = [cardlab.solve(built[-profit]).status for profit in (best, best + 2)]
    assert statuses == ["sat", "unsat"]
    names = {"cardlab": cardlab, "problem": problem}
    exec(advice.python, names)
    assert names["answer"].cost == best


def test_plain_cnf_is_raced_as_given_against_new_encodings(lab):
    from cardlab.instances.vertex_cover import vertex_cover

    problem = vertex_cover(14, 0, True, 0).problem
    cardlab.encode(problem, "sequential").write("plain.cnf")
    advice = cardlab.recommend("plain.cnf", budget=4, seconds=1, encoding="auto")
    assert [each.encoding for each in advice.ranking] == ["auto", "as-given"]
    assert advice.baseline.encoding == "as-given" and advice.baseline.speedup > 1
    assert "--detect" in advice.command
    subprocess.run([*CARDLAB, *shlex.split(advice.command)[1:]], check=True, capture_output=True)
    assert cardlab.solve("encoded.cnf").status == "unsat"


@pytest.mark.parametrize(
    ("problems", "options", "message"),
    [
        ([], {}, "at least one problem"),
        (7, {}, "expected a Problem or the path"),
        (knapsack(), {"cores": 1.5}, "--cores must be"),
        (knapsack(), {"baseline": "all"}, "must be one encoding"),
        (knapsack(), {"encoding": "totaliser"}, "did you mean 'totalizer'"),
        (knapsack(), {"budgets": 3}, "call it as recommend"),
    ],
)
def test_bad_arguments_are_named(problems, options, message):
    with pytest.raises(InputError, match=message):
        cardlab.recommend(problems, **options)


def test_pandas_is_not_loaded_before_the_runs():
    program = (
        "import sys, cardlab.harness.recommending.procedure; sys.exit('pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-P", "-c", program], check=True)
