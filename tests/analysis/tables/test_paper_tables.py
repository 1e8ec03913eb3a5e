"""The tables that a paper prints. Expected numbers are worked out by hand; the limit is 10 s."""

import math
import random
import statistics

import pytest
from made_up_analysis import Analysed
from made_up_runs import run

from cardlab.analysis.text import above, seconds

TO = "timeout"


def on_files(outcomes, **more):
    return [
        run(label, f"file{at}", outcome, **more)
        for label, line in outcomes.items()
        for at, outcome in enumerate(line)
    ]


def test_the_median_comes_first_and_is_a_bound_where_it_is_unknown(tmp_path):
    outcomes = {
        "all": [1, 2, 3, 4, 5, 9],
        "most": [1, 2, 3, 5, TO, TO],
        "half": [1, 2, 3, TO, TO, TO],
        "few": [1, TO, TO, TO, TO, TO],
        "none": [TO] * 6,
        "hungry": [1, 1, 1, 8, 8, "memout"],
        "unbuilt": ["encode-timeout"] * 6,
        "crashing": [0.1, 0.1, 0.2, 0.3, 0.3, "error"],
        "lying": [0.1, 0.1, 0.1, 0.1, 0.1, "wrong"],
    }
    result = Analysed(tmp_path, on_files(outcomes, holes=5), ["holes"], "holes")
    assert list(result.tables)[:2] == ["failures", "median"]
    assert {row[1]: row[2] for row in result.rows("median")} == {
        "all": "3.50",
        "most": "4.00 (4/6)",
        "half": "> 6.5 (3/6)",
        "few": "> 10 (1/6)",
        "none": "> 10",
        "hungry": "4.50 (5/6) MO",
        "unbuilt": "ETO",
        "crashing": "0.200 ERROR",
        "lying": "0.100 (5/6) WRONG",
    }
    assert result.bold("median") == ["3.50"]
    assert [row["holes 5"] for row in result.csv("median")][:3] == ["3.5", "4", "> 6.5 (3/6)"]
    assert result.tables["median"]["title"].endswith("with a limit of 10 s")
    assert result.rows("time")[1][2] == "> 5.16 (4/6)"


def test_medians_and_bounds_hold_for_the_times_that_the_limit_cut_off(tmp_path):
    luck = random.Random(0)
    truth = {f"e{n}": [luck.lognormvariate(2, 1) for _ in range(1 + n % 7)] for n in range(60)}
    cut = {label: [t if t < 10 else TO for t in times] for label, times in truth.items()}
    runs = on_files(cut, holes=5)
    result = Analysed(tmp_path, runs, ["holes"], "holes", tables=["median", "time"])
    for name, statistic in ("median", statistics.median), ("time", statistics.fmean):
        cells = {row["encoding"]: row["holes 5"] for row in result.csv(name)}
        assert {cell[0] == ">" for cell in cells.values()} == {False, True}
        for label, cell in cells.items():
            if cell.startswith(">"):
                assert float(cell.split()[1]) < statistic(truth[label])
            elif cell != "TO":
                assert float(cell) == pytest.approx(statistic(truth[label]))


def test_a_run_stopped_by_conflicts_is_not_said_to_exceed_the_cpu_limit(tmp_path):
    stopped = run("a", 1, TO, cpu_seconds=0.5, detail="reached the limit conflicts = 100")
    assert Analysed(tmp_path, [stopped], tables="median").rows("median")[0][2] == "> 0.5"


def test_each_column_shows_its_own_limit(tmp_path):
    limits = {5: 0.25, 6: 2}
    runs = [run("a", h, TO, holes=h, cpu_limit=limit) for h, limit in limits.items()]
    result = Analysed(tmp_path, runs, ["holes"], "holes")
    for name in "median", "time", "par2", "solved":
        assert result.rows(name)[0] == ["minisat", "limit (s)", "0.25", "2"]
        assert [row["encoding"] for row in result.csv(name)] == ["a"]
    assert result.rows("median")[1][2:] == ["> 0.25", "> 2"]
    turned = Analysed(tmp_path, runs, ["holes"], "holes", transpose=True)
    assert turned.rows("median")[1] == ["minisat", "6", "2", "> 2"]


FOLDERS = [
    run(label, f"{folder}/{at}", outcome, group=folder)
    for label, folders in {
        "steady": {"01": [2, 8], "1": [4]},
        "erratic": {"01": [0.05, TO], "1": [1]},
    }.items()
    for folder, line in folders.items()
    for at, outcome in enumerate(line)
]


@pytest.mark.parametrize(
    ("score", "name", "steady", "erratic"),
    [
        ("geomean", "geomean", [4, 4, 4], [1, 1, 1]),
        ("par2", "PAR-2", [5, 4, 14 / 3], [10.025, 1, 21.05 / 3]),
    ],
)
def test_a_row_for_each_folder_and_a_total(tmp_path, score, name, steady, erratic):
    result = Analysed(tmp_path, FOLDERS, score=score)
    rows = result.csv("by-group")
    counts = [(r["group"], r["instances"], r["steady solved"], r["erratic solved"]) for r in rows]
    assert counts == [("01", "2", "2", "1"), ("1", "1", "1", "1"), ("total", "3", "3", "2")]
    assert [float(row[f"steady {name}"]) for row in rows] == pytest.approx(steady)
    assert [float(row[f"erratic {name}"]) for row in rows] == pytest.approx(erratic)
    lowest = [seconds(min(pair)) for pair in zip(steady, erratic, strict=True)]
    assert result.bold("by-group") == ["2", *lowest[:2], "3", lowest[2]]


def test_a_score_on_fewer_runs_is_marked_and_never_bold(tmp_path):
    lucky = [run("lucky", "01/0", 0.01), run("lucky", "01/1", "error"), run("lucky", "1/0", 0.5)]
    runs = FOLDERS + [own | {"group": own["instance"].split("/")[0]} for own in lucky]
    result = Analysed(tmp_path, runs)
    assert result.rows("by-group")[0][-2:] == ["1/1 ERROR", "0.0100‡"]
    assert result.bold("by-group") == ["2", "1.00", "0.500", "3", "1.00"]
    assert "by-group" not in Analysed(tmp_path, FOLDERS[:2]).tables


def test_means_of_formulas_are_over_the_files_that_all_built(tmp_path):
    runs = [
        run(label, at, 1.0, clauses=scale * (1 + at), encode_seconds=scale * (1 + at) / 100)
        for label, scale in (("small", 10), ("large", 20))
        for at in range(13)
    ]
    # As earlier releases wrote it.
    runs[-1] = run("large", 12, TO, detail="while building the formula: reached the limit")
    result = Analysed(tmp_path, runs)
    assert result.rows("clauses") == [["instances", "12 of 13"], ["small", "65"], ["large", "130"]]
    assert [row["all instances"] for row in result.csv("encode-time")] == ["0.65", "1.3"]
    assert "Not built in time: large on 1 instance." in result.tables["encode-time"]["note"]
    assert result.rows("median")[1][2] == "1.00 (12/13) ETO"
    assert "1 run had no formula" in result.index["notes"][0]


def test_costs_are_exact_and_bold_where_proven(tmp_path):
    runs = [run("a", "f", 1.0, cost=10**20 + 1), run("b", "f", TO, cost=10**20 + 7)]
    result = Analysed(tmp_path, [*runs, run("c", "f", TO), run("d", "f", "wrong", cost=0)])
    assert list(result.csv("cost")[0].values())[2:] == [str(10**20 + 1), str(10**20 + 7), "–", "–"]
    assert result.bold("cost") == [f"{10**20 + 1:,}"]


def test_bold_marks_the_best_encoding_for_each_solver(tmp_path):
    runs = on_files({"a": [1, 1], "b": [2, 2], "worst": [9, TO]}, solver="minisat")
    runs += on_files({"a": [0.1, TO], "b": [3, 3], "worst": [8, TO]}, solver="cadical")
    assert Analysed(tmp_path, runs).bold("configurations") == ["2 (2.00 s)", "2 (6.00 s)"]


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (1e-5, "<0.0001"), (0.00123, "0.0012"), (0.9996, "1.00"), (1234.5, "1,234")],
)
def test_seconds_have_three_digits(value, text):
    assert seconds(value) == text


def test_bounds_are_rounded_down():
    bounds = [0.3, 0.9996, 1800, math.pi / 1e4]
    assert list(map(above, bounds)) == ["> 0.3", "> 0.999", "> 1,800", "> 0.000314"]


def test_after_a_race_the_best_come_first_and_a_lucky_run_is_not_bold(tmp_path):
    def median(lucky):
        runs = on_files({"slow": [lucky], "fast": [1, 2, 3] * 3}, holes=5, round=1)
        return Analysed(tmp_path, runs, ["holes"], "holes", tables="median")

    rows = [row[1:] for row in median(9).rows("median")]
    assert rows == [["runs in a cell", "1–9"], ["fast", "2.00"], ["slow", "9.00"]]
    assert (median(9).bold("median"), median(0.5).bold("median")) == (["2.00"], [])


def test_many_files_get_a_column_for_each_folder(tmp_path):
    runs = [run("a", at, at / 2, group=f"g{at // 10}", clauses=at) for at in range(15)]
    result = Analysed(tmp_path, runs)
    columns = ["g0", "g1", "all instances"]
    assert [result.csv("median")[0][name] for name in columns] == ["2.25", "6", "3.5"]
    assert [result.csv("clauses")[0][name] for name in columns] == ["4.5", "12", "7"]
    assert "15 of 15" in result.tables["clauses"]["note"]
