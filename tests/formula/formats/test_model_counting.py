"""Projections, literal weights and names survive, and Ganak counts what it counted before."""

import math
import re
from pathlib import Path

import pytest
from pysat.card import CardEnc, EncType
from pysat.formula import CNF

from cardlab import detect, read_problem, write_problem
from cardlab.harness.commands.encode import encode

pyganak = pytest.importorskip("pyganak")

AT_MOST_3_OF_12 = sum(math.comb(12, k) for k in range(4))
KNF = Path(__file__).with_name("inputs") / "projection.knf"
NOTES = [
    "t pwmc",
    "varname 1 first shift",
    "var 2 b",
    "ind 1 2 0",
    "p show 3 0",
    "p weight -1 1/3 0",
]


def counted(path):
    cnf, counter = CNF(from_file=str(path)), pyganak.Counter()
    counter.new_vars(int(re.search(r"p cnf (\d+)", path.read_text())[1]))
    counter.add_clauses(cnf.clauses)
    if lines := re.findall(r"(?m)^c p show(.*) 0$", path.read_text()):
        counter.set_sampling_set([int(word) for line in lines for word in line.split()])
    return counter.count()


def sequential():
    clauses = CardEnc.atmost([*range(1, 13)], 3, encoding=EncType.seqcounter).clauses
    return CNF(from_clauses=clauses)


def encoded(source, target, **flags):
    encode(source, output=target, **flags)
    return target


@pytest.mark.parametrize("encoding", ["sequential", "totalizer"])
def test_the_projection_survives_encoding(tmp_path, encoding):
    output = encoded(KNF, tmp_path / "a.cnf", encoding=encoding)
    assert "c varname 1 first_shift\n" in output.read_text()
    assert counted(output) == AT_MOST_3_OF_12 == 299


def test_a_projection_on_request(tmp_path, caplog):
    (tmp_path / "a.knf").write_text("c t mc\np knf 13 1\n" + KNF.read_text().splitlines()[-1])
    arguments = tmp_path / "a.knf", tmp_path / "a.cnf"
    assert counted(encoded(*arguments, encoding="sequential")) > 2 * AT_MOST_3_OF_12
    assert "auxiliaries may change the model count" in caplog.text
    assert (
        counted(output := encoded(*arguments, encoding="sequential", project=True))
        == 2 * AT_MOST_3_OF_12
    )
    assert output.read_text().startswith("c t pmc\n")


def test_notes_pass_through_every_format(tmp_path, caplog):
    (path := tmp_path / "a.cnf").write_text(
        "c 4 variables\nc independent of all\np cnf 4 1\n1 2 0\n"
        + "".join(f"c {n}\n" for n in NOTES)
    )
    for format in ("knf", "opb", "cnf+", "wcnf", "wcnf-old"):
        write_problem(read_problem(path), path := tmp_path / "b", format)
        assert re.findall(r"(?m)^[c*] (?!#)(.*)", path.read_text()) == NOTES
    assert not caplog.records


def test_odd_notes(tmp_path, caplog):
    (tmp_path / "a.cnf").write_text(
        "c 1 Root\nc 9 Gone\nc p show 3 0\nc ind 1 x 0\np cnf 2 1\n1 0\n"
    )
    problem = read_problem(tmp_path / "a.cnf")
    assert [note.text for note in problem.notes] == ["p show 3 0", "1 Root"]
    assert problem.cnf.num_variables == 3 and "'ind 1 x 0' is malformed" in caplog.text
    (tmp_path / "a.opb").write_text("* p show 1 0\n+1 red +1 blue >= 1;")
    assert not read_problem(tmp_path / "a.opb").notes and "left out" in caplog.text


@pytest.mark.parametrize("note", ["p show 1 15 0", "ind 15 0", "p weight 15 0.5 0", "varname 15 s"])
def test_detection_drops_no_variable_of_a_note(tmp_path, caplog, note):
    cnf = sequential()
    cnf.to_file(str(tmp_path / "a.cnf"), comments=["c " + note.replace("15", "2")])
    assert 15 in detect(read_problem(tmp_path / "a.cnf"), drop_encodings=True).dropped
    cnf.to_file(str(tmp_path / "a.cnf"), comments=["c " + note])
    found = detect(read_problem(tmp_path / "a.cnf"), drop_encodings=True)
    assert not len(found.dropped) and "encodings kept" in caplog.text
    assert [c.upper for c in found.constraints if len(c.literals) == 12] == [3]
    assert [kept.text for kept in found.problem.notes] == [note]


def test_the_count_survives_detection_and_another_encoding(tmp_path):
    first = encoded(KNF, tmp_path / "a.cnf", encoding="sequential")
    found = detect(read_problem(first), drop_encodings=True)
    assert len(found.dropped)
    write_problem(found.problem, tmp_path / "b.knf")
    assert counted(encoded(tmp_path / "b.knf", tmp_path / "c.cnf")) == AT_MOST_3_OF_12


@pytest.mark.parametrize("use", [{"weights": [2, 3, 4], "only_if": 1}, {"only_if": -15}])
def test_detection_leaves_weights_and_guards_alone(tmp_path, use):
    sequential().to_file(str(tmp_path / "a.cnf"))
    problem = read_problem(tmp_path / "a.cnf")
    problem.at_most([2, 3, 15 if "weights" in use else 4], 1, **use)
    found = detect(problem, drop_encodings=True)
    assert found.problem.constraints[0] is problem.constraints[0] and 15 not in found.dropped
