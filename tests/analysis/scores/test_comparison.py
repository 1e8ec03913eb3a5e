import math

import numpy as np
import pytest
from simulated_races import NOISES, equal_times

from cardlab.analysis.scores.comparison import Run, Verdict, _student, compare, factor


def standings(times, limit=math.inf, **columns):
    table = {str(at): row for at, row in enumerate(times)} | columns
    return compare(
        (
            Run(label, str(at), 0, time and (time if time < limit else 2 * limit))
            for label, row in table.items()
            for at, time in enumerate(row)
        ),
        1.2,
    )


def test_a_rival_that_is_15_times_slower_on_each_of_a_few_heavy_tailed_instances_is_behind():
    fast = np.array([0.01, 0.02, 0.015, 0.3, 0.011, 4.0])
    slow = fast * 15 * np.array([1.1, 0.9, 1.2, 0.85, 1, 1.05])
    found = standings([], fast=fast, slow=slow)["slow"]
    assert found.verdict == Verdict.BEHIND
    assert 1 < found.low < found.factor == pytest.approx(slow.sum() / fast.sum())


@pytest.mark.parametrize("noise", NOISES)
def test_among_forty_equal_encodings_few_comparisons_call_one_behind(noise):
    wrong = 0
    for seed in range(40):
        found = standings(equal_times(noise, 40, 8 + seed, seed), limit=10)
        wrong += any(each.verdict == Verdict.BEHIND for each in found.values())
    assert wrong <= 2


@pytest.mark.parametrize("noise", NOISES)
def test_the_interval_holds_the_true_factor_at_every_look(noise):
    missed = 0
    for seed in range(60):
        ours, theirs = np.minimum(equal_times(noise, 2, 120, seed), 10)
        looks = [factor(3 * ours[:n], theirs[:n]) for n in range(5, 121, 5)]
        missed += any(not low <= 3 <= high for _, low, high in looks)
        assert looks[-1].high / looks[-1].low < 9
    assert missed <= 5


def test_it_is_the_ratio_of_means_and_not_of_typical_times():
    quick_but_stuck = [0.01] * 160 + [100] * 40
    found = standings([], limit=10, steady=[1.0] * 200, other=quick_but_stuck)
    assert list(found) == ["steady", "other"]
    assert found["other"].verdict == Verdict.BEHIND


def test_a_tie_has_to_be_shown():
    random = np.random.default_rng(1)
    for spread, verdict in ((0.05, Verdict.TIED), (1, Verdict.UNDECIDED)):
        found = standings(np.exp(random.normal(0, spread, (2, 20))))
        assert list(found.values())[1].verdict == verdict


def test_the_same_formulas_tie_unless_choosing_them_took_time():
    runs = [Run("plain", "a", 0, 1, "f"), Run("twin", "a", 0, 1.5, "f")]
    found = compare([*runs, Run("searched", "a", 0, 3, "f", ordering=2)], 1.2)
    assert [each.verdict for each in found.values()] == ["best", "tied", "undecided"]


def test_seeds_that_give_one_formula_are_one_run():
    runs = [Run(e, str(at), 0, time, e) for e, time in (("a", 1), ("b", 9)) for at in range(20)]
    assert compare(runs, 1.2)["b"][::4] == (Verdict.UNDECIDED, 1)


def test_crashes_and_easy_instances_alone_decide_nothing():
    crashing, healthy = [0.01] * 10 + [None] * 4, [0.03] * 10 + [5] * 4
    assert standings([crashing, healthy])["1"].verdict == Verdict.UNDECIDED
    assert standings([[None] * 14, healthy])["0"].verdict == Verdict.UNDECIDED


@pytest.mark.parametrize(
    ("z", "freedom", "t"), [(1.96, 2, 4.303), (3.09, 5, 5.893), (3.29, 9, 4.781)]
)
def test_students_quantiles_are_those_of_the_tables(z, freedom, t):
    assert t <= _student(z, freedom) <= 1.05 * t  # the formula is an upper bound
