"""`cardlab compare`, on made-up runs."""

import pytest
import typer
from made_up_runs import SWEPT, run, write_experiment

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
    def of(theirs, ours, layout=SWEPT):
        for side, rows in (("theirs", theirs), ("ours", ours)):
            if rows:
                write_experiment(tmp_path / side / "e", rows, **layout)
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


def test_leaders_are_compared_at_the_sizes_that_both_ran(outcome):
    theirs = runs({5: A_LEADS, 6: A_LEADS})
    code, text = outcome(theirs, runs({5: A_LEADS, 7: B_LEADS}))
    assert code == 0 and "the same in 1 of 1 shared rankings" in text
    code, text = outcome(theirs, runs({6: B_LEADS, 7: B_LEADS}))
    assert code == 1 and "at holes 6, their leader a is behind b in our results" in text


def test_a_verdict_is_contradicted_only_by_its_opposite(outcome):
    undecided = runs({5: {"a": 1, "b": 1.01}})
    for at, own in enumerate(undecided[60:]):
        own["cpu_seconds"] *= 4 if at % 2 else 1 / 4
    for sides in (undecided, runs({5: B_LEADS})), (runs({5: B_LEADS}), undecided):
        code, text = outcome(*sides)
        assert code == 0 and "does not show the opposite" in text


def files(contents, hashed, **more):
    return [
        run(label, name, 1.0, paths=name, formula_hash=f"{label}{content}", clauses=1, **more)
        | {"problem_hash": content * hashed}
        for name, content in contents.items()
        for label in "ab"
    ]


@pytest.mark.parametrize("hashed", [(True, True), (False, True), (False, False)])
def test_files_are_matched_by_their_content(outcome, hashed):
    def of(theirs, ours, **more):
        sides = files(theirs, hashed[0]), files(ours, hashed[1], **more)
        return outcome(*sides, {"parameters": ["paths"]})

    code, text = of({"d1/m.knf": "x", "d2/m.knf": "y"}, {"m.knf": "y"})
    assert code == 0 and "Formulas: 2 of 2" in text and "Answers: 1 of 1" in text
    assert of({"d2/m.knf": "y"}, {"m.knf": "y"}, status="sat")[0] == 1
    assert of({"m.knf": "x"}, {"n.knf": "y"})[0] == 2
    assert of({"m.knf": "x"}, {"m.knf": "y"}, status="sat")[0] == 2
    code, text = of({"01": "x", "1": "y"}, {"01": "x", "1": "z"})
    assert code == 0 and "only the name is known to be the same: 1." in text


def test_different_optima_contradict(outcome):
    sides = (files({"f": "x"}, True, status="sat", cost=10**20 + more) for more in (0, 1))
    code, text = outcome(*sides, {"parameters": ["paths"]})
    assert code == 1 and f"optimum {10**20 + 1} in ours" in text


def test_a_family_must_make_the_same_problem_of_the_same_parameters(outcome):
    sides = ([own | {"problem_hash": side} for own in runs({5: A_LEADS})] for side in "xy")
    code, text = outcome(*sides)
    assert code == 1 and "different problems: 5-0" in text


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
