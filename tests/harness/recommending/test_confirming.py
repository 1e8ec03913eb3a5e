import math

import numpy as np
import pytest

from cardlab.harness.measuring.rows import Row, RunResult
from cardlab.harness.recommending.confirming import Trial, confirmation
from cardlab.harness.specs import Task
from cardlab.instances.family import Case

LIMIT = 100.0


def trial(problem, baseline, *challenger):
    def row(seconds):
        status = "sat" if seconds < LIMIT else "timeout"
        task = Task(Case(str(problem), {"paths": str(problem)}), "", "none", "", 0)
        return Row(task, RunResult(status, cpu_seconds=min(seconds, LIMIT), cpu_limit=LIMIT))

    return Trial(row(baseline), list(map(row, challenger)))


def test_the_interval_is_students_on_the_logarithms():
    # The ratios are 2, 4 and 8: in log2 the mean is 2, the deviation 1, and t is 4.303.
    found = confirmation([trial(at, 10 * ratio, 10) for at, ratio in enumerate([2, 4, 8])], LIMIT)
    expected = [2 ** (2 + sign * 4.303 / math.sqrt(3)) for sign in (0, -1, 1)]
    assert [found.speedup, found.low, found.high] == pytest.approx(expected, rel=0.005)
    assert found.may_gain and not found.shows_gain


def test_the_interval_covers_the_speedup_on_new_problems_that_differ():
    random, covered = np.random.default_rng(0), 0
    for _ in range(400):
        trials = [
            trial(problem, 3 * effect * random.lognormal(0, 0.3), *random.lognormal(0, 0.3, 2))
            for problem, effect in enumerate(random.lognormal(0, 0.6, 5))
            for _ in range(6)
        ]
        found = confirmation(trials, LIMIT)
        covered += found.low < 3 < found.high
    assert 368 <= covered <= 392


def test_timeouts_never_make_a_gain():
    both = confirmation([trial(0, math.inf, math.inf)] * 3, LIMIT)
    assert both.speedup == 1 and both.baseline == (2 * LIMIT, 3, 3) and not both.shows_gain
    baseline = confirmation([trial(0, math.inf, 50)] * 2, LIMIT)
    assert baseline.speedup == pytest.approx(2, rel=0.001)
    # Ten times faster as a rule, but one timeout costs more than all that was gained.
    rare = confirmation([trial(0, 1, 0.1)] * 30 + [trial(0, 1, math.inf)], LIMIT)
    assert rare.low > 1 and not rare.shows_gain


def test_a_gain_of_one_percent_is_not_worth_a_change():
    found = confirmation([trial(0, 10.1, 10), trial(0, 10.11, 10)] * 5, LIMIT)
    assert found.low > 1 and not found.may_gain and not found.shows_gain


def test_one_trial_gives_no_interval():
    assert confirmation([trial(0, 5, 1)], LIMIT) is None
