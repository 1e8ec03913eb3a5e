"""`encodings`, `size`, `encode` and `verify`, as a user calls them."""

import itertools
import json
import sys

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from cardlab.encoders.catalogue import CATALOGUE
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
    assert [line.split()[0] for line in output.splitlines()[1:]] == list(CATALOGUE)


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
