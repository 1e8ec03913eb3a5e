import sys

from lab import column

from cardlab.harness.measuring.collect import COLUMNS
from cardlab.harness.storage import PACKAGE

SAYS_UNSAT = "print('s UNSATISFIABLE')"


def experiment(family, parameters, encodings="sequential", solvers="[minisat22]", more=""):
    return f"""
solvers: {solvers}
{more}
experiments:
  test: {{family: {family}, parameters: {{{parameters}}}, encodings: {encodings}}}
"""


def test_a_row_holds_the_sizes_of_the_paper_and_every_documented_column(lab):
    (row,) = lab.run(experiment("pigeonhole", "holes: 3, capacity: 2"))
    n, k = 7, 2
    assert row["status"] == "unsat"
    assert int(row["clauses"]) == n + 3 * (2 * n * k + n - 3 * k - 1)
    assert int(row["variables"]) == 3 * n + int(row["auxiliaries"]) == 3 * n + 3 * (n - 1) * k
    assert float(row["load_seconds"]) + float(row["solve_seconds"]) <= float(row["cpu_seconds"])
    manual = (PACKAGE / "docs" / "measurement.md").read_text(encoding="utf-8")
    assert [name for name in COLUMNS["runs"].split() if f"`{name}`" not in manual] == ["*"]


def test_shuffled_repetitions_give_other_formulas_and_models_that_check(lab):
    rows = lab.run(experiment("tomography", "size: 6", more="repetitions: 3"))
    assert column(rows, "status") == ["sat"] * 3
    assert len(set(column(rows, "formula_hash"))) == 3


def test_propagation_is_timed_alone_as_well(lab):
    rows = lab.run(experiment("propagation", "n: 2000, k: 2, given: [k+1, k]"))
    assert column(rows, "status") == ["unsat", "sat"]
    assert all(0 <= float(row["propagate_seconds"]) < float(row["cpu_seconds"]) for row in rows)


def test_what_does_not_apply_or_fit_is_said(lab):
    text = experiment(
        "pigeonhole",
        "holes: 3, capacity: 2",
        "[ladder, native, binomial]",
        "[minisat22, minicard]",
        "limits: {max_clauses: 100}",
    )
    rows = lab.run(text)
    assert column(rows, "status") == ["unsupported"] * 3 + ["unsat"] + ["too-large"] * 2
    assert rows[-1]["clauses"] == str(7 + 3 * 35)


def test_a_series_stops_after_its_failures_also_across_cluster_jobs(lab):
    text = experiment("pigeonhole", "holes: [11, 2, 9, 10, 12]", more="limits: {conflicts: 100}")
    expected = ["unsat", "timeout", "timeout", "skipped", "skipped"]
    rows = lab.run(text, on_cluster=True, job_time="260s")
    assert column(rows, "status") == expected
    assert rows[-1]["clauses"] == str(13 + 12 * (3 * 13 - 4))
    jobs = lab.plan(text, on_cluster=True, job_time="260s").jobs
    first, second, _ = jobs
    assert [job.needs.after for job in jobs.values()] == [[], [first], [second]]
    assert [job.needs.minutes for job in jobs.values()] == [5, 5, 4]
    assert column(lab.run(text), "status") == expected


def test_a_verdict_against_the_expected_one_is_wrong(lab):
    liar = lab.script("liar.py", SAYS_UNSAT)
    (row,) = lab.run(experiment("tomography", "size: 4", solvers=f"{{liar: {liar}}}"))
    assert row["status"] == "wrong"
    assert "is satisfiable" in row["detail"]


def test_a_false_model_is_wrong_and_its_log_is_kept(lab):
    liar = lab.script("liar.py", "print('s SATISFIABLE\\nv -1 -2 -3 0')")
    (lab.folder / "one.cnf").write_text("p cnf 3 1\n1 2 3 0\n")
    (row,) = lab.run(experiment("files", "paths: one.cnf", solvers=f"{{liar: {liar}}}"))
    assert row["status"] == "wrong"
    assert "v -1 -2 -3" in (lab.folder / "results" / row["log"]).read_text()


def test_a_checked_model_settles_a_disagreement_and_without_one_both_are_wrong(lab):
    (lab.folder / "one.cnf").write_text("p cnf 3 1\n1 2 3 0\n")
    no, yes = lab.script("no.py", SAYS_UNSAT), lab.script("yes.py", "raise SystemExit(10)")
    for other, expected in (("minisat22", ["wrong", "sat"]), (yes, ["wrong", "wrong"])):
        text = experiment("files", "paths: one.cnf", solvers=f"{{no: {no}, other: {other}}}")
        assert column(lab.run(text), "status") == expected


def test_an_encoding_that_forbids_nothing_is_caught(lab):
    (lab.folder / "lax.py").write_text("def at_most(x, k, new_variable):\n    return []\n")
    (row,) = lab.run(experiment("pigeonhole", "holes: 3", "{file: lax.py}"))
    assert (row["encoding"], row["status"]) == ("lax", "wrong")
    assert set(column(lab.rows("results/own-encodings/records.csv"), "correct")) == {"false"}


def test_encoding_runs_under_the_limits(lab):
    (lab.folder / "spin.py").write_text(
        "def at_most(x, k, new_variable):\n    while len(x) == 51:\n        pass\n    return []\n"
    )
    more = "limits: {cpu_seconds: 0.2}"
    (row,) = lab.run(experiment("pigeonhole", "holes: 50", "{file: spin.py}", more=more))
    assert row["status"] == "encode-timeout"
    assert row["detail"].startswith("while building")


def test_detection_hands_constraints_to_the_solver_and_counts_in_the_time(lab):
    text = experiment("pigeonhole", "holes: 5", "binomial, detection: [none, default]", "minicard")
    plain, detected = lab.run(text)
    assert (plain["constraints"], detected["constraints"]) == ("0", "5")
    assert detected["status"] == "unsat"
    assert float(detected["cpu_seconds"]) > float(detected["detect_seconds"]) > 0


def test_a_model_of_a_file_encoded_anew_is_checked_against_the_old_encoding(lab):
    from cardlab import Formula, at_most

    formula = Formula()
    x = formula.fresh(12)
    formula.add_rows(x.reshape(3, 4))
    at_most(formula, x, 3, encoding="sequential")
    formula.write(lab.folder / "old.cnf")
    (row,) = lab.run(experiment("files", "paths: old.cnf", "binomial, detection: default"))
    assert (row["status"], row["clauses"]) == ("sat", str(3 + 495))


def test_a_name_is_no_spreadsheet_formula(lab):
    (row,) = lab.run(experiment("pigeonhole", "holes: 2", "{name: bdd, label: '=1+1'}"))
    assert row["encoding"] == "'=1+1"


def test_studies_record_sizes_and_properties(lab):
    text = """
    experiments:
      sizes: {kind: sizes, parameters: {n: [4, 1000], k: [10, n/2]}, encodings: [parallel, ladder]}
      properties: {kind: properties, parameters: {k: 2}, encodings: [sequential, parallel]}
    """
    rows = {(row["n"], row["k"], row["encoding"]): row for row in lab.run(text)}
    assert rows["1000", "10", "parallel"]["clauses"] == "6950"
    assert rows["1000", "500", "ladder"]["status"] == "unsupported"
    assert len(rows) == 6
    properties = lab.rows("results/properties/records.csv")
    assert column(properties, "arc_consistent") == ["true", "false"]


def test_properties_of_a_base_case_are_marked_as_such(lab):
    text = """
    experiments:
      properties: {kind: properties, parameters: {k: [1, 8]}, encodings: disjunctive-product}
    """
    assert column(lab.run(text), "detail") == ["", "stays in its base case at these sizes"]


def test_ordering_counts_in_the_score(lab):
    given, ordered = lab.run(
        experiment("tomography", "size: 6", "{name: bdd, order: [given, cores]}")
    )
    assert given["order_seconds"] == "" and given["timing"] == "solver"
    parts = (float(ordered[f"{step}_seconds"]) for step in ("order", "load", "solve"))
    assert float(ordered["cpu_seconds"]) >= sum(parts) > float(ordered["order_seconds"]) > 0


def test_problems_that_differ_in_weights_alone_share_no_run(lab):
    for name, weight in (("a", 2), ("b", 3)):
        (lab.folder / f"{name}.opb").write_text(f"+{weight} x1 +4 x2 +5 x3 +7 x4 = 14 ;\n")
    (lab.folder / "no.py").write_text(SAYS_UNSAT)
    solver = f"{{native: {{command: [{sys.executable}, no.py, '{{opb}}']}}}}"
    rows = lab.run(experiment("files", "paths: '*.opb'", "native", solver))
    assert lab.new == len(set(column(rows, "formula_hash"))) == 2


def test_building_has_a_limit_of_its_own_and_raising_it_builds_again(lab):
    (lab.folder / "slow.py").write_text(
        "import itertools, time\n"
        "def at_most(x, k, new_variable):\n"
        "    end = time.process_time() + 0.2 * (len(x) == 4)\n"
        "    while time.process_time() < end: pass\n"
        "    return ([-a, -b] for a, b in itertools.combinations(x, 2))\n"
    )
    text = experiment("pigeonhole", "holes: 3", "[slow.py, bdd]", more="limits: {LIMITS}")
    text += "  own-encodings: {kind: sizes, parameters: {n: 3}, encodings: bdd}"
    slow, other = lab.run(text.replace("LIMITS", "encode_seconds: 0.1"))
    assert (slow["status"], other["status"]) == ("encode-timeout", "unsat")
    assert slow["problem_hash"] == other["problem_hash"] != ""
    slow, _ = lab.run(text.replace("LIMITS", "cpu_seconds: 0.1, encode_seconds: 5"))
    assert slow["status"] == "unsat" and float(slow["encode_seconds"]) >= 0.2


def test_a_files_group_is_its_folder_and_equal_names_are_told_apart(lab):
    for folder in ("a/opb", "b/opb", "b/c"):
        (lab.folder / folder).mkdir(parents=True)
        (lab.folder / folder / "one.cnf").write_text("p cnf 3 1\n1 2 3 0\n")
    rows = lab.run(experiment("files", "paths: '*/*/one.cnf'", more="repetitions: 2"))
    assert column(rows, "group")[::2] == ["a/opb", "c", "b/opb"]
    assert len(set(column(rows, "problem_hash"))) == 1


def test_instances_that_differ_in_their_given_literals_have_different_hashes(lab):
    rows = lab.run(experiment("propagation", "n: 20, k: 2, given: [k+1, k]"))
    assert len(set(column(rows, "problem_hash"))) == 2
