"""Whether two results folders agree: `cardlab compare`.

Different formulas, opposite answers, and a leader that the other side shows to be behind are
contradictions. Times and conflict counts depend on the machine and the solver's build, so they are
only reported.
"""

import csv
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from ..formula.errors import InputError
from .scores.comparison import Verdict
from .scores.groups import Group, fixed_parameters, split
from .scores.ranking import Ranking
from .scores.records import RUN, Experiment, load
from .text import written

Verdicts: TypeAlias = dict[str, str]  # by encoding

_FORMULA = [*RUN, "encoding", "detection"]
# The columns of records.csv that depend on neither the machine nor the limits.
_FACTS = "clauses auxiliaries gates correct conflict arc_consistent ac_plus planted recovered"


@dataclass
class Agreement:
    """How one experiment compares. Every entry is a sentence."""

    name: str
    shared: int = 0  # how many things could be compared
    findings: list[str] = field(default_factory=list)
    contradictions: list[str] = field(default_factory=list)


def compare_folders(theirs: Path, ours: Path) -> list[Agreement]:
    """Experiments are matched by name, unless both paths are folders of single experiments."""
    left, right = _experiments(theirs), _experiments(ours)
    if all((path / "experiment.json").exists() for path in (theirs, ours)):
        right = dict(zip(left, right.values(), strict=True))
    agreements = []
    for name in left | right:
        agreements.append(agreement := Agreement(name))
        if name not in left or name not in right:
            agreement.findings.append(f"Only {theirs if name in left else ours} has it.")
        elif (a := left[name]).description.kind != (b := right[name]).description.kind:
            agreement.findings.append("The two experiments are of different kinds.")
        elif a.description.kind != "runs":
            _compare_studies(a, b, agreement)
        else:
            _compare_formulas(a.rows, b.rows, agreement)
            _compare_answers(a.rows, b.rows, agreement)
            _compare_measurements(a.rows, b.rows, agreement)
            _compare_verdicts(a, b, agreement)
    if not any(agreement.shared for agreement in agreements):
        raise InputError(
            f"{theirs} and {ours} have no run in common, so there is nothing to compare; "
            f"their experiments are: {', '.join(left)}; ours are: {', '.join(right)}"
        )
    return agreements


def _experiments(folder: Path) -> dict[str, Experiment]:
    if not folder.is_dir():
        raise InputError(f"there is no folder {folder}")
    for pattern in ("experiment.json", "*/experiment.json", "results/*/experiment.json"):
        if found := [load(file.parent) for file in sorted(folder.glob(pattern))]:
            return {experiment.description.name: experiment for experiment in found}
    raise InputError(f"{folder} is not a results folder: it holds no experiment.json")


def _paired(theirs: pd.DataFrame, ours: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The rows that both have. Each column other than a key comes as theirs_X and ours_X."""
    left, right = (
        rows.drop_duplicates(keys).set_index(keys).add_prefix(prefix).reset_index()
        for rows, prefix in ((theirs, "theirs_"), (ours, "ours_"))
    )
    return left.merge(right, on=keys)


def _compare_formulas(theirs: pd.DataFrame, ours: pd.DataFrame, agreement: Agreement) -> None:
    def built(rows: pd.DataFrame) -> pd.DataFrame:
        # What detection finds before it runs out of time depends on the machine.
        finished = rows["solved"] & ~rows["detail"].str.contains("detection ran out of time")
        return rows[(rows["formula_hash"] != "") & ((rows["detection"] == "none") | finished)]

    pairs = _paired(built(theirs), built(ours), _FORMULA)
    different = pairs[pairs["theirs_formula_hash"] != pairs["ours_formula_hash"]]
    agreement.shared += len(pairs)
    agreement.findings.append(f"Formulas: {_same(pairs, different)}.")
    for encoding, rows in different.groupby("encoding", sort=False):
        first = rows.iloc[0]
        agreement.contradictions.append(
            f"{encoding} built different formulas ({len(rows):,}), for example on "
            f"{first['instance']}: theirs has {first['theirs_clauses']:,.0f} clauses and ours "
            f"{first['ours_clauses']:,.0f}."
        )


def _compare_answers(theirs: pd.DataFrame, ours: pd.DataFrame, agreement: Agreement) -> None:
    left, right = (rows.loc[rows["solved"], ["instance", "status"]] for rows in (theirs, ours))
    pairs = left.drop_duplicates().merge(right.drop_duplicates(), on="instance")
    opposite = pairs[pairs["status_x"] != pairs["status_y"]].drop_duplicates("instance")
    agreement.shared += len(pairs)
    agreement.findings.append(f"Answers: {_same(pairs.drop_duplicates('instance'), opposite)}.")
    for instance, their_answer, our_answer in opposite.to_numpy():
        agreement.contradictions.append(
            f"{instance} is {their_answer} in their results and {our_answer} in ours."
        )
    runs = _paired(theirs, ours, [*_FORMULA, "solver"])
    for side, other in (("theirs", "ours"), ("ours", "theirs")):
        for _, run in runs[
            (runs[f"{side}_status"] == "wrong") & runs[f"{other}_solved"]
        ].iterrows():
            agreement.contradictions.append(
                f"{run['encoding']} on {run['instance']} is {run[f'{other}_status']} in {other}, "
                f"but wrong in {side}: {run[f'{side}_detail']}."
            )


def _compare_measurements(theirs: pd.DataFrame, ours: pd.DataFrame, agreement: Agreement) -> None:
    keys = [*_FORMULA, "solver", "formula_hash"]
    runs = _paired(theirs[theirs["solved"]], ours[ours["solved"]], keys)
    say = agreement.findings.append
    for solver, own in runs.groupby("solver", sort=False):
        counted = own.dropna(subset=["theirs_conflicts", "ours_conflicts"])
        different = counted[counted["theirs_conflicts"] != counted["ours_conflicts"]]
        say(f"Conflict counts of {solver}: {_same(counted, different)}.")
        versions = own["theirs_solver_version"].iloc[0], own["ours_solver_version"].iloc[0]
        if versions[0] != versions[1]:
            say(f"Their {solver} is {versions[0]}, and ours is {versions[1]}.")
        ratios = own["ours_cpu_seconds"].clip(1e-4) / own["theirs_cpu_seconds"].clip(1e-4)
        low, median, high = ratios.quantile([0.1, 0.5, 0.9])
        say(
            f"Time of {solver}, ours over theirs: median {median:.2f} on {len(own):,} runs "
            f"(80% of them between {low:.2f} and {high:.2f})."
        )
    copied = runs["theirs_measured_at"] == runs["ours_measured_at"]
    if count := (copied & (runs["theirs_cpu_seconds"] == runs["ours_cpu_seconds"])).sum():
        say(
            f"Warning: {count:,} of {len(runs):,} shared runs are the very same measurement, taken "
            "from a journal. They confirm nothing; run the workflow in an empty folder."
        )


def _compare_verdicts(theirs: Experiment, ours: Experiment, agreement: Agreement) -> None:
    left, right = dict(_verdicts(theirs)), dict(_verdicts(ours))
    shared, same_leader = [key for key in left if key in right], 0
    for key in shared:
        (where, a), (_, b) = left[key], right[key]
        their_leader, our_leader = _leader(a), _leader(b)
        same_leader += their_leader == our_leader
        cases = (
            ("their", their_leader, "our", our_leader, b, theirs),
            ("our", our_leader, "their", their_leader, a, ours),
        )
        for side, leader, other_side, rival, other, experiment in cases:
            if other.get(leader) != Verdict.BEHIND:
                continue
            text = f"{where}, {side} leader {leader} is behind {rival} in {other_side} results"
            if rival in experiment.description.encodings:
                agreement.contradictions.append(f"{text}.")
            else:
                agreement.findings.append(f"{text}, but {side} experiment has no {rival}.")
    agreement.shared += len(shared)
    agreement.findings.append(
        f"Verdicts: the leader is the same in {same_leader} of {len(shared)} shared rankings."
        if shared
        else "Verdicts: no ranking has the same solver, parameters and size on both sides."
    )


def _verdicts(experiment: Experiment) -> Iterator[tuple[tuple, tuple[str, Verdicts]]]:
    """Each ranking under a key that is the same in both folders, with its name in words."""
    fixed = fixed_parameters(experiment)
    for group in split(experiment):
        values = frozenset((name, written(group.rows[name].iloc[0])) for name in fixed)
        found: list[tuple[tuple[str, object], str, Verdicts]] = [
            ((solver, size), f" at {group.size} {written(size)}", verdicts)
            for (solver, size), verdicts in _verdicts_by_size(group).items()
        ]
        for solver, ranking in group.rankings.items():
            sizes = frozenset(ranking.rows["column"]) if group.size else frozenset()
            if not group.size or (len(sizes) > 1 and not group.climbed):
                found.append(((solver, sizes), " over all instances", _of_ranking(ranking)))
        for (solver, size), where, verdicts in found:
            if _leader(verdicts):
                yield (values, solver, size), (group.title(f"With {solver}{where}"), verdicts)


def _verdicts_by_size(group: Group) -> dict[tuple[str, float], Verdicts]:
    """As published in the table, or from the runs if that release wrote no such table."""
    table = group.experiment.folder / "tables" / f"{group.name('by-size')}.csv"
    if not table.is_file():
        return {
            (solver, size): _of_ranking(ranking)
            for solver, rankings in group.by_size.items()
            for size, ranking in rankings.items()
        }
    found: defaultdict[tuple[str, float], Verdicts] = defaultdict(dict)
    try:
        with table.open(encoding="utf-8-sig", newline="") as file:
            for row in csv.DictReader(file, restval=""):
                solver, encoding = (row[key].removeprefix("'") for key in ("solver", "encoding"))
                found[solver, float(row["size"])][encoding] = row["verdict"]
    except (KeyError, ValueError, csv.Error) as error:
        raise InputError(f"cannot read {table}: {error!r}") from None
    return found


def _of_ranking(ranking: Ranking) -> Verdicts:
    standings = ranking.standings if ranking.leader else {}
    return {label: standing.verdict for label, standing in standings.items()}


def _leader(verdicts: Verdicts) -> str:
    return next((label for label, verdict in verdicts.items() if verdict == Verdict.BEST), "")


def _compare_studies(theirs: Experiment, ours: Experiment, agreement: Agreement) -> None:
    both = [str(name) for name in theirs.rows if name in ours.rows]
    names = {"instance", "encoding", "circuit", "detection", *theirs.description.parameters}
    keys = [name for name in both if name in names]
    as_text = dict.fromkeys(keys, str)
    left, right = (e.rows[e.rows["status"] == "ok"].astype(as_text) for e in (theirs, ours))
    pairs = _paired(left, right, keys)
    different = set()
    for fact in (name for name in _FACTS.split() if name in both):
        known = pairs.dropna(subset=[f"theirs_{fact}", f"ours_{fact}"])
        for at, row in known[known[f"theirs_{fact}"] != known[f"ours_{fact}"]].iterrows():
            different.add(at)
            agreement.contradictions.append(
                f"For {', '.join(f'{key}={row[key]}' for key in keys)}, {fact} is "
                f"{written(row[f'theirs_{fact}'])} in their results and "
                f"{written(row[f'ours_{fact}'])} in ours."
            )
    agreement.shared += len(pairs)
    agreement.findings.append(f"Records: {_same(pairs, different)}.")


def _same(pairs: pd.DataFrame, different: pd.DataFrame | set) -> str:
    if pairs.empty:
        return "none that both sides have"
    return f"{len(pairs) - len(different):,} of {len(pairs):,} are the same"
