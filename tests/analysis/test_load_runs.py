"""load_runs, and the manual's figure that is made from it."""

import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from made_up_runs import SWEPT, run, sweep, write_experiment
from made_up_studies import size, write_study

import cardlab
from cardlab.analysis.experiment import analyse
from cardlab.analysis.runs import load_runs


def test_every_experiments_runs_come_typed_and_unquoted(tmp_path):
    when = "2026-03-01T14:30:00+00:00"
    first = [
        run("'=a", "007", 1.5, holes=5, ordered="true", clauses=12, measured_at=when),
        run("NA", "''x", "error", holes=6, ordered="false"),
    ]
    write_experiment(tmp_path / "one", first, ["holes", "ordered"], "holes")
    write_experiment(tmp_path / "two", [run("b", "f", "timeout", paths="1e3")], ["paths"])
    write_study(tmp_path / "sizes", "sizes", [size("a", 10, 1, 20)])
    runs = load_runs(str(tmp_path))
    assert runs["experiment"].tolist() == ["one", "one", "two"]
    assert runs["encoding"].tolist() == ["=a", "NA", "b"]
    assert runs["instance"].tolist() == ["007", "'x", "f"]
    assert runs["paths"][2] == "1e3"
    kinds = {name: str(runs[name].dtype) for name in ("holes", "ordered", "clauses", "cpu_seconds")}
    assert list(kinds.values()) == ["Int64", "boolean", "Int64", "float64"]
    assert runs["measured_at"][0] == pd.Timestamp(when)
    assert runs["par2"].fillna(-1).tolist() == [1.5, -1, 20]
    assert len(load_runs(tmp_path / "one")) == len(load_runs(tmp_path / "one" / "runs.csv")) == 2


@pytest.mark.parametrize(
    ("folder", "message"), [("nowhere", "no folder"), (".", "runs.csv"), (None, "takes the path")]
)
def test_a_wrong_folder_is_refused(tmp_path, folder, message):
    with pytest.raises(cardlab.CardlabError, match=message):
        load_runs(folder and tmp_path / folder)


def test_the_manuals_figure(tmp_path):
    manual = (Path(cardlab.__file__).parent / "docs" / "figures.md").read_text(encoding="utf-8")
    (code,) = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    assert len(code.splitlines()) <= 10
    runs = sweep(["sequential", "commander", "product"], ["minisat"], [5, 6])
    runs = [own | {"conflicts": own["clauses"]} for own in runs]
    write_experiment(tmp_path / "results" / "tomography", runs, **SWEPT)
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert (tmp_path / "conflicts.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    "values", [["01", "1", "001"], ["1.1", "1.10"], ["1", "1.0"], ["1e3", "1000"], ["", "07", "7"]]
)
def test_text_that_looks_like_a_number_stays_text(tmp_path, values):
    runs = [run(value or "e", value or "i", 1.0, value or "s", pattern=value) for value in values]
    outputs = analyse(write_experiment(tmp_path, runs, ["pattern"], figures=[], tables=[]))
    settings = [f"pattern={value}" if value else "others" for value in values]
    assert [answer.group for answer in outputs.answers] == settings
    loaded = load_runs(tmp_path)
    for column in "pattern", "instance", "encoding", "solver":
        assert loaded[column].tolist() == [own[column] for own in runs]


@pytest.mark.parametrize("cost", [-7, 10**20 + 1])
def test_costs_are_exact_and_a_parameter_may_be_missing(tmp_path, cost):
    runs = [run("a", 1, 1.0, cost=cost, clues=17), run("a", 2, "timeout")]
    loaded = load_runs(write_experiment(tmp_path, runs, ["clues"]))
    assert loaded["cost"].dropna().tolist() == [cost] and loaded["clues"].dropna().tolist() == [17]
