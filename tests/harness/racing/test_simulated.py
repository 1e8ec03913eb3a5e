from collections import Counter

import numpy as np
import pytest
from simulated_races import NOISES, equal_times, race_on


def verdicts(race):
    return {label: each.verdict for label, each in race.standings.items()}


@pytest.mark.parametrize("noise", NOISES)
def test_equal_encodings_are_seldom_called_behind(noise):
    races = [race_on(equal_times(noise, 10, 60, seed), 10, 1) for seed in range(20)]
    assert sum("behind" in verdicts(race).values() for race in races) <= 1


def test_losers_and_ties_get_no_more_runs_and_all_meet_the_same_instances():
    random = np.random.default_rng(0)
    times = np.exp(random.normal(0, 0.1, (4, 80)) + random.normal(0, 0.3, 80))
    race = race_on(times * np.array([[1], [1.03], [3], [100]]), 10, 1)
    assert race.settled
    assert sorted(verdicts(race).values()) == ["behind", "behind", "best", "tied"]
    met = {label: [r.instance for r in race.rows if r.encoding == label] for label in "0123"}
    longest = max(met.values(), key=len)
    assert len(longest) == 80 and len(met["2"]) < 10 and len(met["3"]) < 10
    assert all(own == longest[: len(own)] for own in met.values())


def test_one_that_starts_slowly_and_wins_on_the_few_hard_instances_is_found():
    for seed in range(10):
        hard = np.random.default_rng(seed).permutation(100) < 12
        race = race_on(np.array([np.where(hard, 99, 0.01), np.where(hard, 1, 0.1)]), 10, 1)
        assert verdicts(race)["1"] == "best"


@pytest.mark.parametrize("seed", [36, 41, 86, 93])
def test_a_late_change_among_equal_leaders_leaves_the_hopeless_behind(seed):
    random = np.random.default_rng(seed)
    medians = np.r_[[0.022] * 4, np.geomspace(0.03, 0.06, 8), np.geomspace(0.08, 0.3, 12), [9] * 5]
    hardness = np.exp(random.normal(0, 0.4, 600))
    times = medians[:, None] * hardness * np.exp(random.normal(0, 0.9, (29, 600)))
    race = race_on(times, 0.3, 85 / np.minimum(times, 0.3).sum())
    assert [verdicts(race)[str(never_finishes)] for never_finishes in range(24, 29)] == [
        "behind"
    ] * 5


@pytest.mark.parametrize("share", [0.02, 0.05, 0.3])
def test_the_budget_is_spent_and_overshot_by_a_tenth_at_most(share):
    for seed in range(5):
        times = equal_times("Pareto", 6, 100, seed)
        budget = share * np.minimum(times, 10).sum()
        assert 0.9 * budget <= race_on(times, 10, share).spent <= 1.1 * budget


def test_a_larger_budget_continues_the_race_on_any_number_of_cores():
    times = equal_times("log-normal", 5, 100, 3)
    short, long = (
        [(row.encoding, row.instance) for row in race_on(times, 10, share, workers).rows]
        for share, workers in ((0.1, 1), (0.4, 8))
    )
    assert len(short) < len(long) and long[: len(short)] == short


def test_one_that_crashes_is_no_loser_and_wastes_no_budget():
    times = np.array([[1.0] * 50, [np.nan] * 50, [5.0] * 50])
    race = race_on(times, 10, 1)
    assert verdicts(race) == {"0": "best", "2": "behind"}
    assert Counter(row.encoding for row in race.rows)["1"] <= 4
