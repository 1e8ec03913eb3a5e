"""`cardlab compare`, on made-up runs."""

import pytest
import typer
from made_up_runs import SWEPT, run, write_experiment

from cardlab.analysis.experiment import analyse
from cardlab.harness.commands.compare import compare

A_LEADS, B_LEADS = {"a": 1, "b": 8}, {"a": 8, "b": 1}


def runs(speeds_by_size, machine=1.0):
    return [
        run(encoding, f"{holes}-{seed}", machine * speed * (0.5 + seed / 200))
        | {"holes": holes, "capacity": 1, "seed": seed, "clauses": 10, "conflicts": seed}
        | {"measured_at": f"day {machine}"}
        for holes, speeds in speeds_by_size.items()
        for encoding, speed in speeds.items()
        for seed in range(60)
    ]


@pytest.fixture
def outcome(tmp_path, capsys):
    def of(theirs, ours, analysed=False):
        for side, rows in (("theirs", theirs), ("ours", ours)):
            if rows:
                folder = write_experiment(tmp_path / side / "e", rows, **SWEPT, figures=[])
                if analysed and side == "ours":
                    analyse(folder)
        try:
            code = compare(tmp_path / "theirs", tmp_path / "ours") or 0
        except typer.Exit as stop:
            code = stop.exit_code
        return code, "".join(capsys.readouterr())

    return of


def test_other_times_and_conflict_counts_are_reported_but_do_not_contradict(outcome):
    ours = runs({5: A_LEADS}, machine=0.5)
    ours[0]["conflicts"] = 99
    code, text = outcome(runs({5: A_LEADS}), ours)
    assert code == 0 and "Warning" not in text
    for part in ("Formulas: 120 of 120", "Answers: 60 of 60", "119 of 120", "median 0.50"):
        assert part in text


def test_a_copy_of_the_same_measurements_is_pointed_out(outcome):
    code, text = outcome(runs({5: A_LEADS}), runs({5: A_LEADS}))
    assert code == 0 and "120 of 120 shared runs are the very same measurement" in text


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        ({"formula_hash": "other"}, "a built different formulas (1), for example on 5-0"),
        ({"status": "sat"}, "5-0 is unsat in their results and sat in ours"),
        ({"status": "wrong", "detail": "a cause"}, "but wrong in ours: a cause"),
    ],
)
def test_one_run_can_contradict(outcome, edit, said):
    ours = runs({5: A_LEADS})
    ours[0] |= edit
    code, text = outcome(runs({5: A_LEADS}), ours)
    assert (code, text.count("CONTRADICTION")) == (1, 1) and said in text


def test_detection_that_ran_out_of_time_may_give_another_formula(outcome):
    theirs, ours = ([r | {"detection": "default"} for r in runs({5: A_LEADS})] for _ in range(2))
    ours[0] |= {"formula_hash": "other", "detail": "detection ran out of time"}
    assert outcome(theirs, ours)[0] == 0


@pytest.mark.parametrize("analysed", [False, True], ids=["from runs", "from the table"])
def test_leaders_are_compared_at_the_sizes_that_both_ran(outcome, tmp_path, analysed):
    theirs = runs({5: A_LEADS, 6: A_LEADS})
    code, text = outcome(theirs, runs({5: A_LEADS, 7: B_LEADS}), analysed)
    assert code == 0 and "the same in 1 of 1 shared rankings" in text
    code, text = outcome(theirs, runs({6: B_LEADS, 7: B_LEADS}), analysed)
    assert code == 1 and "at holes 6, their leader a is behind b in our results" in text
    assert (tmp_path / "ours/e/tables/by-size.csv").exists() == analysed


def test_a_leader_may_lose_to_an_encoding_that_only_the_other_side_has(outcome):
    code, text = outcome(runs({5: {"a": 8}}), runs({5: B_LEADS}))
    assert code == 0 and "their experiment has no b" in text


def test_what_cannot_be_compared_does_not_count_as_agreement(outcome):
    code, text = outcome(runs({5: A_LEADS}), None)
    assert code == 2 and "there is no folder" in text
    code, text = outcome(runs({5: A_LEADS}), runs({6: A_LEADS}))
    assert code == 2 and "no run in common" in text


def test_studies_are_compared_record_by_record(lab, capsys):
    text = "experiments: {s: {kind: sizes, parameters: {n: [5, 9]}, encodings: binomial}}"
    lab.run(text)
    theirs = (lab.folder / "results").rename(lab.folder / "theirs")
    lab.run(text)
    compare(theirs, lab.folder / "results")
    records = theirs / "s" / "records.csv"
    records.write_text(records.read_text().replace(",36,", ",35,"))
    with pytest.raises(typer.Exit):
        compare(theirs, lab.folder / "results")
    assert "clauses is 35 in their results and 36 in ours" in capsys.readouterr().out
