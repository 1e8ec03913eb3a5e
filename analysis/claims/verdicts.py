"""The papers' claims, read from claims.yaml and judged from the records."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated

import yaml
from pydantic import Field

from ..scores.records import Experiment
from .correlation import SmallerIsFaster
from .evidence import NOTHING, ROLE_TITLES, ClaimVerdict, Finding, Role, Strict, role_of
from .exact import Condition, Smaller
from .solved import SolvesAll, SolvesMore
from .timed import Faster


class Claim(Strict):
    id: str
    place: str  # where in the paper
    statement: str
    published: str
    test: Annotated[
        Condition | Smaller | Faster | SmallerIsFaster | SolvesAll | SolvesMore,
        Field(discriminator="judge"),
    ]


class Paper(Strict):
    source: str
    configuration: str
    setting: str = ""  # the machine and solver behind its timings
    claims: list[Claim]


@dataclass(frozen=True)
class Judgement:
    under: str  # the kind of solver; empty where none is involved
    solver: str  # its label in the configuration
    finding: Finding


@dataclass(frozen=True)
class Judged:
    paper: Paper
    claim: Claim
    judgements: list[Judgement]

    @property
    def was_run(self) -> bool:
        return any(each.finding.verdict != ClaimVerdict.NOT_RUN for each in self.judgements)


@cache
def papers() -> list[Paper]:
    text = Path(__file__).with_name("claims.yaml").read_text(encoding="utf-8")
    return [
        Paper.model_validate(paper)
        for paper in yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    ]


def judge(claim: Claim, experiments: Sequence[Experiment]) -> list[Judgement]:
    """One judgement, or one for each solver of each kind that the claim is judged under."""
    test = claim.test
    if isinstance(test, Condition | Smaller):
        return [Judgement("", "", test.decide(experiments))]
    judgements = []
    for role in test.under:
        under = ROLE_TITLES[role]
        findings = [(label, test.decide(own, label)) for label, own in _solvers(role, experiments)]
        run = [Judgement(under, label, each) for label, each in findings if each != NOTHING]
        judgements += run or [Judgement(under, "", NOTHING)]
    return judgements


def judge_all(experiments: Sequence[Experiment]) -> list[Judged]:
    return [
        Judged(paper, claim, judge(claim, experiments))
        for paper in papers()
        for claim in paper.claims
    ]


def _solvers(role: Role, experiments: Sequence[Experiment]) -> list[tuple[str, list[Experiment]]]:
    """Each solver of a kind, with its experiments. Two files may give one label to two solvers."""
    found: dict[tuple[str, str], list[Experiment]] = {}
    for experiment in experiments:
        for label, solver in experiment.description.solvers.items():
            if role_of(solver) == role:
                found.setdefault((label, str(solver.spec)), []).append(experiment)
    return [(label, own) for (label, _), own in found.items()]
