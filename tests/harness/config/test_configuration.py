import re
from pathlib import Path

import pytest

from cardlab.analysis.options import Options
from cardlab.encoders.catalogue import CATALOGUE
from cardlab.formula.errors import InputError
from cardlab.harness.config.configuration import load_configuration
from cardlab.harness.config.schema import ExperimentKeys, FileKeys, LimitKeys
from cardlab.harness.storage import PACKAGE
from cardlab.instances.catalogue import FAMILIES

CLEAN = """\
limits: {cpu_seconds: 90, max_clauses: 100000}
solvers:
  minisat: {pysat: minisat22}
experiments:
  holes:
    family: pigeonhole
    parameters: {holes: [10], ordered: [false]}
    encodings: [sequential]
    solvers: [minisat]
"""


@pytest.mark.parametrize(
    ("clean", "written"),
    [
        ("100000", "1e5"),
        ("100000", "100_000"),
        ("100000", '"100000"'),
        ("90", "90s"),
        ("90", "1.5min"),
        ("[10]", "010"),
        ("[10]", "10.0"),
        ("[10]", "[10, 10]"),
        ("[10]", "{from: 10, to: 10}"),
        ("[false]", "No"),
        ("[sequential]", "Sequential"),
        ("[minisat]", "MiniSat"),
        ("family: pigeonhole", "Family: PIGEONHOLE"),
        ("{holes:", "{Holes:"),
        ("family: pigeonhole", "<<: {family: pigeonhole, encodings: binomial}"),
        ("\n", "  # café\r\n"),
    ],
)
def test_spellings_give_the_same_experiment(lab, clean, written):
    assert lab.load(CLEAN.replace(clean, written)).experiments == lab.load(CLEAN).experiments


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_text_encodings_give_the_same_experiment(lab, encoding):
    Path("saved.yaml").write_bytes(f"# Asín\n{CLEAN}".encode(encoding))
    assert load_configuration([Path("saved.yaml")], {}).experiments == lab.load(CLEAN).experiments


@pytest.mark.parametrize("name", ["no", "2024", "1e3", "null"])
def test_names_stay_text(lab, name):
    assert lab.load(CLEAN.replace("  holes:", f"  {name}:")).experiments[0].folder == name


def test_a_name_cannot_leave_the_results_folder(lab):
    assert lab.load(CLEAN.replace("  holes:", "  ../a b/{c}:")).experiments[0].folder == "a-b-c"


@pytest.mark.parametrize(
    ("clean", "written", "message"),
    [
        ("cpu_seconds", "cpu_second", "line 1: limits.cpu_second: .*did you mean 'cpu_seconds'"),
        ("90", "-5", "line 1: limits.cpu_seconds: must be above 0, not -5"),
        ("90", "1:30", "limits.cpu_seconds: expected a time"),
        ("experiments", "experimnts", "line 4: .*did you mean 'experiments'"),
        ("encodings", "encoding", "line 8: experiments.holes.encoding: .*mean 'encodings'"),
        ("[sequential]", "[seqential]", "line 8: .*encodings: .*did you mean 'sequential'"),
        ("[sequential]", "[]", "line 8: .*encodings: this is empty"),
        ("[sequential]", "[{name: commander, groupsize: 3}]", "did you mean 'group_size'"),
        ("[sequential]", "[binary, {name: bdd, label: binary}]", "two encodings have the label"),
        ("[minisat]", "[minsat]", "line 9: .*did you mean 'minisat'"),
        ("{pysat: minisat22}", "{command: 'no-such-solver {cnf}'}", "line 3: .*no-such-solver"),
        ("pigeonhole", "pigeonholes", "line 6: .*did you mean 'pigeonhole'"),
        ("{holes: [10],", "{hole: [10],", "line 7: .*did you mean 'holes'"),
        ("{holes: [10],", "{", "parameters.holes: pigeonhole needs this parameter"),
        ("[10]", "[]", "parameters.holes: this is empty"),
        ("[10]", "{from: 5, to: 2}", "the range from 5 to 2 is empty"),
        ("[10]", "{from: 2, to: 5, step: 0}", "a range must grow"),
        ("[10]", "{from: 1, to: 1e12}", "a sweep may have 1,000,000"),
        ("[10]", "2.5", "expected a whole number"),
        ("[10]", "0", "must be at least 1"),
        ("[10]", "{from: 1, to: 2000}, capacity: {from: 1, to: 2000}", "4,000,000 runs, above"),
        ("    solvers:", "    family:", "line 9: 'family' repeats the key on line 6"),
        ("    solvers:", "\tsolvers:", "line 9: "),
        ("  holes:", "  journal:", "cannot name a folder"),
        ("family:", "kind: sizes\n    family:", "family: does not apply to kind 'sizes'"),
        ("limits:", "analysis: {widht: 3}\nlimits:", "analysis.widht: .*did you mean 'width'"),
        ("limits:", "measured_after: 2999-01-01\nlimits:", "lies in the future"),
    ],
)
def test_a_mistake_names_file_key_and_cause(lab, clean, written, message):
    with pytest.raises(InputError, match=f"^lab.yaml.*{message}"):
        lab.load(CLEAN.replace(clean, written))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "nothing to run"),
        ("- a list", "expected keys with values"),
        ("a: " + "[" * 100_000, "levels deep"),
        ("limits:\n\tcpu_seconds: 1", "line 2: YAML is indented with spaces"),
        ("```yaml\nscale: 1\n```", "line 1: ``` is Markdown"),
        ("a: &a [*a]", "aliases expanded"),
        (
            "a0: &a0 [x, x]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(30)),
            "aliases expanded",
        ),
        ("experiments: {a: {family: files, parameters: {paths: '*.knf'}}}", "no file matches"),
    ],
    ids=["empty", "list", "deep", "tab", "fence", "cyclic", "doubling", "no-match"],
)
def test_broken_files_are_refused(lab, text, message):
    with pytest.raises(InputError, match=message):
        lab.load(text)


def test_sweeps_multiply(lab):
    text = CLEAN.replace("[10]", "[2, {from: 10, to: 1e3, times: 10}]").replace(
        "[sequential]", "[{name: commander, group_size: {from: 3, to: 5, step: 2}}]"
    )
    (experiment,) = lab.load(text.replace("[false]", "[false, true]")).experiments
    assert [case.parameters["holes"] for case in experiment.cases[::2]] == [2, 10, 100, 1000]
    assert list(experiment.encodings) == ["commander(group_size=3)", "commander(group_size=5)"]
    assert experiment.runs == 16


def test_all_is_the_whole_catalogue(lab):
    (experiment,) = lab.load(CLEAN.replace("[sequential]", "all")).experiments
    assert list(experiment.encodings) == list(CATALOGUE)


def test_scale_shortens_limits_sizes_and_seeds(lab):
    text = """
    limits: {cpu_seconds: 600}
    experiments:
      grids: {family: tomography, parameters: {size: {from: 11, to: 30}, seed: {from: 1, to: 100}}}
    """
    (experiment,) = lab.load(text, scale=0.04).experiments
    assert experiment.limits.cpu_seconds == 24
    points = {(case.parameters["size"], case.parameters["seed"]) for case in experiment.cases}
    assert points == {(size, seed) for size in (11, 12, 13, 14) for seed in (1, 2, 3, 4)}


def test_the_manual_names_every_key_and_family():
    manual = (PACKAGE / "config" / "README.md").read_text(encoding="utf-8")
    for key in (
        *FileKeys.model_fields,
        *ExperimentKeys.model_fields,
        *LimitKeys.model_fields,
        *Options.model_fields,
    ):
        assert re.search(rf"`(limits\.)?{key}[`.]", manual), key
    lines = (PACKAGE / "docs" / "families.md").read_text(encoding="utf-8").splitlines()
    for name, family in FAMILIES.items():
        (row,) = [line for line in lines if line.startswith(f"| `{name}`")]
        assert [key for key in family.parameters if f"`{key}`" not in row] == []
