"""Races of real solvers."""

import json
import shutil
from collections import Counter
from pathlib import Path

import pytest
from lab import column

from cardlab.formula.errors import InputError
from cardlab.harness.measuring.rows import RunResult
from cardlab.harness.racing.sizes import SizeSearch
from cardlab.instances.family import Case

RACE = """
budget: 1.5s
limits: {cpu_seconds: 0.2}
solvers: [minisat22]
experiments:
  race: {family: tomography, parameters: {size: 8}, encodings: [bdd, totalizer, adder]}
"""


def description():
    return json.loads(Path("results/race/experiment.json").read_text())


def test_a_race_is_replayed_without_a_run_and_a_larger_budget_continues_it(lab):
    # Equal encodings that may not tie: a settled race would have no use for a larger budget.
    equals = "[{name: totalizer, order: shuffled, order_seed: [1, 2, 3]}]"
    race = RACE.replace("[bdd, totalizer, adder]", equals) + "analysis: {tie_factor: 1.001}\n"
    first = lab.run(race, workers=2)
    assert lab.new >= len(first) > 6
    assert description()["spent_seconds"] <= 1.65
    assert set(column(first, "repetition")) == {"0"} and len(set(column(first, "seed"))) > 2
    shutil.rmtree("results/.work")
    assert (lab.run(race, workers=1), lab.new) == (first, 0)
    longer = lab.run(race, budget="2.5s")
    assert len(longer) > len(first) and all(row in longer for row in first)


def test_listed_seeds_are_followed_by_shuffles(lab):
    rows = lab.run(RACE.replace("size: 8", "size: 8, seed: [4, 5]"))
    assert set(column(rows, "seed")) == {"4", "5"}
    assert {"0", "1"} <= set(column(rows, "repetition"))


def test_twins_run_once_and_what_does_not_apply_leaves(lab):
    encodings = "[bdd, {name: bdd, label: twin}, ladder, native]"
    rows = lab.run(RACE.replace("[bdd, totalizer, adder]", encodings), workers=2)
    counts = Counter(column(rows, "encoding"))
    assert counts["ladder"] == counts["native"] == 1
    assert lab.new == counts["bdd"] == counts["twin"]
    assert description()["races"][0]["ended"] == "settled"


def test_auto_finds_a_size_at_which_solving_takes_the_time_and_keeps_the_curve(lab):
    text = RACE.replace("tomography", "pigeonhole").replace("size: 8", "holes: auto")
    rows = lab.run(text.replace("[bdd, totalizer, adder]", "[sequential, commander]"), budget=5)
    (race,) = description()["races"]
    assert 6 <= race["size"] <= 9 and not race["note"]
    assert {row["holes"] for row in rows if row["round"] != "0"} == {str(race["size"])}
    assert {"2", "3", "4", "5"} <= {row["holes"] for row in rows if row["round"] == "0"}


def test_auto_says_so_where_loading_takes_the_time(lab):
    text = RACE.replace("tomography", "propagation").replace("size: 8", "n: auto")
    lab.run(text.replace("[bdd, totalizer, adder]", "sequential"), budget=10)
    assert "No size was found" in description()["races"][0]["note"]


def test_a_small_budget_ends_the_search_early_and_still_races(lab):
    text = RACE.replace("tomography", "pigeonhole").replace("size: 8", "holes: auto")
    rows = lab.run(text.replace("0.2}", "1000}"), budget=0.5)
    (race,) = description()["races"]
    assert "The budget ended the search" in race["note"]
    assert {row["holes"] for row in rows if row["round"] != "0"} == {str(race["size"])}


def test_where_loading_takes_the_time_the_race_runs_at_the_size_nearest_the_aim():
    search = SizeSearch("n", iter([10, 20, 40, 80]), {}, lambda values: [Case("", values)], limit=1)
    for seconds in (0.004, 0.015, 0.05):  # the aim is 0.02
        search.next_case()
        search.judge({"a": RunResult("sat", cpu_seconds=seconds, load_seconds=0.9 * seconds)})
    assert (search.over, search.size) == (True, 20)


def test_a_race_too_long_for_one_cluster_job_goes_on_in_the_next(lab):
    text = RACE.replace("0.2}", "0.2, wall_seconds: 10}").replace("1.5s", "1h")
    jobs = lab.plan(text, on_cluster=True, job_time="20min").jobs
    assert [job.needs.after for job in jobs.values()] == [[], *([name] for name in list(jobs)[:-1])]
    assert all(job.needs.minutes <= 20 for job in jobs.values())
    budgets = [job.work.budget for job in jobs.values()]
    assert len(budgets) > 1 and budgets == sorted(budgets) and budgets[-1] == 3600


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({"budget: 1.5s": "", "size: 8": "size: auto"}, "line 6: .*`auto` needs a budget"),
        ({"size: 8": "size: 8, seed: auto"}, "here that is `size`"),
        ({"1.5s": "10ms"}, "line 2: budget: .*too small for one round"),
        ({"1.5s": "0.1s", "size: 8": "size: 60"}, "spent before one round"),
    ],
)
def test_a_race_that_cannot_be_run_says_why(lab, edits, message):
    text = RACE
    for old, new in edits.items():
        text = text.replace(old, new)
    with pytest.raises(InputError, match=message):
        lab.run(text)
