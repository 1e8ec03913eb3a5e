"""What the rules of the Snakefile run. Each step imports what it needs and no more."""

import json
import os
import sys

from ..formula.errors import CardlabError
from .storage import FINAL_MESSAGE, RESULTS, SUMMARY, read_order, write_whole


def measure(order: str) -> None:
    # NumPy's idle threads would be forked over and counted; nothing here needs them.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from .measuring.worker import ending_with_snakemake, measure

    with ending_with_snakemake():
        measure(order)


def collect(order: str) -> None:
    from .measuring.collect import collect

    collect(order)


def analyse(order: str) -> None:
    from ..analysis.experiment import analyse

    stored = read_order(order)
    folder = RESULTS / stored["folder"]
    write_whole(folder / "experiment.json", json.dumps(stored["description"], indent=1))
    analyse(folder)


def report(order: str) -> None:
    from ..analysis.report.page import write_report
    from .summary import summary

    run = read_order(order)["run"]
    write_whole(RESULTS / "run.json", json.dumps(run, indent=1))
    write_report(RESULTS)
    write_whole(SUMMARY, summary(run["experiments"]))


def conclude() -> None:
    from .summary import WRONG

    message = SUMMARY.read_text(encoding="utf-8")
    write_whole(FINAL_MESSAGE, message)
    sys.exit(message.startswith(WRONG))


def main() -> None:
    steps = {step.__name__: step for step in (measure, collect, analyse, report, conclude)}
    try:
        steps[sys.argv[1]](*sys.argv[2:])
    except (CardlabError, OSError) as error:
        sys.exit(f"cardlab: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
