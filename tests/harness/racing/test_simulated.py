"""Races on tables of made-up times."""

from collections import Counter

import numpy as np
import pytest
from simulated_races import NOISES, SETUP, Raced, equal_times, race_on, rare_timeouts, spend

from cardlab.analysis.scores.comparison import compare
from cardlab.harness.racing.budget import Account
from cardlab.harness.racing.draws import Draws
from cardlab.harness.racing.race import Race
from cardlab.instances.family import Case


def verdicts(account):
    return {label: each.verdict for label, each in account.race.comparison.standings.items()}


def runs_of(account):
    return [(row.task.encoding, row.task.case.name) for row in account.race.rows]


@pytest.mark.parametrize("noise", NOISES)
def test_equal_encodings_are_seldom_called_behind(noise):
    races = [race_on(equal_times(noise, 8, 60, seed), 10, 0.4) for seed in range(25)]
    assert sum(list(verdicts(race).values()).count("behind") for race in races) <= 0.05 * 7 * 25


def test_most_rivals_that_are_three_times_slower_are_behind():
    random = np.random.default_rng(0)
    times = np.exp(random.normal(0, 0.6, (20, 40))) * np.r_[1, [3.5] * 19][:, None]
    found = verdicts(race_on(times, 600, 0.4))
    assert found["0"] == "best" and list(found.values()).count("behind") >= 15


def test_the_confirming_runs_are_fresh_and_their_number_ignores_what_they_show():
    times = equal_times("steady", 4, 200, 0)
    race = race_on(times, 10, 0.2).race
    searched = {row.task.case.name for row in race.rows if not row.confirms}
    fresh = [int(row.task.case.name) for row in race.rows if row.confirms]
    assert fresh and searched.isdisjoint(map(str, fresh))
    times[:, fresh] = times[::-1, fresh]  # other results at the same cost
    assert runs_of(race_on(times, 10, 0.2)) == runs_of(Raced(race, 0, False))


def test_under_par2_a_steady_encoding_is_not_behind_a_quick_one_that_sometimes_times_out():
    races = []
    for seed in range(20):
        times = rare_timeouts(0.05, 50, 400, seed)
        times[1] = 2  # a third of the other's PAR-2
        races.append(verdicts(race_on(times, 50, 1, score="par2")))
    assert not any(race["1"] == "behind" for race in races)
    assert sum(race["1"] == "best" for race in races) >= 19


def test_clear_verdicts_take_few_runs():
    random = np.random.default_rng(0)
    times = np.exp(random.normal(0, 0.1, (4, 600)) + random.normal(0, 0.1, 600))
    account = race_on(times * np.array([[1], [1.03], [2.5], [100]]), 3, 1)
    assert account.settled
    assert sorted(verdicts(account).values()) == ["behind", "behind", "best", "tied"]
    counts = Counter(e for e, _ in runs_of(account))
    assert max(counts.values()) == 600 and counts["2"] < 120 and counts["3"] < 120


def test_each_listed_size_gets_its_own_verdicts():
    times = np.array([[1.0, 9.0] * 150, [3.0, 3.0] * 150]) * equal_times("steady", 2, 300, 0)
    race = race_on(times, 99, 0.5, sizes=[5, 6] * 150).race
    for size, leader in (5, "0"), (6, "1"):
        runs = (run for own in race.runs.values() for run in own.values() if run.size == size)
        assert [
            (e == leader, s.verdict) for e, s in compare(runs, race.rules).standings.items()
        ] == [
            (True, "best"),
            (False, "behind"),
        ]


@pytest.mark.parametrize("share", [0.02, 0.05, 0.3])
def test_the_budget_is_spent_and_overshot_by_a_tenth_at_most(share):
    for seed in range(5):
        times = equal_times("Pareto", 6, 200, seed)
        budget = share * np.minimum(times, 10).sum()
        assert 0.9 * budget <= race_on(times, 10, share).spent <= 1.1 * budget


def test_the_number_of_cores_changes_no_run():
    times = equal_times("log-normal", 5, 100, 3)
    assert runs_of(race_on(times, 10, 0.3, 1)) == runs_of(race_on(times, 10, 0.3, 8))


def test_one_that_crashes_is_no_loser_and_wastes_no_budget():
    account = race_on(np.array([[1.0] * 50, [np.nan] * 50, [5.0] * 50]), 10, 1)
    assert verdicts(account) == {"0": "best", "2": "behind"}
    assert Counter(e for e, _ in runs_of(account))["1"] == 3


def test_a_first_instance_that_nobody_supports_does_not_end_the_race():
    for unsupported in range(4):
        times = np.array([[1.0] * 4, [2.0] * 4], object)
        times[:, unsupported] = None
        cases = [Case(str(at), {}) for at in range(4)]
        race = Race(SETUP, Draws([{}], False, lambda _, cases=cases: cases), 10, own := Account())
        spend(
            race.plan(["0", "1"]),
            own,
            20,
            lambda task, times=times: times[int(task.encoding), int(task.case.name)],
        )
        assert race.comparison.leader == "0"


def test_a_lucky_search_does_not_leave_a_threefold_lead_open_while_there_is_time():
    tables = np.exp(np.random.default_rng(0).normal(0, 0.7, (20, 2, 200))) * [[1], [3]]
    assert all(verdicts(race_on(times, 600, 1))["1"] == "behind" for times in tables)
