import itertools
import os
import shlex
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from lab import CARDLAB

import cardlab
from cardlab.encoders.foreign import pysat_weighted
from cardlab.formula.errors import InputError
from cardlab.harness.recommending import confirming
from cardlab.harness.recommending.workload import Workload

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")


@pytest.fixture(autouse=True)
def few_trials(monkeypatch):
    monkeypatch.setattr(confirming, "_ENOUGH_TRIALS", 5)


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


def test_a_mix_is_found_and_confirmed_on_other_runs(lab, monkeypatch):
    from cardlab.harness.recommending import procedure as module

    seen, conclude = [], module.conclude
    monkeypatch.setattr(module, "conclude", lambda *given: seen.append(given) or conclude(*given))
    problem = long_and_short()
    advice = cardlab.recommend(
        problem, budget=3, seconds=1, encoding=["binomial", "ladder"], baseline="binomial"
    )
    mix = {"name": "per-tag", "tags": {"long": "ladder"}, "otherwise": "binomial"}
    assert advice.encoding == advice.ranking[0].encoding == mix
    assert advice.gain_shown and 1 < advice.baseline.low < advice.baseline.speedup
    assert "times faster than binomial" in str(advice) and advice.command is None
    names = {"cardlab": cardlab, "problem": problem}
    exec(advice.python, names)
    assert names["formula"].num_clauses < 3000

    findings = seen[0][-1]
    confirmed = [row for trial in findings.trials for row in (trial.baseline, *trial.challenger)]
    first = findings.runner.rows.index(confirmed[0])
    searched = {row.task.repetition for row in findings.runner.rows[:first]}
    assert searched.isdisjoint(row.task.repetition for row in confirmed)
    assert confirmed[0].task.repetition == 0  # the formula as the user builds it


def test_a_baseline_that_wins_is_kept(lab):
    problem = long_and_short()
    advice = cardlab.recommend([problem], budget=1, seconds=1, encoding="binomial", baseline="bdd")
    assert advice.encoding == "bdd" and not advice.gain_shown
    assert advice.baseline == ("bdd", 1, 1, 1)
    assert "No gain is shown over bdd" in str(advice)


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


def test_an_objective_is_bounded_at_its_optimum_and_one_step_past_it(lab, monkeypatch):
    problem, built, build = knapsack(), {}, Workload.cases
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

    monkeypatch.setattr(Workload, "cases", cases)
    advice = cardlab.recommend(problem, budget=10, seconds=2, encoding="bdd")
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
