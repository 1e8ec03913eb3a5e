import math

import numpy as np
import pytest
from simulated_races import compared, equal_times

from cardlab.analysis.scores.comparison import Rules, Verdict, compare
from cardlab.analysis.scores.samples import ScoredRun

RULES = Rules("geomean", 1.2)


def test_the_interval_of_two_encodings_is_students_on_the_logarithms():
    # The ratios are 2, 4 and 8: in log2 the mean is 2, the deviation 1, and t is 4.303.
    found = compared([[1, 2, 3], [2, 8, 24]], 600)["1"]
    expected = [2 ** (2 + sign * 4.303 / math.sqrt(3)) for sign in (0, -1, 1)]
    assert [found.factor, found.low, found.high] == pytest.approx(expected, rel=0.001)


def test_a_threefold_lead_is_decided_under_a_limit_that_nothing_reaches():
    random = np.random.default_rng(0)
    tables = np.exp(random.normal(0, 0.7, (200, 2, 20))) * [[1], [3]]
    assert sum(compared(times, 600)["1"].verdict == Verdict.BEHIND for times in tables) >= 190


@pytest.mark.parametrize("noise", ["log-normal", "exponential", "Pareto"])
@pytest.mark.parametrize(("encodings", "trials"), [(8, 60), (40, 15)])
def test_few_of_the_equal_encodings_of_a_grid_are_behind(noise, encodings, trials):
    tables = (equal_times(noise, encodings, 5 + seed % 16, seed) for seed in range(trials))
    rivals = [each for times in tables for each in list(compared(times, 10).values())[1:]]
    assert np.mean([each.verdict == Verdict.BEHIND for each in rivals]) <= 0.05


def test_repetitions_of_a_file_are_one_observation():
    random, wrong = np.random.default_rng(0), 0
    for typical in np.exp(random.normal(0, 0.5, (100, 2, 4))):
        runs = [
            ScoredRun(str(e), str(file), repetition, time * random.lognormal(0, 0.05), 99)
            for (e, file), time in np.ndenumerate(typical)
            for repetition in range(10)
        ]
        wrong += bool(compare(runs, RULES).rivals(Verdict.BEHIND))
    assert wrong <= 9  # as 40 observations, they would give about 60


def test_it_forgives_rare_timeouts_and_says_so():
    found = compared([[0.02] * 19 + [9], np.linspace(0.039, 0.041, 20)], 1)
    assert list(found) == ["0", "1"] and found["1"].solves_more


def test_equal_ratios_and_equal_penalties_show_little():
    assert compared([[1] * 3, [2] * 3], 10)["1"][:4] == (Verdict.UNDECIDED, 2, 0, math.inf)
    assert compared([[99] * 30, [99] * 30], 10)["1"].verdict == Verdict.UNDECIDED
    assert compared([[1] + [99] * 30, [1.1] + [99] * 30], 10)["1"].verdict == Verdict.UNDECIDED
    never = compared([[0.0001] * 5, [99] * 5], 10)["1"]
    assert never.verdict == Verdict.BEHIND and never.at_least and never.low < never.high < math.inf


def test_ratios_below_the_clocks_resolution_are_no_lead():
    assert compared([[0.0002] * 9, [0.0008] * 9], 10)["1"].verdict == Verdict.TIED


def test_a_crash_of_the_leader_could_have_been_a_timeout():
    slow = np.linspace(1.9, 2.1, 10)
    assert compared([[1.0] * 10, slow], 600)["1"].verdict == Verdict.BEHIND
    assert compared([[1.0] * 8 + [None] * 2, slow], 600)["1"].verdict == Verdict.UNDECIDED


def raced(search, confirmation):
    """Encoding 0 is fixed as the leader after the search."""
    runs = [
        ScoredRun(str(e), f"{confirms} {at}", 0, time, 99, confirms=confirms)
        for confirms, times in (("", search), ("0", confirmation))
        for (e, at), time in np.ndenumerate(times)
    ]
    return compare(runs, RULES).standings


def test_a_confirmed_verdict_rests_on_fresh_runs_and_ignores_the_number_of_rivals():
    confirmation = [[1, 2, 3], *[[2, 8, 24]] * 39]
    found = raced([[0.01], *[[50]] * 39], confirmation)["7"]
    assert found[:5] == pytest.approx(compared(confirmation[:2], 99)["1"][:5])


def test_a_rival_that_the_fresh_runs_favour_leads_but_proves_nothing_against_others():
    noise = np.array([[1, 1, 1, 1, 1, 1], [1, 2, 1, 0.5, 1, 1], [1, 2.1, 0.9, 0.5, 1.1, 1]])
    found = raced(np.ones((3, 1)), noise * [[1], [0.8], [1.3]])
    assert list(found) == ["1", "0", "2"]
    assert found["2"].verdict == Verdict.UNDECIDED and found["2"].factor > 1.6


def test_three_lucky_runs_do_not_overturn_a_search_and_many_runs_of_others():
    search, fresh = [[1.0] * 4, [1.1] * 4, [9.0] * 4], [[1.0] * 20, [1.1] * 20, [0.8] * 3]
    runs = [
        ScoredRun(str(e), f"{confirms} {at}", 0, time, 99, confirms=confirms)
        for confirms, table in (("", search), ("0", fresh))
        for e, times in enumerate(table)
        for at, time in enumerate(times)
    ]
    assert compare(runs, RULES).leader == "0"
