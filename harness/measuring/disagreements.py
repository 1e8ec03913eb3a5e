"""Holding the answers to one problem against each other."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from .hashing import without_objective
from .rows import Credit, Row, RunResult


class _Testimony(NamedTuple):
    result: RunResult
    who: str
    encoding: str


def mark_disagreements(rows: list[Row], others: Mapping[str, list[Row]] | None = None) -> None:
    """Mark the runs that another run refutes. `others` has the rows of further experiments."""
    by_constraints: defaultdict[str, list[_Testimony]] = defaultdict(list)
    by_objective: defaultdict[str, list[_Testimony]] = defaultdict(list)
    for experiment, own in (("", rows), *(others or {}).items()):
        for row in own:
            result, task = row.result, row.task
            if isinstance(result, RunResult) and result.credit is not None:
                place = f" on {task.case.name} in {experiment}" if experiment else ""
                who = f"{task.solver} with {task.encoding}{place}"
                testimony = _Testimony(result, who, task.encoding)
                problem = result.problem_hash or task.case.name
                by_constraints[without_objective(problem)].append(testimony)
                if result.best is not None:
                    by_objective[problem].append(testimony)
    for testimonies in by_constraints.values():
        _settle_satisfiability(testimonies)
    for testimonies in by_objective.values():
        _settle_optimum(testimonies)


def _settle_satisfiability(testimonies: list[_Testimony]) -> None:
    """The side with less weight is wrong. With equal weight, both are."""
    unsat = [each for each in testimonies if each.result.answer == "unsat"]
    sat = [each for each in testimonies if each.result.answer != "unsat"]
    if not (sat and unsat):
        return
    for answer, side, opposite in ("sat", sat, unsat), ("unsat", unsat, sat):
        if _weight(opposite) >= _weight(side):
            witness = max(opposite, key=_credit)
            evidence = f"answered {witness.result.answer}"
            if witness.result.credit == Credit.CHECKED_MODEL:
                evidence = "found a model that checks"
            _refute(side, f"answered {answer}, but {witness.who} {evidence}")


def _settle_optimum(testimonies: list[_Testimony]) -> None:
    """Every value comes from a checked model, so a proof that stopped at a worse one is wrong."""
    pick = max if testimonies[0].result.maximise else min
    witness = pick(testimonies, key=lambda each: each.result.best or 0)
    best = witness.result.best
    for each in testimonies:
        if each.result.answer == "sat" and (claimed := each.result.best) != best:
            _refute([each], f"gave the optimum {claimed}, but {witness.who} found {best}")


def _weight(side: list[_Testimony]) -> tuple[int, int]:
    """The highest credit. Where only users' encodings disagree, the majority of them decides."""
    credit = max(map(_credit, side))
    return credit, len({each.encoding for each in side}) if credit == Credit.USERS_ENCODING else 0


def _credit(testimony: _Testimony) -> int:
    return testimony.result.credit or 0


def _refute(testimonies: Iterable[_Testimony], cause: str) -> None:
    for each in testimonies:
        each.result.status, each.result.detail = "wrong", cause
