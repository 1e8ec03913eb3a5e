"""Recommendations on made-up times. Encoding 0 is the baseline."""

import numpy as np
import pytest
from simulated_races import recommendation_on


def test_encodings_that_differ_only_from_file_to_file_seldom_show_a_gain():
    random = np.random.default_rng(0)
    tables = [np.exp(random.normal(0, 0.6, (9, 3 + at % 10))) for at in range(140)]
    found = [recommendation_on(typical, 100, seed=at) for at, typical in enumerate(tables)]
    assert sum(bool(each.gain and each.gain.shown) for each in found) <= 0.05 * len(found)


def test_a_real_gain_is_shown_and_its_interval_holds_it():
    typical = np.exp(np.random.default_rng(0).normal(0, 0.2, (40, 3, 8))) * [[3], [1], [5]]
    found = [recommendation_on(each, 300, seed=at) for at, each in enumerate(typical)]
    assert sum(each.advised == "1" and each.gain.shown for each in found) >= 36
    assert sum(each.gain.speedup.low < 3 < each.gain.speedup.high for each in found) >= 35


def test_a_timeout_of_the_baseline_counts_as_no_more_than_the_limit():
    found = recommendation_on(np.array([[np.inf], [25.0]]), 2000, limit=50, noise=0.01)
    assert found.gain.speedup.factor == pytest.approx(2, rel=0.02)


def test_a_gain_that_timeouts_eat_up_is_not_advised():
    typical = np.array([[1.0] * 30, [0.01] * 24 + [np.inf] * 6])
    assert recommendation_on(typical, 2000).advised == "0"


def test_a_gain_of_two_percent_is_not_worth_a_change():
    assert recommendation_on(np.array([[1.02], [1.0]]), 200, noise=0.001).advised == "0"


@pytest.mark.parametrize("failure", [np.nan, None])
@pytest.mark.parametrize("file", range(6))
def test_an_encoding_that_crashes_or_is_refused_on_one_file_is_not_advised(failure, file):
    typical = np.array([[4.0] * 6, [2.0] * 6, [1.0] * 6], object)
    typical[2, file] = failure
    assert recommendation_on(typical, 1000).advised == "1"


def test_a_quick_encoding_with_timeouts_does_not_hide_a_steady_gain():
    typical = np.array([[1.0] * 30, [0.25] * 30, [0.01] * 24 + [np.inf] * 6])
    found = recommendation_on(typical, 4000, limit=5)
    assert found.advised == "1" and found.gain.shown


def test_a_baseline_that_often_times_out_or_crashes_is_not_kept():
    timing_out = np.array([[0.7] * 15 + [np.inf] * 9, [1.5] * 24])
    assert recommendation_on(timing_out, 2000, limit=5, noise=0.05).advised == "1"
    crashing = np.array([[1.0] * 5 + [np.nan], [1.5] * 6])
    assert recommendation_on(crashing, 500).advised == "1"


def test_runs_that_the_search_cut_short_give_no_interval():
    typical = np.array([[40.0], [1.0], [1.1], [1.2], [1.3], [40.0]])
    cut = recommendation_on(typical[[0, 5, 2, 3, 4, 1]], 600, noise=0.05).standings["1"]
    assert (cut.verdict, cut.low, cut.high) == ("undecided", 0, np.inf)
