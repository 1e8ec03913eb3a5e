"""`cardlab analyse`: tables, figures and a report from a file of runs."""

from pathlib import Path
from typing import Annotated

import typer

from ...formula.errors import InputError


def analyse(
    runs_file: Annotated[
        Path, typer.Argument(metavar="RUNS.csv", help="The runs, from cardlab or from elsewhere.")
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FOLDER", help="For runs.csv, the default is runs-analysis."
        ),
    ] = None,
    configfile: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A YAML file with the key `analysis`.")
    ] = None,
) -> None:
    """Make tables, figures and a report from a CSV file of runs.

    The file needs the columns instance, encoding, status, cpu_seconds and cpu_limit. It may have
    any other column of runs.csv, such as solver, size, group and repetition. A status is solved,
    sat, unsat, timeout, memout or error, or another that runs.csv may hold.
    """
    # These would slow down --help.
    from ...analysis.run_files.describing import described_runs
    from ...analysis.run_files.writing import write_analysis

    folder = output or Path(f"{runs_file.name.split('.')[0].strip('-') or 'runs'}-analysis")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; -o names the folder to write to")
    runs, description = described_runs(runs_file, _size_of)
    if configfile:
        from ..config.analysis_keys import options_from_file

        options = options_from_file(configfile, description)
        description = description.model_copy(update={"analysis": options})
    outputs = write_analysis(runs, description, folder)
    for line in (*outputs.notes, *(answer.sentence or answer.text for answer in outputs.answers)):
        print(line)
    print(f"Open {folder / 'report.html'}")


def _size_of(family: str) -> str | None:
    from ...instances.catalogue import FAMILIES

    return FAMILIES[family].size if family in FAMILIES else "size"
