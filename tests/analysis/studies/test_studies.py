"""Tables and findings of the experiments that time no solver."""

import pytest
from made_up_studies import size, verified, write_study

from cardlab.analysis import experiment
from cardlab.analysis.studies.catalogue import STUDIES

NO_FIGURES = {"figures": "none"}


def analyse(folder):
    return experiment.analyse(folder).model_dump()


def table(index, name):
    return next(each["rows"] for each in index["tables"] if each["name"] == name)


def test_crossovers_and_counts(tmp_path):
    counts = {
        "linear": lambda n: 3 * n,
        "root": lambda n: 2 * n + 20 * round(n**0.5),  # ahead from n = 400
        "weak": lambda n: 2 * n + 5000,  # ahead from n = 62,500
    }
    rows = [
        size(label, n, 1, count(n), arc_consistent=label != "weak")
        for label, count in counts.items()
        for n in (100, 900, 10_000, 1_000_000)
    ]
    index = analyse(write_study(tmp_path, "sizes", rows))
    assert [row[1:] for row in table(index, "crossovers")] == [
        ["all", "linear", "100", "100", "300"],
        ["all", "root", "900", "10,000", "22,000"],
        ["all", "weak", "1,000,000", "1,000,000", "2,005,000"],
        ["arc consistent", "linear", "100", "100", "300"],
        ["arc consistent", "root", "900", "1,000,000", "2,020,000"],
    ]
    assert index["findings"] == [
        "k = 1, n = 1,000,000: fewest clauses weak (2,005,000); "
        "among the arc consistent, root (2,020,000)."
    ]
    assert {path.stem for path in tmp_path.glob("figures/*.pdf")} == {
        "clauses-per-input-k-1",
        "clauses-above-2n-k-1",
        "auxiliaries-per-input-k-1",
    }


@pytest.mark.parametrize("stored", [None, False])  # earlier releases stored False
def test_arc_consistency_of_an_own_encoding_is_unknown(tmp_path, stored):
    rows = [size("mine", 100, 2, 300, arc_consistent=stored), size("bdd", 100, 2, 700)]
    encodings = {"mine": {"name": "mine", "source": "mine.py"}, "bdd": {"name": "bdd"}}
    index = analyse(write_study(tmp_path, "sizes", rows, encodings=encodings, analysis=NO_FIGURES))
    assert index["findings"][0].endswith(
        "among those known to be arc consistent, bdd (700); arc consistency is unknown for mine."
    )
    assert table(index, "crossovers")[1][1:3] == ["known to be arc consistent", "bdd"]


def test_a_count_that_timed_out_is_not_shown_as_one_that_does_not_apply(tmp_path):
    rows = [
        size("a", 10, 1, None, status="unsupported"),
        size("a", 100, 1, 300),
        size("a", 1000, 1, None, status="timeout"),
    ]
    index = analyse(write_study(tmp_path, "sizes", rows, analysis=NO_FIGURES))
    assert table(index, "clauses") == [["k = 1", "a", "–", "300", "timeout"]]
    assert index["notes"] == ["1 record with the status timeout: a."]


def test_circuits_beside_the_bounds(tmp_path):
    gates = {14: (40, 40), 21: (53, 51), 89: (200, 201), 989: (2100, 2090)}
    rows = [
        {"n": n, "circuit": name, "gates": count, "checked": n < 100}
        for n, counts in gates.items()
        for name, count in zip(("adleman", "multipartite"), counts, strict=True)
    ]
    index = analyse(write_study(tmp_path, "circuits", rows))
    # 178 + √58 − 19/6 = 182.4, and 178 + 2√100 − 10 = 188.
    assert table(index, "gates")[2] == ["89", "200", "201", "183", "188", "yes"]
    assert index["findings"] == [
        "multipartite is smaller than Adleman's circuit at every n counted from 989 "
        "(not at 89; first at 21), by 10 at n = 989."
    ]


def test_properties_beside_what_is_published(tmp_path):
    rows = [
        verified("commander", 1, 4),
        verified("commander", 2, 1, counterexample="x1, x2"),
        verified("product", 1, 3),
        verified("broken", 1, 0),
    ]
    index = analyse(write_study(tmp_path, "properties", rows))
    assert [row[:4] for row in table(index, "propagation")] == [
        ["commander", "AC+", "none", "AC+"],
        ["product", "arc consistent", "–", "arc consistent"],
        ["broken", "INCORRECT", "–", ""],
    ]
    assert table(index, "counterexamples") == [["commander", "2", "x1, x2"]]
    assert index["findings"] == [
        "Incorrect: broken (k = 1).",
        "Weaker propagation than published: commander (k = 2).",
    ]


def test_recovery_rounds_down_and_counts_a_timeout_as_nothing(tmp_path):
    cells = [("semantic", 9, 1000), ("semantic", 16, 999), ("default", 9, 1000)]
    rows = [
        {"detection": method, "size": n, "planted": 1000, "recovered": recovered}
        for method, n, recovered in cells
    ] + [{"detection": "default", "size": 16, "status": "timeout"}]
    rows = [row | {"encoding": "a", "instance": row["size"]} for row in rows]
    index = analyse(write_study(tmp_path, "recovery", rows))
    assert table(index, "recovery") == [["a", "99", "50†"]]


@pytest.mark.parametrize("status", ["timeout", "unsupported"])
@pytest.mark.parametrize("kind", STUDIES)
def test_a_study_without_a_result_claims_none(tmp_path, kind, status):
    row = {
        "sizes": {"encoding": "a", "n": 10, "k": 1, "bound": 1},
        "properties": {"encoding": "a", "k": 1},
        "circuits": {"circuit": "adleman", "n": 10},
        "recovery": {"encoding": "a", "size": 9, "instance": "i", "detection": "default"},
    }[kind]
    index = analyse(write_study(tmp_path, kind, [row | {"status": status}]))
    assert index["findings"] == []
    assert index["notes"]
