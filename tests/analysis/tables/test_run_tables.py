"""Every expected number here is worked out by hand from the runs, whose limit is 10 s."""

import json

import pytest
from made_up_analysis import Analysed
from made_up_runs import run, write_experiment

from cardlab.analysis.experiment import analyse
from cardlab.formula.errors import InputError


def by_size(outcomes):
    """Two seeds for each of the sizes 5 and 6."""
    places = [(5, 0), (5, 1), (6, 0), (6, 1)]
    return [
        run(encoding, f"{holes}-{seed}", outcome, holes=holes, seed=seed, clauses=holes * 10 + seed)
        for encoding, line in outcomes.items()
        for (holes, seed), outcome in zip(places, line, strict=True)
    ]


SIZED = {"parameters": ("holes", "seed"), "size": "holes"}
MIXED = {
    "steady": [1.0, 3.0, 4.0, 6.0],
    "erratic": [0.5, 0.25, 0.125, "timeout"],
    "hungry": ["memout", "memout", "too-large", "skipped"],
    "narrow": [0.01, 0.01, 0.01, "unsupported"],
    "absent": ["unsupported"] * 4,
}


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    return Analysed(tmp_path_factory.mktemp("mixed"), by_size(MIXED), **SIZED, score="par2")


def test_a_timeout_is_never_averaged_as_a_time(mixed):
    assert [row[1:] for row in mixed.rows("time")] == [
        ["steady", "2.00", "5.00"],
        ["erratic", "0.375", "> 5.06 (1/2)"],
        ["hungry", "MO", "TL"],
        ["narrow", "0.0100", "part"],
    ]
    assert "MO: out of memory" in mixed.tables["time"]["note"]
    assert "A fraction counts the solved runs" in mixed.tables["time"]["note"]
    assert mixed.bold("time") == ["5.00", "0.0100"]
    assert [row["holes 6"] for row in mixed.csv("time")] == ["5", "> 5.06 (1/2)", "TL", "part"]


def test_par2_counts_twice_the_limit(mixed):
    assert [row["holes 6"] for row in mixed.csv("par2")] == ["5", "10.0625", "TL", "part"]
    assert mixed.rows("par2")[1][3] == "10.1†"
    assert [row[3] for row in mixed.rows("solved")] == ["2/2", "1/2", "0/2", "part"]


def test_an_encoding_that_covers_some_instances_is_not_ranked(mixed):
    ranking = [
        (r["encoding"], r["rank"], r["solved"], r["PAR-2 (s)"]) for r in mixed.csv("ranking")
    ]
    assert ranking == [
        ("steady", "1", "4", "3.5"),
        ("erratic", "2", "3", "5.21875"),
        ("hungry", "3", "0", "20"),
        ("virtual best", "", "4", "1.5075"),
        ("narrow", "", "3", ""),
    ]
    (answer,) = mixed.index["answers"]
    assert (answer["best"], answer["runner_up"]) == ("steady", "erratic")
    assert answer["beyond_noise"] is False
    assert answer["low"] < 3.5 < answer["high"]
    assert "narrow" in answer["text"]


def test_what_is_left_out_is_said(mixed):
    assert mixed.index["notes"] == [
        "Left out as unsupported on every instance, with minisat: absent.",
        "Left out as unsupported on some instances, with minisat: narrow.",
    ]
    assert "Left out as unsupported: absent." in mixed.tables["ranking"]["note"]


def test_clauses_are_means_over_all_instances_of_a_size_or_absent(mixed):
    rows = {row["encoding"]: (row["holes 5"], row["holes 6"]) for row in mixed.csv("clauses")}
    assert rows["steady"] == rows["hungry"] == ("50.5", "60.5")
    assert rows["narrow"] == ("50.5", "–")


def test_transposed_tables_have_the_layout_of_asins_table_4(tmp_path):
    result = Analysed(tmp_path, by_size(MIXED), **SIZED, transpose=True)
    header = ["solver", "holes", "steady", "erratic", "hungry", "narrow"]
    assert result.tables["time"]["header"] == header
    assert result.rows("time")[1] == ["minisat", "6", "5.00", "> 5.06 (1/2)", "TL", "part"]
    assert result.bold("time") == ["0.0100", "5.00"]


def test_speedup_classes_follow_asin_et_al(tmp_path):
    suites = {  # card3's runs, then the other's
        "faster TO": [([1, 1], [0.1, "timeout"])],
        "faster 4": [([1, 1], [7, 1]), ([0.01], [1])],
        "faster 2": [([1], [2]), ([1], [3.99]), ([1, 3], [7, 1])],
        "faster 1.5": [([2], [3])],
        "slower 1.5": [([3], [2]), ([3.99], [2])],
        "slower 2": [([4], [2])],
        "slower 4": [([8], [2])],
        "slower TO": [(["memout", 1], [9, 9]), (["timeout"], [0.01])],
        "similar": [([2], [2.99]), ([1, 8], [8, 1])],
        "trivial": [([0.01], [0.49])],
        "both TO": [(["timeout", 1], [1, "timeout"])],
        "n/a": [([1, 1], [9, "unsupported"])],
    }
    runs = [
        run(encoding, f"{kind}{number}.{call}", time, suite=f"{kind}{number}", call=call)
        for kind, pairs in suites.items()
        for number, pair in enumerate(pairs)
        for encoding, times in zip(("card3", "other"), pair, strict=True)
        for call, time in enumerate(times)
    ]
    result = Analysed(tmp_path, runs, ("call",), trivial_seconds=0.5)
    (row,) = result.csv("speedup")
    assert {kind: int(row[kind]) for kind in suites} == {k: len(v) for k, v in suites.items()}
    assert (row["faster total"], row["slower total"]) == ("7", "6")
    sums = {row["suite"]: (row["card3"], row["other"]) for row in result.csv("suites")}
    assert sums["faster 22"] == ("4", "8")
    assert sums["faster TO0"] == ("2", "> 10.1 (1/2)")

    (row,) = Analysed(tmp_path, runs, ("call",), baseline="Other").csv("speedup")
    assert (row["encoding"], row["faster TO"], row["slower TO"]) == ("card3", "2", "1")


def test_solved_count_and_total_time_as_in_biere_et_al(tmp_path):
    outcomes = {
        ("none", "lingeling"): [1.0, "timeout", "timeout"],
        ("syntactic", "exact"): [2.0, 3.0, "timeout"],
        ("semantic", "exact"): [0.5, 4.0, "error"],
        ("none", "exact"): [0.1, 0.1, "unsupported"],
    }
    runs = [
        run("binomial", instance, outcome, solver, detection=method)
        for (method, solver), line in outcomes.items()
        for instance, outcome in enumerate(line)
    ]
    result = Analysed(tmp_path, runs)
    table = result.tables["configurations"]
    assert dict(zip(table["header"], table["rows"][0], strict=True)) == {
        "encoding": "binomial",
        "runs": "3",
        "lingeling": "1 (1.00 s)",
        "exact": "2 of 2 (0.200 s)",
        "syntactic + exact": "2 (5.00 s)",
        "semantic + exact": "2 of 2 (4.50 s) ERROR",
    }
    assert result.bold("configurations") == []  # one encoding has no rival
    (row,) = result.csv("configurations")
    assert (row["syntactic + exact solved"], row["syntactic + exact seconds"]) == ("2", "5")


def test_median_and_spread_over_repetitions(tmp_path):
    outcomes = {"a": [3.0, 1.0, 8.0], "b": [2.0, "timeout", 4.0], "c": [1.0, "timeout", "timeout"]}
    runs = [
        run(encoding, "x", outcome, repetition=repetition)
        for encoding, line in outcomes.items()
        for repetition, outcome in enumerate(line)
    ]
    result = Analysed(tmp_path, runs)
    spreads = ["3.00 (1.00–8.00)", "4.00 (2.00–TO)", "TO (1.00–TO)"]
    assert [row[2] for row in result.rows("spread")] == spreads
    assert list(result.csv("spread")[1].values()) == ["minisat", "b", "4", "2", "TO"]
    assert result.csv("suites")[0]["a"] == "4"


@pytest.mark.parametrize(
    ("varied", "groups"),
    [
        ({"capacity": [1, 1, 2, 2], "seed": [0, 1, 0, 1]}, ["capacity=1", "capacity=2"]),
        ({"ordered": ["false", "true"]}, ["ordered=false", "ordered=true"]),
        ({"paths": ["a.knf", "b.knf"]}, [""]),
        ({"puzzles": ["a", "a", "b"], "clues": [17, 21, 23]}, [""]),
        ({"clues": [17, 21]}, ["clues=17", "clues=21"]),
        ({"suite": ["s", "t"], "call": [3, 7]}, [""]),
        ({"suite": "sstt", "k": [1, 2, 1, 2], "steps": [5, 5, 9, 9]}, ["steps=5", "steps=9"]),
    ],
)
def test_kinds_of_problem_are_kept_apart_and_instances_are_pooled(tmp_path, varied, groups):
    lines = enumerate(zip(*varied.values(), strict=True))
    runs = [run("a", at, 1.0, **dict(zip(varied, values, strict=True))) for at, values in lines]
    result = Analysed(tmp_path, runs, [name for name in varied if name != "suite"], tables=[])
    assert [answer["group"] for answer in result.index["answers"]] == groups


def test_wrong_answers_come_first_and_count_as_unsolved(tmp_path):
    runs = [run("a", 1, "error"), run("b", 1, "wrong", cpu_seconds=0.001), run("c", 1, 9.0)]
    result = Analysed(tmp_path, runs)
    assert result.index["tables"][0]["name"] == "failures"
    assert [row[0] for row in result.rows("failures")] == ["wrong", "error"]
    assert "wrong answer" in result.index["notes"][0]
    assert result.index["answers"][0]["best"] == "c"
    assert [row[2] for row in result.rows("time")] == ["ERROR", "WRONG", "9.00"]


def test_mixed_cpu_models_are_named_wherever_times_are(tmp_path):
    result = Analysed(tmp_path, [run("a", 1, 1.0, cpu_model="Old"), run("b", 1, 2.0)])
    (note,) = result.index["notes"]
    assert "2 CPU models" in note and "Old, Some CPU" in note
    for name in "ranking", "time", "par2", "speedup":
        assert note in result.tables[name]["note"]


def test_nobody_wins_where_everything_timed_out(tmp_path):
    result = Analysed(tmp_path, by_size(dict.fromkeys("ab", ["timeout"] * 4)), **SIZED)
    assert result.index["answers"][0]["best"] is None
    assert result.index["notes"] == ["Nothing was solved: 8 timeout."]
    assert not any(table["best"] for table in result.tables.values())


def test_a_lead_needs_replication_and_a_rival(tmp_path):
    def answer(runs):
        return Analysed(tmp_path, runs, tables=[]).index["answers"][0]

    assert answer([run("a", 1, 1.0)])["runner_up"] is None
    assert answer([run("a", 1, 1.0), run("b", 1, 9.0)])["beyond_noise"] is None
    assert answer([run("a", 1, 1.0), run("b", 1, 1.002)])["beyond_noise"] is False
    vague = answer([run("a", 1, 1.0), run("a", 2, "timeout")])
    assert (vague["low"], vague["high"]) == (0, 20)
    clear = [run(e, i, time + i / 100) for e, time in (("a", 1), ("b", 5)) for i in range(40)]
    assert answer(clear)["beyond_noise"] is True
    twin = [own | {"encoding": "twin"} for own in clear[:40]]
    assert answer(clear + twin)["beyond_noise"] is True
    assert "The same formulas come from twin" in answer(clear + twin)["text"]
    # Being far ahead of the runner-up is not enough.
    wild = [run("wild", i, time) for i, time in enumerate([0.1] * 37 + ["timeout"] * 3)]
    assert answer(clear + wild)["beyond_noise"] is False


def test_records_with_nothing_to_compare(tmp_path):
    folder = write_experiment(tmp_path, [run("a", 1, "unsupported", seed=0)], ("seed",))
    for lines in 2, 1:
        records = folder / "runs.csv"
        records.write_text("".join(records.read_text().splitlines(True)[:lines]))
        index = analyse(folder).model_dump()
        assert index["tables"] == index["figures"] == index["answers"] == []
        assert "nothing to compare" in index["notes"][0]


def test_stale_outputs_are_removed(tmp_path):
    Analysed(tmp_path, [run("a", 1, 1.0)])
    (tmp_path / "tables" / "notes.txt").touch()
    result = Analysed(tmp_path, [run("a", 1, 1.0)], tables="time")
    names = {path.name for path in (tmp_path / "tables").iterdir()}
    assert names == {"time.csv", "time.md", "time.tex", "notes.txt"}
    assert json.loads((tmp_path / "analysis.json").read_text(encoding="utf-8")) == result.index


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"status": "maybe"}, "unknown status 'maybe'"),
        ({"cpu_seconds": None}, "without its cpu_seconds"),
        ({"cpu_seconds": "fast"}, "cannot read the records"),
    ],
)
def test_damaged_records_are_refused(tmp_path, damage, message):
    with pytest.raises(InputError, match=message):
        Analysed(tmp_path, [run("a", 1, 1.0) | damage])
