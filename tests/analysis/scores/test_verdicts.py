"""Rankings and answers: races, crashes, and what the time that is scored consists of."""

import re

import pytest
from made_up_analysis import Analysed
from made_up_runs import SWEPT, race, run, write_experiment
from made_up_studies import redescribe

from cardlab.analysis.experiment import analyse
from cardlab.analysis.outputs import answer_sentences

SPEEDS = {"dropped": (1.5, 16), "leader": (1, 64), "close": (1.05, 64), "far": (30, 12)}


@pytest.fixture(scope="module")
def raced(tmp_path_factory):
    return Analysed(tmp_path_factory.mktemp("raced"), race(SPEEDS, noise=0), **SWEPT, tables="all")


def ranking(result):
    return {row["encoding"]: row for row in result.csv("ranking")}


def test_a_race_is_ranked_on_the_runs_that_each_shares_with_the_leader(raced):
    rows = ranking(raced)
    assert [(e, r["rank"], r["runs"], r["solved"], r["verdict"]) for e, r in rows.items()] == [
        ("leader", "1", "64", "64", "best"),
        ("close", "2", "64", "64", "tied"),
        ("dropped", "3", "16", "16", "behind"),
        ("far", "4", "12", "12", "behind"),
        ("virtual best", "", "12", "12", ""),
    ]
    dropped = rows["dropped"]
    assert float(dropped["factor"]) == pytest.approx(1.5)
    # Its own mean is below the leader's, so the table must show what it is to be held against.
    assert float(dropped["PAR-2 (s)"]) < float(rows["leader"]["PAR-2 (s)"])
    assert float(dropped["leader's PAR-2 (s)"]) == pytest.approx(0.275)
    assert "‡" in raced.rows("ranking")[2][5] and dropped["against"] == "leader"


def test_people_read_one_interval_and_the_csv_keeps_its_columns(raced):
    assert raced.tables["ranking"]["header"] == [
        *("solver", "encoding", "verdict", "factor (95% interval)", "against"),
        *("PAR-2 (s)", "runs solved"),
    ]
    assert list(raced.csv("ranking")[0]) == [
        *("solver", "encoding", "rank", "solved", "runs", "PAR-2 (s)", "95% low", "95% high"),
        *("behind the best", "verdict", "factor", "factor low", "factor high"),
        *("leader's PAR-2 (s)", "against"),
    ]


def test_a_cell_on_fewer_runs_is_never_bold(raced):
    times = {row["encoding"]: float(row["holes 9"]) for row in raced.csv("time")}
    assert times["dropped"] < times["leader"] == pytest.approx(0.515)
    assert raced.bold("time") and not {"0.412", "0.413", "0.515"} & set(raced.bold("time"))
    assert [row[-1] for row in raced.rows("solved")] == ["16/16", "64/64", "64/64", "12/12"]


def test_a_run_never_asked_for_is_no_loss(raced):
    far = next(row for row in raced.csv("speedup") if row["encoding"] == "far")
    assert (far["faster 4"], far["faster total"], far["n/a"]) == ("12", "12", "52")
    assert raced.rows("suites")[-1][3:] == ["·", "0.830", "0.872", "·"]


def test_the_answer_says_what_to_use_and_then_how_sure_that_is(raced):
    (sentence,) = answer_sentences(raced.folder)
    assert re.fullmatch(
        r"Use leader with minisat \(holes 9, limit 10 s\)\. It is 1\.50 times faster than dropped "
        r"\(95% interval: 1\.4\d to 1\.5\d\), and also faster than far\. Just as good "
        r"\(within 1\.2×\): close\.",
        sentence,
    )


def test_each_score_has_its_own_leader_and_the_default_tells_of_the_timeouts(tmp_path):
    runs = [run("quick", at, 0.2 if at else "timeout") for at in range(20)]
    runs += [run("steady", at, 0.4 + at / 1000) for at in range(20)]
    result = Analysed(tmp_path, runs, tables="ranking")
    assert ranking(result)["steady"]["remark"] == "solves more, lower PAR-2"
    assert "geometric mean" in result.tables["ranking"]["title"]
    assert (
        "quick times out more often than steady: it solved 19 of their 20 shared runs against 20, "
        "with a PAR-2 of 1.19 s against 0.409 s."
    ) in result.index["answers"][0]["sentence"].replace("0.410", "0.409")
    result = Analysed(tmp_path, runs, tables="ranking", score="par2")
    assert float(ranking(result)["quick"]["factor"]) == pytest.approx(1.19 / 0.4095)
    assert "PAR-2" in result.tables["ranking"]["title"]


@pytest.mark.parametrize(("tie_factor", "verdict"), [(1.2, "behind"), (2.5, "tied")])
def test_the_tie_factor_is_the_users(tmp_path, tie_factor, verdict):
    runs = [run(e, at, time) for e, time in (("a", 4), ("b", 6)) for at in range(60)]
    result = Analysed(tmp_path, runs, tables="ranking", tie_factor=tie_factor)
    assert ranking(result)["b"]["verdict"] == verdict


def test_each_size_of_a_grid_has_its_own_leader_and_a_skip_is_no_verdict(tmp_path):
    outcomes = {"a": [1, 9, "timeout", "skipped"], "b": [9, 1, 1, 1]}
    runs = [
        run(encoding, holes, outcome, holes=holes, repetition=repetition)
        for encoding, line in outcomes.items()
        for holes, outcome in enumerate(line, 5)
        for repetition in range(16)
    ]
    result = Analysed(tmp_path, runs, ["holes"], "holes")
    rows = [(r["size"], r["encoding"], r["verdict"], r["pairs"]) for r in result.csv("by-size")]
    assert rows == [
        *(("5", "a", "best", "16"), ("5", "b", "behind", "16")),
        *(("6", "b", "best", "16"), ("6", "a", "behind", "16")),
        *(("7", "b", "best", "16"), ("7", "a", "behind", "16")),
        ("8", "b", "best", "16"),
    ]
    assert "a leads up to holes 5, and b from 6." in result.index["answers"][0]["sentence"]


def test_the_budget_that_is_named_settles_the_race(tmp_path):
    def answer(seeds):
        runs = race({"a": (1, seeds), "b": (1.3, seeds)}, noise=0.4)
        runs = [
            own | {"cpu_seconds": own["cpu_seconds"] / (0.2 + own["seed"] / 100)} for own in runs
        ]
        folder = write_experiment(tmp_path, runs, **SWEPT, tables=[], figures=[])
        races = [
            {
                "solver": "minisat",
                "note": "A note.",
                "ended": "budget",
                "parameters": {"capacity": 1},
            }
        ]
        return analyse(redescribe(folder, budget=30, spent_seconds=30, races=races)).answers[0]

    early = answer(12)
    assert early.undecided and "could not be told apart from b" in early.sentence
    assert "A note." in early.text
    assert 30 < early.budget <= 3600
    assert not answer(round(early.budget / 2.5)).undecided


def series(outcomes, **more):
    return [
        run(encoding, holes, outcome, holes=holes, repetition=repetition, **more)
        for encoding, line in outcomes.items()
        for holes, outcome in enumerate(line)
        for repetition in range(8)
    ]


@pytest.mark.parametrize(
    ("failures", "lost"),
    [
        (["timeout", "timeout"], True),
        (["error", "error"], False),
        (["error", "timeout"], False),
    ],
)
def test_skips_count_unless_an_error_helped_to_cause_them(tmp_path, failures, lost):
    runs = series({"a": [1] * 5, "b": [1, *failures, "skipped", "skipped"]})
    result = Analysed(tmp_path, runs, ["holes"], "holes")
    assert result.rows("par2")[1][-1] == ("skip" if lost else "ERROR")
    assert result.csv("speedup")[0]["faster TO"] == str(4 if lost else failures.count("timeout"))
    assert ranking(result)["b"]["runs"] == str(40 if lost else 8 + 8 * failures.count("timeout"))


def test_no_lead_rests_on_a_crash(tmp_path):
    runs = series({"a": [1] * 4, "b": [0.5, "error", "skipped", "skipped"]}, skipped_after="error")
    result = Analysed(tmp_path, runs, ["holes"], "holes")
    rival = ranking(result)["b"]
    assert (rival["rank"], rival["verdict"], rival["PAR-2 (s)"]) == ("", "undecided", "")
    assert not result.bold("solved")
    (answer,) = result.index["answers"]
    assert not answer["beyond_noise"] and "Errors keep b from being judged" in answer["sentence"]


def test_errors_alone_rank_nobody(tmp_path):
    result = Analysed(tmp_path, series({"a": ["error"], "b": ["error"]}), ["holes"], "holes")
    assert result.index["answers"][0]["best"] is None
    assert {row["rank"] for row in result.csv("ranking")} == {""}


LOADED = [
    run("small", 1, 1.0, load_seconds=0.6, solve_seconds=0.4),
    run("large", 1, 2.0, load_seconds=1.7, solve_seconds=0.1, order_seconds=0.2),
]


def test_the_ranking_says_where_loading_is_most_of_the_score(tmp_path):
    result = Analysed(tmp_path, LOADED)
    assert "77% with minisat" in result.tables["ranking"]["note"]
    assert list(ranking(result))[0] == "small"


def test_solving_time_leaves_out_loading_but_not_ordering(tmp_path):
    result = Analysed(tmp_path, [*LOADED, run("small", 1, 3.0, "binary")], time="solve")
    assert [row[1:6:4] for row in result.rows("ranking")[:2]] == [
        ["large", "0.300"],
        ["small", "0.400"],
    ]
    assert result.rows("time")[-1] == ["binary", "small", "3.00"]
    note = result.tables["ranking"]["note"]
    assert "more than half" not in note and "Loading is included for binary" in note


def test_a_table_that_mixes_timings_says_how_to_measure_afresh(tmp_path):
    old = run("a", 1, 1.0, timing="python", measured_at="2026-03-01T14:30:59+00:00")
    result = Analysed(tmp_path, [old, run("b", 1, 2.0, timing="solver")])
    for name in "ranking", "time", "par2", "speedup":
        assert "measured_after: 2026-03-01T14:31:00+00:00" in result.tables[name]["note"]
    assert not Analysed(tmp_path, [old, old | {"encoding": "b"}]).index["notes"]
