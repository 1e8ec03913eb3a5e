"""`cardlab.solve` as a call: its answers, what it leaves alone, and searches that go wrong."""

import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from stand_ins import eventually, pigeonhole

import cardlab
from cardlab.formula.errors import CardlabError, InputError, TooLargeError
from cardlab.optimisation import solving


def knapsack():
    problem = cardlab.Problem()
    problem.at_most([1, 2, 3], 8, weights=[2, 3, 4])
    problem.maximize([1, 2, 3], [2, 3, 4])
    return problem


def test_each_status():
    best = cardlab.solve(problem := knapsack())
    assert (best.status, best.model, best.cost, best.bound) == ("optimal", [-1, 2, 3], 7, 7)
    assert problem.cnf.num_variables == 3 and len(problem.constraints) == 1
    problem.add_soft([1], weight=2)
    assert cardlab.solve(problem).model == [1, -2, 3]
    problem.at_least([1, 2, 3], 3)
    none = cardlab.solve(problem)
    assert (none.status, none.model, none.cost, none.bound) == ("unsat", None, None, None)
    (formula := cardlab.Formula()).add_clause([-1])
    some = cardlab.solve(formula)
    assert (some.status, some.model, some.cost, some.bound) == ("sat", [-1], None, None)
    assert cardlab.solve(pigeonhole(14), seconds=0.1).status == "unknown"


@pytest.mark.parametrize("algorithm", ["portfolio", "rc2"])
def test_a_stopped_search_returns_its_model_and_its_bound(algorithm):
    problem = cardlab.Problem(cardlab.Formula(15 * 14))
    problem.cnf.add_rows([[211], [212]])
    for clause in [*pigeonhole(14).cnf, [-211], [-212]]:
        problem.add_soft(clause)

    def stop(answer):
        if answer.model and answer.bound == 2:  # proving the optimum, 3, would take days
            raise KeyboardInterrupt

    answer = cardlab.solve(problem, algorithm=algorithm, progress=stop, seconds=60)
    assert (answer.status, answer.bound, answer.failure) == ("sat", 2, None)
    assert answer.cost == problem.objective.cost(np.array([0, *answer.model]) > 0) >= 3


def test_each_core_of_msu4_raises_the_bound():
    problem = cardlab.Problem()
    problem.cnf.add_rows([[1, 2], [3, 4]])
    problem.minimize([1, 2, 3, 4], [5, 6, 7, 8])
    cardlab.solve(problem, algorithm="msu4", progress=(seen := []).append)
    assert len({each.bound for each in seen} - {0}) == 2 and seen[-1].bound == 12


def test_it_works_in_threads_and_leaves_the_process_as_it_was():
    def state():
        handlers = [signal.getsignal(number) for number in sorted(signal.valid_signals())]
        children = set(psutil.Process().children())
        return handlers, os.getcwd(), children, len(os.listdir("/dev/fd")), sys.stdout

    before = state()
    with ThreadPoolExecutor(2) as threads:
        stopped = threads.submit(cardlab.solve, pigeonhole(14), seconds=0.3)
        assert threads.submit(cardlab.solve, knapsack()).result().cost == 7
    assert stopped.result().status == "unknown" and cardlab.solve(knapsack()).cost == 7
    assert state() == before


def test_it_prints_nothing_and_keeps_the_messages(tmp_path):
    (tmp_path / "a.opb").write_text("min: 3 a +2 b +1 e;\n2 a +3 b +4 c +5 d +6 e >= 11;\n")
    program = """
import logging, cardlab
from cardlab.optimisation import solving
def noisy(function, text):
    return lambda *given, **keys: logging.getLogger("cardlab").warning(text) or function(*given)
solving.read_problem = noisy(solving.read_problem, "from the reader")
solving.rc2 = noisy(solving.rc2, "from the search")
messages = cardlab.solve("a.opb", algorithm="rc2").messages
assert "from the reader" in messages and "from the search" in messages, messages
assert any("auto chose" in message for message in messages)
"""
    done = subprocess.run([sys.executable, "-P", "-c", program], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        ([[1, 2]], {}, "expected a Problem"),
        ("no such file.cnf", {}, "no such file"),
        (cardlab.Problem(), {"seconds": "soon"}, "positive number"),
        (cardlab.Problem(), {"timeout": 1}, "call it as solve"),
        (pigeonhole(3, native=True), {"maxsat": True}, "has constraints"),
    ],
)
def test_bad_arguments(problem, options, cause):
    with pytest.raises(InputError, match=cause):
        cardlab.solve(problem, **options)


def finding(*bits, then=lambda: time.sleep(600)):
    def search(problem, settings, reporter):
        if bits:
            reporter.model(np.array([False, *map(bool, bits)]))
        then()

    return search


def raising(error):
    def fail():
        raise error

    return fail


@pytest.fixture
def solve_with(monkeypatch):
    def solve(*searches):
        monkeypatch.setattr(solving, "choose_searches", lambda *_: searches)
        return cardlab.solve(knapsack(), seconds=60)

    return solve


FAILURES = {
    "no room": raising(TooLargeError("no room")),
    "out of memory": raising(MemoryError()),
    "exit code 3": lambda: os._exit(3),
    "signal 9": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "exit code 1": raising(ZeroDivisionError()),
}


@pytest.mark.parametrize("cause", FAILURES)
def test_a_failure_loses_no_model_and_leaves_the_other_search_running(solve_with, cause):
    answer = solve_with(finding(1, 0, 0, then=FAILURES[cause]))
    assert (answer.status, answer.model, answer.cost) == ("sat", [1, -2, -3], 2)
    assert cause in answer.failure
    with pytest.raises(CardlabError, match=cause):
        solve_with(finding(then=FAILURES[cause]))
    late = finding(0, 1, 1, then=lambda: time.sleep(0.05))
    answer = solve_with(finding(then=FAILURES[cause]), late)
    assert (answer.status, answer.cost, answer.failure) == ("optimal", 7, None)


def test_the_model_survives_when_the_relay_process_is_killed(monkeypatch):
    def kill_relay(answer):
        for child in psutil.Process().children():  # the relay, which this very call has started
            if child.children() and child.pid not in others:
                child.kill()

    others = {child.pid for child in psutil.Process().children()}
    monkeypatch.setattr(solving, "choose_searches", lambda *_: [finding(1, 0, 0)])
    answer = cardlab.solve(knapsack(), progress=kill_relay, seconds=60)
    assert answer.cost == 2 and answer.failure == "the search failed: killed by signal 9 (Killed)"


def test_the_bound_of_one_search_proves_the_model_of_another(solve_with):
    def bounding(problem, settings, reporter):
        reporter.bound(2)  # of the weight that is left out
        time.sleep(600)

    assert solve_with(bounding, finding(0, 1, 1)).status == "optimal"


@pytest.mark.parametrize("bits", [(), (1, 0, 0)])
def test_a_proof_that_another_search_refutes_is_not_believed(monkeypatch, tmp_path, bits):
    claim = finding(*bits, then=lambda: eventually((tmp_path / "seen").exists))
    monkeypatch.setattr(solving, "choose_searches", lambda *_: [finding(1, 0, 1), claim])
    answer = cardlab.solve(
        knapsack(), progress=lambda now: now.cost == 6 and (tmp_path / "seen").touch()
    )
    assert (answer.status, answer.cost, answer.bound) == ("sat", 6, None)
    assert "missed a model" in answer.failure


def test_the_last_words_of_a_crashed_search_are_in_its_error(solve_with):
    with pytest.raises(CardlabError, match="exit code 3: fatal: no such literal"):
        solve_with(finding(then=lambda: os.write(2, b"fatal: no such literal") and os._exit(3)))


def test_an_option_that_would_abort_the_search_is_refused_beforehand():
    solver = {"pysat": "cadical300", "options": {"factor": 1}}
    with pytest.raises(CardlabError, match="cannot optimise with its option 'factor'"):
        cardlab.solve(knapsack(), solver=solver)
    assert cardlab.solve(pigeonhole(5), solver=solver).status == "unsat"


def test_it_works_in_a_daemonic_worker():
    with multiprocessing.get_context("fork").Pool(1) as workers:
        assert workers.apply(cardlab.solve, (knapsack(),)).cost == 7


@pytest.mark.skipif(not shutil.which("clasp"), reason="apt-get install clasp")
def test_clasp_takes_the_older_opb_header():
    assert cardlab.solve(knapsack(), solver="clasp {opb-old}").cost == 7
    if "version 3.3." in subprocess.getoutput("clasp --version"):
        with pytest.raises(CardlabError, match="parse error in line 1.*write {opb-old}"):
            cardlab.solve(knapsack(), solver="clasp {opb}")
