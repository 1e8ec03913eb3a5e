"""Whether two results folders agree: `cardlab compare`.

Different formulas, opposite answers and opposite verdicts are contradictions. Times and conflict
counts depend on the machine and the solver's build, so they are only reported.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from ..formula.errors import InputError
from .scores.comparison import Verdict
from .scores.groups import fixed_parameters, split
from .scores.ranking import Ranking
from .scores.records import RUN, Experiment, load
from .text import listed, written

_FORMULA = [*RUN, "encoding", "detection"]
# The columns of records.csv that depend on neither the machine nor the limits.
_FACTS = "clauses auxiliaries gates correct conflict arc_consistent ac_plus planted recovered"


@dataclass
class Agreement:
    """How one experiment compares. Every entry is a sentence."""

    name: str
    shared: int = 0  # the runs or records that both sides have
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
            _compare_runs(a, b, agreement)
    if not any(agreement.shared or agreement.contradictions for agreement in agreements):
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


def _compare_runs(theirs: Experiment, ours: Experiment, agreement: Agreement) -> None:
    names = _matching_instances(theirs, ours)
    namesakes = (set(theirs.rows["instance"]) & set(ours.rows["instance"])) - set(names)
    if namesakes and _same_generator(theirs, ours):
        text = f"The same parameters gave different problems: {listed(sorted(namesakes), 3)}."
        agreement.contradictions.append(text)
    elif namesakes:
        text = "Left out, as only the name is known to be the same"
        agreement.findings.append(f"{text}: {listed(sorted(namesakes), 3)}.")
    left = theirs.rows[theirs.rows["instance"].isin(names.values())]
    right = ours.rows[ours.rows["instance"].isin(names)]
    renamed = right.assign(instance=right["instance"].map(names).astype(str))
    a, b = (rows[~rows["status"].isin(["unsupported", "skipped"])] for rows in (left, renamed))
    agreement.shared = len(_paired(a, b, ["instance", "encoding"]))
    if not agreement.shared:
        agreement.findings.append("The two sides have no run in common.")
    if names:
        _compare_formulas(left, renamed, agreement)
        _compare_answers(left, renamed, agreement)
        _compare_measurements(left, renamed, agreement)
    # Other seeds are samples of the same family, and other files are not.
    if _same_generator(theirs, ours):
        _compare_verdicts(theirs, ours, agreement)
    elif names:
        _compare_verdicts(replace(theirs, rows=left), replace(ours, rows=right), agreement)


def _same_generator(theirs: Experiment, ours: Experiment) -> bool:
    """Whether an instance's name says what it is. The name of a file does not."""
    a, b = theirs.description, ours.description
    return a.family == b.family and not {"paths", "puzzles"} & {*a.parameters, *b.parameters}


def _matching_instances(theirs: Experiment, ours: Experiment) -> dict[str, str]:
    """Their name for each of our instances that they have too, found by its content.

    Earlier releases wrote no `problem_hash`. There, the same parameters or the same formula from
    one encoding show that two instances are the same.
    """
    left, right = (
        each.rows[each.rows["problem_hash"] != ""].groupby("instance")["problem_hash"].first()
        for each in (theirs, ours)
    )
    hashed = left.reset_index().merge(right.reset_index(), on="problem_hash")
    pairs = list(zip(hashed["instance_x"], hashed["instance_y"], strict=True))
    if _same_generator(theirs, ours):
        named = set(theirs.rows["instance"]) & set(ours.rows["instance"])
        guessed = [(name, name) for name in named]
    else:
        keys = ["encoding", "detection", "repetition", "formula_hash"]
        a, b = (
            e.rows.loc[e.rows["formula_hash"] != "", ["instance", *keys]] for e in (theirs, ours)
        )
        guessed = a.merge(b, on=keys)[["instance_x", "instance_y"]].to_numpy().tolist()
    pairs += [(x, y) for x, y in guessed if x not in left.index or y not in right.index]
    # Where one side has the same problem twice, an equal name decides.
    return {y: x for x, y in sorted(pairs, key=lambda pair: pair[0] == pair[1])}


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
    agreement.findings.append(f"Formulas: {_same(pairs, different)}.")
    for encoding, rows in different.groupby("encoding", sort=False):
        first = rows.iloc[0]
        agreement.contradictions.append(
            f"{encoding} built different formulas ({len(rows):,}), for example on "
            f"{first['instance']}: theirs has {first['theirs_clauses']:,.0f} clauses and ours "
            f"{first['ours_clauses']:,.0f}."
        )


def _compare_answers(theirs: pd.DataFrame, ours: pd.DataFrame, agreement: Agreement) -> None:
    def answers(rows: pd.DataFrame) -> pd.DataFrame:
        solved = rows[rows["solved"]]
        optimum = solved["status"] + " with the optimum " + solved["cost"].astype(str)
        answer = solved["status"].where(solved["cost"] == "", optimum)
        return pd.DataFrame({"instance": solved["instance"], "answer": answer}).drop_duplicates()

    pairs = answers(theirs).merge(answers(ours), on="instance")
    opposite = pairs[pairs["answer_x"] != pairs["answer_y"]].drop_duplicates("instance")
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
    """Both sides' verdicts come from their runs, so that they rest on the same method."""
    say = agreement.findings.append
    if (theirs.options.time, theirs.options.score) != (ours.options.time, ours.options.score):
        return say("Verdicts: not compared, as analysis.time or analysis.score differs.")
    left, right = dict(_rankings(theirs)), dict(_rankings(ours))
    shared = [(*left[key], right[key][1]) for key in left if key in right]
    if not shared:
        return say("Verdicts: no ranking has the same solver, parameters and size on both sides.")
    same = sum(a.leader == b.leader for _, a, b in shared)
    say(f"Verdicts: the leader is the same in {same} of {len(shared)} shared rankings.")
    for where, a, b in shared:
        we_refute, they_refute = (
            a.leader in b.rivals(Verdict.BEHIND),
            b.leader in a.rivals(Verdict.BEHIND),
        )
        for_us = f"their leader {a.leader} is behind {b.leader} in our results"
        for_them = f"our leader {b.leader} is behind {a.leader} in their results"
        if we_refute and they_refute:
            agreement.contradictions.append(f"{where}, {for_us}, and {for_them}.")
        elif we_refute and b.leader not in theirs.description.encodings:
            say(f"{where}, {for_us}, but their experiment has no {b.leader}.")
        elif we_refute or they_refute:
            shown = for_us if we_refute else for_them
            say(f"{where}, {shown}, but the other side does not show the opposite.")


def _rankings(experiment: Experiment) -> Iterator[tuple[Hashable, tuple[str, Ranking]]]:
    """Each ranking under a key that is the same in both folders, with its name in words."""
    fixed = fixed_parameters(experiment)
    for group in split(experiment):
        values = frozenset((name, written(group.rows[name].iloc[0])) for name in fixed)
        found: list[tuple[Hashable, str, Ranking]] = [
            (size, f"at {group.size} {written(size)}", ranking)
            for rankings in group.by_size.values()
            for size, ranking in rankings.items()
        ]
        for ranking in group.rankings.values():
            sizes = frozenset(ranking.rows["column"]) if group.size else frozenset()
            if not group.size or (len(sizes) > 1 and not group.climbed):
                found.append((sizes, "over all instances", ranking))
        for size, where, ranking in found:
            if ranking.leader:
                name = group.title(f"With {ranking.configuration} {where}")
                yield (values, ranking.configuration, size), (name, ranking)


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
