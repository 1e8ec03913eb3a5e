"""The commands of the Snakefile's rules. Each imports only what it needs, to start quickly."""

import os
import sys
from pathlib import Path

from ..formula.errors import CardlabError
from ..formula.formats.saving import save_text
from .orphans import ending_with_parent
from .receipts import write_receipt
from .specs import read_spec
from .storage import FINAL_MESSAGE, RESULTS, SUMMARY, WORK


def measure(spec: str, workers: str = "1") -> None:
    from .measure import measure

    with ending_with_parent():
        measure(spec, int(workers))


def collect(spec: str) -> None:
    from .measuring.collect import AnalysisSpec, collect

    collect(read_spec(AnalysisSpec, spec))


def analyse(spec: str, ticket: str) -> None:
    from ..analysis.experiment import analyse
    from .measuring.collect import AnalysisSpec

    stored = read_spec(AnalysisSpec, spec)
    outputs = analyse(folder := RESULTS / stored.folder)
    names = stored.description.records, "experiment.json", "analysis.json"
    files = [*(folder / name for name in names), *outputs.files(folder)]
    write_receipt(spec, Path(ticket).name, files)


def report(spec: str, ticket: str) -> None:
    from ..analysis.report.page import write_report
    from .summary import ReportSpec, summary

    run = read_spec(ReportSpec, spec).run
    save_text(RESULTS / "run.json", run.as_json())
    write_report(RESULTS)
    save_text(SUMMARY, summary(run.experiments))
    written = (RESULTS / name for name in ("run.json", "report.html", "claims.csv"))
    write_receipt(spec, Path(ticket).name, [*written, SUMMARY])


def conclude() -> None:
    from .summary import WRONG

    message = SUMMARY.read_text(encoding="utf-8")
    save_text(FINAL_MESSAGE, message)
    sys.exit(message.startswith(WRONG))


def main() -> None:
    steps = {step.__name__: step for step in (measure, collect, analyse, report, conclude)}
    if not os.access(os.path.expanduser("~"), os.W_OK):  # as on many cluster nodes
        os.environ.setdefault("MPLCONFIGDIR", str(WORK.absolute() / "matplotlib"))
    try:
        steps[sys.argv[1]](*sys.argv[2:])
    except (CardlabError, OSError) as error:
        sys.exit(f"cardlab: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
