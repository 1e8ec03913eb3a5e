"""Races with an `auto` size, on made-up curves."""

import math
from collections import Counter

import pytest
from simulated_races import climb_on

LADDER = range(1, 30)
CURVES = {
    "sprinter": lambda size: 0.001 * 3**size,
    "stayer": lambda size: 0.02 * 1.6**size,  # ten times slower at first, and faster from size 5
    "plodder": lambda size: 0.012 * 3**size,
    "fixed cost": lambda size: 0.12 + 0.002 * 2.2**size,
}


def reached(account):
    return {row.task.encoding: row.task.case.parameters["size"] for row in account.race.rows}


def leader(account):
    races = account.race.races
    return races[max(races)].comparison.leader


@pytest.mark.parametrize("seed", range(5))
def test_the_slow_stop_early_and_those_that_catch_up_go_on(seed):
    account = climb_on(CURVES, LADDER, 200, noise=0.1, seed=seed)
    sizes = reached(account)
    assert leader(account) == "stayer"
    assert sizes["plodder"] <= 4 < sizes["fixed cost"] <= sizes["stayer"]


def test_a_larger_budget_climbs_further_and_most_of_it_goes_to_the_largest_sizes():
    curves = {f"e{at}": lambda size, at=at: 0.001 * 1.1**at * 3**size for at in range(10)}
    tops = []
    for budget in 30, 300, 3000:
        account = climb_on(curves, LADDER, budget, limit=600, noise=0.5)
        spent = Counter()
        for row in account.race.rows:
            spent[row.task.case.parameters["size"]] += row.result.cpu_seconds
        tops.append(top := max(spent))
        assert spent[top] + spent[top - 1] > 0.6 * spent.total()
        assert 0.9 * budget <= account.spent <= 1.1 * budget
    assert tops[0] < tops[1] < tops[2]


def test_each_size_has_one_limit_which_rises_with_the_leaders_time():
    cliff = {"a": lambda size: 0.001 if size < 4 else 1.5, "b": lambda size: 0.001 * 7**size}
    account = climb_on(cliff, range(1, 5), 300, limit=60)
    limits = {(r.task.case.parameters["size"], r.result.cpu_limit) for r in account.race.rows}
    assert limits == {(1, 0.25), (2, 0.25), (3, 0.25), (4, 4)}
    assert "no larger size" in account.race.note


def test_a_size_that_is_far_harder_than_expected_is_raced_by_fewer_encodings():
    curves = {
        f"e{at}": lambda size, at=at: (1 + at / 20) * (0.02 if size < 3 else 0.9)
        for at in range(40)
    }
    races = climb_on(curves, range(1, 4), 70, limit=8).race.races
    assert races[3].comparison.leader == "e0" and len(races[3].runs) < 20


def test_a_size_that_nobody_finishes_is_left_out():
    curves = dict.fromkeys("ab", lambda size: 0.01 if size < 4 else math.inf)
    account = climb_on(curves, LADDER, 20, limit=1)
    assert set(reached(account).values()) == {3}
    assert "no encoding solved half of its runs at 4" in account.race.note


def test_the_configured_limit_ends_the_climb_and_the_budget_goes_to_verdicts():
    curves = {"a": lambda size: 0.001 * 3**size, "b": lambda size: 0.0018 * 3**size}
    account = climb_on(curves, LADDER, 1000, limit=1)
    assert account.settled and "CPU limit" in account.race.note
    assert account.race.races[5].comparison.standings["b"].verdict == "behind"


def test_sizes_at_which_every_encoding_crashes_are_passed_over():
    curves = dict.fromkeys("ab", lambda size: 0.001 * 2**size if size > 2 else math.nan)
    assert min(climb_on(curves, LADDER, 5).race.races) == 3
    assert not climb_on({"a": lambda size: math.nan}, LADDER, 5).race.races[9].comparison.leader


def test_one_crash_in_the_first_two_runs_does_not_end_an_encoding():
    calls = iter([math.nan])
    curves = {"a": lambda size: next(calls, 0.001 * 2**size), "b": lambda size: 0.002 * 2**size}
    assert leader(climb_on(curves, LADDER, 20)) == "a"


def test_crashes_at_a_size_that_is_left_out_are_still_reported():
    curves = dict.fromkeys("ab", lambda size: 0.01 if size < 4 else math.nan)
    rows = climb_on(curves, LADDER, 20, limit=1).race.rows
    assert {row.round for row in rows if row.result.status == "error"} == {0}


def test_the_others_go_on_if_all_the_fastest_crash_at_a_size():
    curves = {f"e{at}": lambda size: 0.001 * 2**size if size < 6 else math.nan for at in range(4)}
    curves["sound"] = lambda size: 0.0013 * 2**size
    account = climb_on(curves, LADDER, 100)
    assert leader(account) == "sound" and reached(account)["sound"] > 7
