"""The configurations of the papers load, and plan what their claims need."""

import csv
from pathlib import Path

import pytest

import cardlab
from cardlab.analysis.claims.verdicts import judge, papers
from cardlab.analysis.scores.records import load
from cardlab.formula.errors import InputError
from cardlab.harness.config.configuration import load_configuration
from cardlab.harness.config.yaml_file import load_yaml
from cardlab.harness.measuring.collect import COLUMNS
from cardlab.harness.planning.schedule import description_of

FOLDER = Path(cardlab.__file__).parent / "config" / "papers"
MEASURED = {"status": "ok", "correct": True, "conflict": True, "arc_consistent": True}
MEASURED |= {"ac_plus": True, "sizes": "4", "repetition": 0, "cpu_seconds": 1, "cpu_limit": 9}
MEASURED |= dict.fromkeys(["clauses", "auxiliaries", "gates", "planted", "recovered"], 1)


def cases_of(experiment):
    """Names and parameters. What a harvest or a race would find has those that it is made from."""
    points = [point for each in experiment.instance_sets for point in each.points]
    planned = [getattr(case, "parameters", None) or case.values for case in experiment.cases]
    return {str(values): values for values in points or planned}


def as_if_run(experiment, folder):
    """Its records, with every planned run of the first repetition and the same numbers in each."""
    cases = cases_of(experiment)
    parameters = list(dict.fromkeys(key for values in cases.values() for key in values))
    description = description_of(experiment).model_copy(update={"parameters": parameters})
    folder.mkdir()
    (folder / "experiment.json").write_text(description.as_json())
    columns = COLUMNS[experiment.kind].replace("*", " ".join(parameters)).split()
    common = MEASURED | {"family": experiment.family}
    common |= {"status": "unsat"} if experiment.kind == "runs" else {}
    with (folder / description.records).open("w", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(
            common
            | {key: str(value).lower() for key, value in values.items()}
            | {"instance": name, "encoding": label, "circuit": label}
            | {"solver": solver, "detection": method}
            for name, values in cases.items()
            for label in experiment.encodings
            for solver in experiment.solvers or [""]
            for method in experiment.detection
        )
    return load(folder)


FILES = sorted(FOLDER.rglob("*.yaml"))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.relative_to(FOLDER).as_posix())
def test_a_papers_configuration_has_the_runs_for_all_its_claims(file, lab):
    (paper,) = [paper for paper in papers() if paper.configuration == file.name]
    try:
        configuration = load_configuration(
            [file], {"scale": 0.001} if file.parent == FOLDER else {}
        )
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
    names = [name for file in FILES for name in load_yaml(file).content["experiments"]]
    assert len(names) == len(set(names))


def test_claims_have_distinct_names():
    names = [claim.id for paper in papers() for claim in paper.claims]
    assert len(names) == len(set(names))
