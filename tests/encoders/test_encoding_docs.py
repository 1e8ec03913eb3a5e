"""The pages on encodings say what the code does."""

import json
import re
import shlex
import shutil
import sys
from dataclasses import fields
from pathlib import Path

import pytest
import yaml

from cardlab import Formula, Problem, at_most, encode, solve
from cardlab.encoders.catalogue import CATALOGUE, resolve
from cardlab.encoders.checks.verify import verify
from cardlab.harness.cli import main

ROOT = Path(__file__).resolve().parents[2]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


@pytest.fixture
def output_of(tmp_path, monkeypatch, capfd):
    """Runs a command, in a folder that has the examples."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)

    def run(command, stream="out"):
        monkeypatch.setattr(sys, "argv", shlex.split(command))
        with pytest.raises(SystemExit) as end:
            main()
        assert end.value.code == 0, command
        return getattr(capfd.readouterr(), stream)

    return run


def test_the_console_example(output_of):
    ((command, shown),) = re.findall(
        r"```console\n\$ (.*?)\n(.*?)```", page("encodings"), re.DOTALL
    )
    assert output_of(command) == shown


def test_the_commands_with_auto_and_an_order(output_of):
    ((command, shown),) = re.findall(r"```console\n\$ (.*?)\n(.*?)```", page("auto"), re.DOTALL)
    assert output_of(command, "err") == shown
    with_auto = Path("cover.cnf").read_text()
    output_of(re.search(r"```sh\n(.*)", page("auto"))[1])
    assert Path("cover.cnf").read_text() != with_auto


def test_the_catalogue_table_is_current(output_of):
    header, _, *rows = (
        [cell.strip() for cell in line.split("|")[1:-1]]
        for line in output_of("cardlab encodings --markdown").splitlines()
    )
    shown = ["encoding", "k = 1", "k ≥ 2", "weights", "source", "summary"]
    for row in (header, *rows):
        line = f"| {' | '.join(row[header.index(column)] for column in shown)} |"
        assert (row[0] if row[0].startswith("`pysat-") else line) in page("encodings")


def test_every_parameter_is_explained():
    section = page("encodings").partition("## Parameters")[2].partition("\n## ")[0]
    rows = [line.split("|") for line in section.splitlines() if line.startswith("| `")]
    explained = {
        (name, key)
        for row in rows
        for name in re.findall(r"[\w-]+", row[1])
        for key in re.findall(r"\w+", row[2])
    }
    assert explained == {(name, f.name) for name, kind in CATALOGUE.items() for f in fields(kind)}


def test_the_shortest_own_encoding(tmp_path):
    code = page("own-encoding").partition("```python\n")[2].partition("```")[0]
    (tmp_path / "mine.py").write_text(code)
    assert verify(resolve(str(tmp_path / "mine.py")), 2, [4, 9]).ac_plus


def test_the_commands_with_weights(output_of):
    sizing, verifying = re.findall(r"cardlab \w+ --weights [^`\n]*", page("encodings"))
    weights = [int(word) for word in sizing.split()[3].split(",")]
    for row in json.loads(output_of(f"{sizing} --json")):
        at_most(formula := Formula(), range(1, 11), 200, row["encoding"], weights=weights)
        assert formula.num_clauses == row["clauses"]
    assert output_of(verifying).splitlines()[1].split()[:5] == ["bdd", "7", "yes", "yes", "yes"]


def test_the_programs_are_listed_as_the_page_says():
    pytest.importorskip("pypblib")
    if not shutil.which("minisat+"):
        pytest.skip("needs minisat+")
    text = re.search(r"```yaml\n(encodings:.*?)```", page("own-encoding"), re.DOTALL)[1]
    entries = yaml.safe_load(text)["encodings"]
    problem = Problem()
    problem.at_least([1, 2, 3, 4], 6, weights=[5, 3, 2, 1])
    for entry in entries:
        assert solve(encode(problem, entry | {"folder": ROOT})).model
