"""Races of real solvers."""

import json
import shutil
from collections import Counter
from pathlib import Path

import pytest
from lab import column

from cardlab.formula.errors import InputError
from cardlab.harness.planning import plan

RACE = """
budget: 1.5s
limits: {cpu_seconds: 0.2}
solvers: [minisat22]
experiments:
  race: {family: tomography, parameters: {size: 8}, encodings: [bdd, totalizer, adder]}
"""


def description():
    return json.loads(Path("results/race/experiment.json").read_text())


def test_a_race_is_replayed_without_a_run_and_a_larger_budget_reuses_its_runs(lab):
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
    assert len(longer) > len(first) and lab.new < len(longer) - len(first) / 2


def test_listed_seeds_are_followed_by_shuffles(lab):
    rows = lab.run(RACE.replace("size: 8", "size: 8, seed: [4, 5]"))
    assert set(column(rows, "seed")) == {"4", "5"}
    assert {"0", "1"} <= set(column(rows, "repetition"))


def test_twins_run_once_and_what_does_not_apply_leaves(lab):
    encodings = "[bdd, {name: bdd, label: twin}, ladder, native]"
    rows = lab.run(RACE.replace("[bdd, totalizer, adder]", encodings), budget=60, workers=2)
    counts = Counter(column(rows, "encoding"))
    assert counts["ladder"] == counts["native"] == 1
    assert lab.new == counts["bdd"] == counts["twin"]
    assert description()["races"][0]["ended"] == "settled"


CLIMB = RACE.replace("tomography", "pigeonhole").replace("size: 8", "holes: auto")
CLIMB = CLIMB.replace("0.2}", "5}").replace("[bdd, totalizer, adder]", "[binomial, commander]")


def test_auto_climbs_and_is_replayed_without_a_run(lab):
    rows = lab.run(CLIMB, budget=6, workers=2)
    (race,) = description()["races"]
    sizes = sorted(set(map(int, column(rows, "holes"))))
    assert sizes == list(range(3, race["size"] + 1)) and race["size"] >= 6
    assert len({(row["holes"], row["cpu_limit"]) for row in rows}) == len(sizes)
    assert rows[0]["cpu_limit"] == "0.25"
    shutil.rmtree("results/.work")
    assert (lab.run(CLIMB, budget=6), lab.new) == (rows, 0)


def test_an_edit_to_the_rules_of_scoring_makes_a_race_job_run_again(lab, monkeypatch):
    before = lab.plan(RACE).jobs
    real = plan.source_digest

    def edited(*folders):
        return real(*folders) + "edited" * ("analysis/scores" in folders)

    monkeypatch.setattr(plan, "source_digest", edited)
    assert not before.keys() & lab.plan(RACE).jobs.keys()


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
