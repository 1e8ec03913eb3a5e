"""`encodings`, `size`, `encode` and `verify`, as a user calls them."""

import itertools
import json
import sys
from pathlib import Path

import pytest
from pysat.card import CardEnc
from pysat.formula import CNF
from pysat.solvers import Solver

from cardlab.encoders.catalogue import CATALOGUE, COMBINATIONS
from cardlab.harness.cli import main


@pytest.fixture
def cardlab(monkeypatch, capfd):
    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["cardlab", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, *capfd.readouterr()

    return call


def models(text, n):
    with Solver("minisat22", CNF(from_string=text).clauses) as solver:
        return sum(map(solver.solve, itertools.product(*((-v, v) for v in range(1, n + 1)))))


def test_encodings_lists_the_catalogue(cardlab):
    _, output, _ = cardlab("encodings")
    assert [line.split()[0] for line in output.splitlines()[1:]] == [*CATALOGUE, *COMBINATIONS]


def test_size_agrees_with_encode(cardlab):
    _, output, messages = cardlab("size", "-n", 12, "--at-most", 3, "--json")
    rows = {row["encoding"]: row for row in json.loads(output)}
    assert "ladder" not in rows
    assert "ladder" in messages
    assert rows["sequential"]["clauses"] == 2 * 12 * 3 + 12 - 3 * 3 - 1
    assert (rows["sequential"]["arc_consistent"], rows["parallel"]["arc_consistent"]) == (
        True,
        False,
    )
    assert rows["smallest"]["note"].startswith("chose ")
    for name, row in rows.items():
        _, output, _ = cardlab("encode", "-n", 12, "--at-most", 3, "--encoding", name)
        assert output.startswith(f"p cnf {12 + row['auxiliaries']} {row['clauses']}\n")


def test_size_of_a_huge_constraint_builds_nothing_and_says_so(cardlab):
    code, output, messages = cardlab("size", "-n", 10**6, "--at-most", 10)
    assert code == 0
    assert "2.5e58" in output
    assert "pysat" not in output
    assert "pysat-totalizer" in messages


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ("--at-most 2", 22),
        ("--at-least 5", 7),
        ("--exactly 3", 20),
        ("--at-least 2 --at-most 3", 35),
    ],
)
def test_encode_one_constraint(cardlab, options, count):
    _, output, messages = cardlab("encode", "-n", 6, *options.split())
    assert models(output, 6) == count
    assert "smallest-propagating chose" in messages


def test_encode_a_file_with_parameters(cardlab, tmp_path):
    (tmp_path / "in.knf").write_text("p knf 8 2\n-1 0\nk 6 1 2 3 4 5 6 7 8 0\n")
    encoding = "{name: commander, group_size: 3}"
    result = cardlab(
        "encode", tmp_path / "in.knf", "--encoding", encoding, "-o", tmp_path / "o.cnf"
    )
    assert result == (0, "", "")
    assert models((tmp_path / "o.cnf").read_text(), 8) == 8


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("size -n 5", "give --at-most"),
        ("size -n 5 --at-most 1 --exactly 1", "give --at-most"),
        ("size -n -5 --at-most 1", "negative"),
        ("encode", "give a file"),
        ("encode -n 9 --at-most 2 --detect", "needs a file"),
        ("encode f.knf -n 3", "not both"),
        ("encode -n 9 --at-most 2 --encoding ladder", "only at-most-one"),
        ("encode -n 9 --at-most 2 --encoding {name", "cannot read"),
        ("encode -n 2000000000 --at-most 2 --encoding sequential", "32 bits"),
        ("encode -n 3000000000 --at-most 2", "32-bit"),
        ("verify --encoding card", "did you mean"),
        ("verify --encoding ladder -k 2", "only at-most-one"),
    ],
)
def test_mistakes_get_one_message(cardlab, arguments, message):
    error, output, _ = cardlab(*arguments.split())
    assert message in error
    assert output == ""


def test_verify_passes_a_good_encoding_and_fails_a_broken_one(cardlab, tmp_path):
    code, output, _ = cardlab("verify", "--encoding", "sequential", "-k", 2)
    assert code == 0
    assert output.splitlines()[1].split()[:6] == ["sequential", "2", "yes", "yes", "yes", "no"]
    broken = tmp_path / "neighbours.py"
    broken.write_text("def at_most(x, k, new): return [[-a, -b] for a, b in zip(x, x[1:])]")
    code, output, messages = cardlab("verify", "--encoding", broken, "-k", 1)
    assert code == 1
    assert "x1, x3 true and the other inputs false is allowed" in output
    assert "not correct" in messages


def test_size_tells_own_encodings_apart_and_does_not_guess_their_propagation(cardlab, tmp_path):
    example = Path(__file__).resolve().parents[3] / "examples" / "block_counter.py"
    (copy := tmp_path / example.name).write_text(example.read_text())
    specs = [f"{{file: {example}, block: {block}}}" for block in (1, 3)]
    specs += [example, copy, "{name: parallel, label: theirs}"]
    options = ["-n", 12, "--at-most", 3, *(word for spec in specs for word in ("--encoding", spec))]
    rows = json.loads(cardlab("size", *options, "--json")[1])
    names = ["block_counter(block=1)", "block_counter(block=3)", str(example), str(copy)]
    found = {row["encoding"]: row["arc_consistent"] for row in rows}
    assert found == dict.fromkeys(names) | {"theirs": False}
    assert cardlab("size", *options)[1].count(" unknown ") == 4


def test_encode_takes_tags_from_the_labels_of_opb(cardlab, tmp_path):
    (file := tmp_path / "in.opb").write_text(
        "@hours1 -5 x1 -3 x2 -3 x3 -2 x4 -1 x5 >= -7 ;\n@one +1 x1 +1 x2 +1 x6 = 1 ;\n"
    )
    spec = "{name: per-tag, tags: {hours: bdd, one: ladder}, label: mine}"
    _, output, messages = cardlab("encode", file, "--encoding", spec)
    assert models(output, 6) == models(cardlab("encode", file)[1], 6) == 17
    assert messages.splitlines() == [
        "per-tag chose, for hours (5 weights that sum to at most 7): bdd",
        "per-tag chose, for one (exactly 1 of 3): ladder",
    ]


def test_encode_detect_replaces_the_encoding_and_reuses_no_number(cardlab, tmp_path):
    given = CNF(from_clauses=CardEnc.atmost(list(range(1, 9)), 2).clauses)
    given.extend([[1, 2, 3], [-1, 4, 5], [6, 7, 8]])
    given.to_file(file := tmp_path / "plain.cnf")
    code, output, messages = cardlab("encode", file, "--detect", "--encoding", "card3")
    assert code == 0
    assert "of 8" in messages
    assert models(output, 8) == models(file.read_text(), 8)
    used = {abs(literal) for clause in CNF(from_string=output).clauses for literal in clause}
    assert max(used) > given.nv
    assert not used & set(range(9, given.nv + 1))
    # The dropped variables are free, so they must not be counted.
    assert "c p show 1 2 3 4 5 6 7 8 0\n" in cardlab("encode", file, "--detect", "--project")[1]


def test_encode_detect_says_when_it_finds_nothing(cardlab, tmp_path):
    (file := tmp_path / "plain.cnf").write_text("p cnf 4 2\n1 2 3 0\n-1 2 4 0\n")
    _, output, messages = cardlab("encode", file, "--detect")
    assert output == file.read_text()
    assert "Nothing was found" in messages
