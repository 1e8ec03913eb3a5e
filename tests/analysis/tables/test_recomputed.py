"""Every cell of every table is recomputed from runs.csv with plain Python, after seeded races."""

import csv
import math
import statistics
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest
from simulated_races import SETUP, spend

from cardlab.analysis.description import Description, RaceSummary
from cardlab.analysis.experiment import analyse
from cardlab.analysis.run_files.describing import described_runs
from cardlab.harness.measuring.collect import collected
from cardlab.harness.measuring.rows import JobOutput
from cardlab.harness.racing.budget import Account
from cardlab.harness.racing.climb import Climb
from cardlab.harness.racing.draws import Draws
from cardlab.harness.racing.race import Race
from cardlab.instances.family import named_case

LABELS = ["a", "b", "c", "d", "crashes", "never"]
SIZES = [3, 4, 5]


def raced(seed, climbing):
    """A race with timeouts, crashes, and an encoding that supports nothing."""
    speed = dict(zip(LABELS, np.random.default_rng(seed).lognormal(0, 1, 6), strict=True))

    def time_of(task):
        size, position = task.case.parameters["size"], LABELS.index(task.encoding)
        luck = np.random.default_rng([seed, size, task.repetition, position])
        if luck.random() < {"crashes": 0.7, "d": 0.1}.get(task.encoding, 0):
            return math.nan
        time = speed[task.encoding] * 3**size / 900 * luck.lognormal()
        return None if task.encoding == "never" else time

    def draws(*sizes):
        return Draws([{"size": size} for size in sizes], False, lambda each: [named_case(each)])

    account = Account()
    if climbing:
        race = Climb(SETUP, iter(SIZES), draws, 5, account)
    else:
        race = Race(SETUP, draws(*SIZES), 1, account)
    spend(race.plan(LABELS), account, 60 if climbing else 40, time_of)
    return race


def analysed(race, folder):
    rows = race.rows
    for at, row in enumerate(rows):
        size = row.task.case.parameters["size"]
        counts = {"clauses": size * 100 + LABELS.index(row.task.encoding), "auxiliaries": size}
        rows[at] = replace(row, position=(at, at), result=replace(row.result, **counts))
    top = max(race.races) if isinstance(race, Climb) else None
    planned = Description.model_validate(
        {"name": "x", "kind": "runs", "size": "size", "analysis": {"tables": "all", "figures": []}}
        | {"encodings": {label: {"name": label} for label in LABELS}}
    )
    output = JobOutput(rows, races=[RaceSummary(solver="table", size=top)])
    description, records = collected([output], planned)
    (folder / "experiment.json").write_text(description.as_json())
    (folder / "runs.csv").write_text(records)
    return analyse(folder)


def read(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def score(run):
    return float(run["cpu_seconds"]) if run["status"] == "sat" else 2 * float(run["cpu_limit"])


def agrees(cell, expected):
    """A cell that has no number is a code, such as TO."""
    if expected is None:
        return not cell[:1].isdigit()
    return float(cell) == pytest.approx(expected)


def check_standings(lines, runs_of):
    (leader,) = (line["encoding"] for line in lines if line["verdict"] == "best")
    for line in lines:
        own, theirs = (
            {(r["size"], r["repetition"]): r for r in runs_of(e) if r["status"] != "error"}
            for e in (line["encoding"], leader)
        )
        assert int(line["runs"]) == len(own)
        assert int(line["solved"]) == sum(run["status"] == "sat" for run in own.values())
        if line["factor"]:
            shared = own.keys() & theirs.keys()
            confirming = {key for key in shared if own[key]["confirms"]}
            shared = confirming if len(confirming) >= 3 else shared
            ratios = [
                max(score(own[key]), 0.001) / max(score(theirs[key]), 0.001) for key in shared
            ]
            assert agrees(line["factor"], statistics.geometric_mean(ratios))
            assert line["against"] == leader
            assert agrees(line["PAR-2 (s)"], statistics.fmean(map(score, own.values())))
            assert int(line.get("pairs", len(shared))) == len(shared)


@pytest.mark.parametrize("climbing", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_every_cell_follows_from_the_runs_and_agrees_with_the_race(tmp_path, seed, climbing):
    race = raced(seed, climbing)
    (answer,) = analysed(race, tmp_path).answers
    table = {path.stem: read(path) for path in (tmp_path / "tables").glob("*.csv")}
    runs = [run for run in read(tmp_path / "runs.csv") if run["status"] != "unsupported"]
    cells = defaultdict(list)
    for run in runs:
        cells[run["encoding"], int(run["size"])].append(run)
    sizes = sorted({size for _, size in cells})
    assert len(sizes) > 1 and len({len(own) for own in cells.values()}) > 2
    (tmp_path / "experiment.json").unlink()
    runs_alone, description = described_runs(tmp_path / "runs.csv", lambda _: "size")
    assert description.climbed == climbing and description.parameters == ["size"]
    assert len(runs_alone) == len(read(tmp_path / "runs.csv"))
    assert len(table.pop("failures")) == sum(run["status"] == "error" for run in runs)

    for name in "median", "time", "par2", "solved", "clauses", "auxiliaries", "spread":
        for line, size in ((line, size) for line in table.pop(name) for size in sizes):
            own = cells.get((line["encoding"], size), [])
            times = [float(run["cpu_seconds"]) for run in own if run["status"] == "sat"]
            clean = own and all(run["status"] != "error" for run in own)
            median = statistics.median(times + [math.inf] * (len(own) - len(times)) or [math.inf])
            counted = times + [math.inf] * sum(run["status"] == "timeout" for run in own)
            expected = {
                "median": statistics.median(counted) if 2 * len(times) > len(own) else None,
                "time": statistics.fmean(times) if own and len(times) == len(own) else None,
                "par2": statistics.fmean(map(score, own)) if clean and times else None,
                "solved": len(times) if any(run["status"] != "error" for run in own) else None,
                "spread": median if clean and median < math.inf else None,
            }.get(name, float(own[0][name]) if own and name in own[0] else None)
            assert agrees(line[f"size {size}" + " median" * (name == "spread")], expected), name

    (total,) = table.pop("by-group")
    for label in LABELS[:5]:
        own = [run for run in runs if run["encoding"] == label and run["status"] != "error"]
        expected = statistics.geometric_mean(max(score(run), 0.001) for run in own) if own else None
        assert agrees(total[f"{label} geomean"], expected)

    for line in table.pop("configurations"):
        own = [run for run in runs if run["encoding"] == line["encoding"]]
        times = [float(run["cpu_seconds"]) for run in own if run["status"] == "sat"]
        assert agrees(line["table solved"], len(times))
        assert agrees(line["table seconds"], sum(times))

    def mean_time(own):
        return statistics.fmean(score(r) if r["status"] == "sat" else math.inf for r in own)

    for line, label in ((line, label) for line in table.pop("suites") for label in LABELS[:5]):
        own = cells.get((label, int(line["suite"].removeprefix("size="))), [])
        assert agrees(line[label], mean_time(own) if own and mean_time(own) < math.inf else None)

    for line in table.pop("speedup"):
        classes = Counter()
        for size in sizes:
            sides = [cells.get((label, size), []) for label in (answer.best, line["encoding"])]
            shared = set.intersection(*({run["repetition"] for run in own} for own in sides))
            sides = [[run for run in own if run["repetition"] in shared] for own in sides]
            if shared and all(run["status"] != "error" for own in sides for run in own):
                ours, theirs = map(mean_time, sides)
                if max(ours, theirs) >= 0.015 and min(ours, theirs) < math.inf:
                    classes["faster total"] += theirs >= 1.5 * ours
                    classes["slower total"] += ours >= 1.5 * theirs
        assert all(int(line[name]) == classes[name] for name in ("faster total", "slower total"))

    by_size = table.pop("by-size")
    assert {(line["encoding"], int(line["size"])) for line in by_size} == set(cells)
    for size in sizes:
        lines = [line for line in by_size if int(line["size"]) == size]
        check_standings(lines, lambda label, size=size: cells[label, size])

    ranking = [line for line in table.pop("ranking") if line["encoding"] != "virtual best"]
    assert not table and ranking[0]["encoding"] == answer.best
    if climbing:
        last = {line["encoding"]: line for line in by_size}
        for line in ranking:
            for column in "size", "verdict", "factor", "solved", "runs", "PAR-2 (s)":
                assert line[column] == last[line["encoding"]][column]
        compared = {size: each.comparison for size, each in race.races.items()}
    else:
        check_standings(ranking, lambda label: [run for run in runs if run["encoding"] == label])
        compared = {None: race.comparison}
    for size, comparison in compared.items():
        lines = [line for line in by_size if int(line["size"]) == size] or ranking
        reported = {line["encoding"]: line for line in lines if line["factor"]}
        assert list(reported) == list(comparison.standings)
        for label, standing in comparison.standings.items():
            assert reported[label]["verdict"] == standing.verdict
            assert agrees(reported[label]["factor low"], standing.low)
