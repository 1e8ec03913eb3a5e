"""Races on tables of made-up times."""

from collections import Counter

import numpy as np
import pytest
from simulated_races import NOISES, SETUP, equal_times, race_on, rare_timeouts, spend

from cardlab.harness.racing.draws import Draws
from cardlab.harness.racing.race import Race
from cardlab.instances.family import Case


def verdicts(account):
    return {label: each.verdict for label, each in account.race.comparison.standings.items()}


def runs_of(account):
    return [(row.task.encoding, row.task.case.name) for row in account.race.rows]


@pytest.mark.parametrize("noise", NOISES)
def test_equal_encodings_are_seldom_called_behind(noise):
    races = [race_on(equal_times(noise, 8, 60, seed), 10, 1) for seed in range(8)]
    assert not any("behind" in verdicts(race).values() for race in races)


def test_a_steady_encoding_is_not_behind_a_quick_one_that_sometimes_times_out():
    races = []
    for seed in range(20):
        times = rare_timeouts(0.05, 50, 400, seed)
        times[1] = 2  # a third of the other's PAR-2
        races.append(verdicts(race_on(times, 50, 1)))
    assert not any(race["1"] == "behind" for race in races)
    assert sum(race["1"] == "best" for race in races) >= 19


def test_losers_and_ties_get_no_more_runs_and_all_meet_the_same_instances():
    random = np.random.default_rng(0)
    times = np.exp(random.normal(0, 0.1, (4, 600)) + random.normal(0, 0.1, 600))
    account = race_on(times * np.array([[1], [1.03], [2.5], [100]]), 3, 1)
    assert account.settled
    assert sorted(verdicts(account).values()) == ["behind", "behind", "best", "tied"]
    met = {label: [name for e, name in runs_of(account) if e == label] for label in "0123"}
    longest = max(met.values(), key=len)
    assert len(longest) == 600 and len(met["2"]) < 30 and len(met["3"]) < 15
    assert all(own == longest[: len(own)] for own in met.values())


def test_one_that_starts_slowly_and_wins_on_the_few_hard_instances_is_found():
    for seed in range(10):
        hard = np.random.default_rng(seed).permutation(100) < 12
        race = race_on(np.array([np.where(hard, 99, 0.01), np.where(hard, 1, 0.1)]), 10, 1)
        assert verdicts(race)["1"] == "best"


@pytest.mark.parametrize("seed", [36, 41])
def test_a_late_change_among_equal_leaders_leaves_the_hopeless_behind(seed):
    random = np.random.default_rng(seed)
    medians = np.r_[[0.022] * 4, np.geomspace(0.03, 0.06, 8), np.geomspace(0.08, 0.3, 12), [9] * 5]
    hardness = np.exp(random.normal(0, 0.4, 600))
    times = medians[:, None] * hardness * np.exp(random.normal(0, 0.9, (29, 600)))
    found = verdicts(race_on(times, 0.3, 85 / np.minimum(times, 0.3).sum()))
    assert {found[str(never_finishes)] for never_finishes in range(24, 29)} == {"behind"}


def test_the_leader_at_one_of_the_listed_sizes_keeps_up_though_it_loses_overall():
    times = np.array([[1.0, 9.0] * 150, [3.0, 3.0] * 150, [9.0, 9.0] * 150])
    counts = Counter(e for e, _ in runs_of(race_on(times, 10, 1, sizes=[5, 6] * 150)))
    assert counts["0"] >= 100 and counts["2"] < 60


@pytest.mark.parametrize("share", [0.02, 0.05, 0.3])
def test_the_budget_is_spent_and_overshot_by_a_tenth_at_most(share):
    for seed in range(5):
        times = equal_times("Pareto", 6, 200, seed)
        budget = share * np.minimum(times, 10).sum()
        assert 0.9 * budget <= race_on(times, 10, share).spent <= 1.1 * budget


def test_a_larger_budget_continues_the_race_on_any_number_of_cores():
    times = equal_times("log-normal", 5, 100, 3)
    short, long = (runs_of(race_on(times, 10, *how)) for how in ((0.1, 1), (0.4, 8)))
    assert len(short) < len(long) and long[: len(short)] == short


def test_one_that_crashes_is_no_loser_and_wastes_no_budget():
    account = race_on(np.array([[1.0] * 50, [np.nan] * 50, [5.0] * 50]), 10, 1)
    assert verdicts(account) == {"0": "best", "2": "behind"}
    assert Counter(e for e, _ in runs_of(account))["1"] == 3


def test_a_first_instance_that_nobody_supports_does_not_end_the_race():
    for unsupported in range(4):
        times = np.array([[1.0] * 4, [2.0] * 4], object)
        times[:, unsupported] = None
        cases = [Case(str(at), {}) for at in range(4)]
        race = Race(SETUP, ["0", "1"], Draws([{}], False, lambda _, cases=cases: cases), 10)
        spend(race, 20, lambda task, times=times: times[int(task.encoding), int(task.case.name)])
        assert race.comparison.leader == "0"
