import math

import numpy as np
import pytest
from simulated_races import NOISES, compared, equal_times, rare_timeouts

from cardlab.analysis.scores.betting import lower_mean, upper_mean
from cardlab.analysis.scores.comparison import Rules, Verdict, compare
from cardlab.analysis.scores.samples import ScoredRun

PAR2 = Rules("par2", 1.2)


def standings(times, limit=10):
    return compared(times, limit, "par2")


@pytest.mark.parametrize("runs", [10, 100])
def test_a_bound_allows_for_timeouts_that_were_not_seen(runs):
    # Clopper and Pearson's bound on the rate of an event never seen is the least that is valid.
    rate = 1 - 0.05 ** (1 / runs)
    assert rate <= upper_mean(np.zeros(runs), 1, 0.05, 1) <= 1.15 * rate
    assert 1 - 1.15 * rate <= lower_mean(np.ones(runs), 0.05, 1) <= 1 - rate


@pytest.mark.parametrize("noise", NOISES)
def test_among_forty_equal_encodings_few_comparisons_call_one_behind(noise):
    wrong = 0
    for seed in range(10):
        found = standings(equal_times(noise, 40, 8 + 10 * seed, seed))
        wrong += any(each.verdict == Verdict.BEHIND for each in found.values())
    assert wrong == 0


@pytest.mark.parametrize("noise", NOISES)
def test_the_interval_holds_the_true_factor_at_every_look(noise):
    missed = 0
    for seed in range(40):
        ours, theirs = np.minimum(equal_times(noise, 2, 160, seed), 3)
        looks = [standings([3 * ours[:n], theirs[:n]], 9.1) for n in (5, 10, 20, 40, 80, 160)]
        rivals = [(label, each) for look in looks for label, each in list(look.items())[1:]]
        missed += any(not s.low <= (3 if e == "0" else 1 / 3) <= s.high for e, s in rivals)
        assert rivals[-1][1].low > 0.8
    assert missed <= 2


@pytest.mark.parametrize(("rate", "limit"), [(0.01, 10), (0.01, 100), (0.05, 10), (0.2, 100)])
def test_rare_timeouts_on_one_side_seldom_put_an_equal_encoding_behind(rate, limit):
    wrong = 0
    for seed in range(40):
        times = rare_timeouts(rate, limit, 256, seed)
        looks = (standings(times[:, : 2**power], limit) for power in range(1, 9))
        wrong += any(each.verdict == Verdict.BEHIND for look in looks for each in look.values())
    assert wrong <= 2


def test_cheap_runs_of_the_leader_decide_against_few_runs_of_a_slow_rival():
    assert standings([[0.1] * 6, [3] * 6])["1"].verdict == Verdict.UNDECIDED
    assert standings([[0.1] * 120, [3] * 6])["1"].verdict == Verdict.BEHIND


def test_pairs_decide_where_instances_differ_more_than_encodings_do():
    hardness = np.random.default_rng(0).uniform(0, 1, 400) ** 3 * 7
    found = standings([hardness, 1.3 * hardness])["1"]
    assert found.verdict == Verdict.BEHIND and found.factor == pytest.approx(1.3, rel=0.01)


def test_it_is_the_ratio_of_means_and_not_of_typical_times():
    found = standings([[1.0] * 200, [0.01] * 160 + [100] * 40])
    assert list(found) == ["0", "1"]
    assert found["1"].verdict == Verdict.BEHIND


def test_a_tie_has_to_be_shown():
    random = np.random.default_rng(1)
    for runs, verdict in ((200, Verdict.TIED), (20, Verdict.UNDECIDED)):
        found = standings(np.exp(random.normal(0, 0.05, (2, runs))), limit=2)
        assert list(found.values())[1].verdict == verdict


def test_the_same_formulas_tie_unless_choosing_them_took_time():
    runs = [ScoredRun("plain", "a", 0, 1, 9, "f"), ScoredRun("twin", "a", 0, 1.5, 9, "f")]
    found = compare([*runs, ScoredRun("searched", "a", 0, 3, 9, "f", preparing=2)], PAR2)
    assert [each.verdict for each in found.standings.values()] == ["best", "tied", "undecided"]


def test_seeds_that_give_one_formula_are_one_run():
    times = ("a", 1), ("b", 9)
    runs = [ScoredRun(e, str(at), 0, time, 10, e) for e, time in times for at in range(99)]
    assert compare(runs, PAR2).standings["b"][:5:4] == (Verdict.UNDECIDED, 1)


def test_a_crash_could_have_been_a_timeout():
    assert standings([[0.01] * 100, [2] * 100])["1"].verdict == Verdict.BEHIND
    assert standings([[0.01] * 85 + [None] * 15, [2] * 100])["1"].verdict == Verdict.UNDECIDED
    assert list(standings([[None] * 14, [2] * 14])) == ["1"]


def test_one_run_each_gives_no_upper_bound():
    assert math.isinf(standings([[1], [9]])["1"].high)
