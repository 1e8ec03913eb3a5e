"""A folder in which a test runs the workflow: through Snakemake, or step by step in process."""

import csv
import json
import subprocess
import sys
from pathlib import Path

from cardlab.harness import measure, steps
from cardlab.harness.config.configuration import load_configuration
from cardlab.harness.planning.schedule import scheduled

CARDLAB = [sys.executable, "-P", "-m", "cardlab.harness.cli"]


class Lab:
    def __init__(self, folder):
        self.folder = folder

    def configure(self, text):
        (self.folder / "lab.yaml").write_text(text, encoding="utf-8")

    def load(self, text, **overrides):
        self.configure(text)
        return load_configuration([Path("lab.yaml")], overrides)

    def plan(self, text, on_cluster=False, **overrides):
        return scheduled(self.load(text, **overrides), on_cluster)

    def run(self, text, workers=1, **options):
        """The rows of the first experiment. `self.new` counts the solver runs that it took."""
        before = len(self.solver_runs())
        schedule = self.plan(text, **options)
        for job in schedule.jobs:
            measure.measure(job, workers)
        for step in schedule.experiments.values():
            steps.collect(step.spec)
        self.new = len(self.solver_runs()) - before
        return self.rows(next(iter(schedule.experiments.values())).records)

    def rows(self, path):
        with open(self.folder / path, encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def solver_runs(self):
        files = (self.folder / "results" / "journal").glob("*.jsonl")
        lines = [line for file in files for line in file.read_text().splitlines(keepends=True)]
        return [json.loads(line) for line in lines if '"cell"' in line and line.endswith("\n")]

    def script(self, name, source):
        """A stand-in solver, and its entry for the YAML."""
        (self.folder / name).write_text(source)
        return json.dumps({"command": [sys.executable, "-S", name, "{cnf}"]})

    def command(self, *options):
        return [*CARDLAB, "run", "--configfile", "lab.yaml", "--cores", "8", *options]

    def snakemake(self, text=None, *options):
        if text:
            self.configure(text)
        return subprocess.run(self.command(*options), capture_output=True, text=True, timeout=600)


def column(rows, name):
    return [row[name] for row in rows]
