"""The configurations of the papers load, and plan what their claims need."""

import csv
import json
from pathlib import Path

import pytest

import cardlab
from cardlab.analysis.claims.verdicts import judge, papers
from cardlab.analysis.scores.records import load
from cardlab.formula.errors import InputError
from cardlab.harness.config.configuration import load_configuration
from cardlab.harness.config.yaml_file import load_yaml
from cardlab.harness.measuring.collect import COLUMNS, records_name
from cardlab.harness.planning.workflow import _description

FOLDER = Path(cardlab.__file__).parent / "config" / "papers"
MEASURED = {"status": "ok", "correct": True, "conflict": True, "arc_consistent": True}
MEASURED |= {"ac_plus": True, "sizes": "4", "repetition": 0, "cpu_seconds": 1, "cpu_limit": 9}
MEASURED |= dict.fromkeys(["clauses", "auxiliaries", "gates", "planted", "recovered"], 1)


def as_if_run(experiment, folder):
    """Its records, with every planned run of the first repetition and the same numbers in each."""
    description = _description(experiment)
    folder.mkdir()
    (folder / "experiment.json").write_text(json.dumps(description))
    columns = COLUMNS[experiment.kind].replace("*", " ".join(description["parameters"])).split()
    common = MEASURED | {"family": experiment.family}
    common |= {"status": "unsat"} if experiment.kind == "runs" else {}
    with (folder / records_name(experiment.kind)).open("w", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(
            common
            | {key: str(value).lower() for key, value in case.parameters.items()}
            | {"instance": case.name, "encoding": label, "circuit": label}
            | {"solver": solver, "detection": method}
            for case in experiment.cases
            for label in experiment.encodings
            for solver in experiment.solvers or [""]
            for method in experiment.detection
        )
    return load(folder)


@pytest.mark.parametrize("paper", papers(), ids=lambda paper: paper.configuration)
def test_a_papers_configuration_has_the_runs_for_all_its_claims(paper, lab):
    try:
        configuration = load_configuration([FOLDER / paper.configuration], {"scale": 0.001})
    except InputError as error:
        if "install" not in str(error):
            raise
        pytest.skip(str(error))
    experiments = [as_if_run(each, lab.folder / each.folder) for each in configuration.experiments]
    for claim in paper.claims:
        for judgement in judge(claim, experiments):
            found = judgement.finding
            assert found.verdict != "not run", (claim.id, judgement.under)
            for gap in "Not measured", "Not run", "Never run":
                assert gap not in found.evidence, claim.id


def test_the_files_can_run_together():
    files = sorted(FOLDER.glob("*.yaml"))
    assert [file.name for file in files] == sorted(paper.configuration for paper in papers())
    names = [name for file in files for name in load_yaml(file).content["experiments"]]
    assert len(names) == len(set(names))


def test_claims_have_distinct_names():
    names = [claim.id for paper in papers() for claim in paper.claims]
    assert len(names) == len(set(names))
