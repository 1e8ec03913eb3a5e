"""Made-up runs, analysed, with their tables at hand."""

import csv

from made_up_runs import write_experiment

from cardlab.analysis.experiment import analyse


class Analysed:
    def __init__(self, folder, runs, parameters=(), size=None, **options):
        self.folder = write_experiment(folder, runs, parameters, size, figures=[], **options)
        self.index = analyse(folder).model_dump(mode="json")
        self.tables = {table["name"]: table for table in self.index["tables"]}

    def rows(self, name):
        return self.tables[name]["rows"]

    def bold(self, name):
        return [self.rows(name)[i][j] for i, j in self.tables[name]["best"]]

    def csv(self, name):
        with (self.folder / "tables" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))
