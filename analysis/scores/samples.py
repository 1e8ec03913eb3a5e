"""The runs of each encoding as arrays, in which the same position means the same instance."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .par2 import penalty

Scores: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Positions: TypeAlias = NDArray[np.intp]

_RESOLUTION_SECONDS = 1e-4
FEWEST_PROBLEMS = 3  # with fewer, their variation cannot be estimated usefully


class ScoredRun(NamedTuple):
    encoding: str
    instance: str
    repetition: int
    score: float | None  # the time, or the penalty; None if the run crashed or is unsupported
    cpu_limit: float
    formula: str = ""  # its hash, if it was built
    preparing: float = 0.0  # the part of the score that was spent before the solver started
    supported: bool = True
    presumed: bool = False  # the run was skipped, so its score cannot prove that it is slower
    suite: str = ""
    size: object = None
    confirms: str = ""  # the leader that a race had fixed before this run


class Instances(NamedTuple):
    """What all samples share, for each position."""

    problems: Positions  # equal for the shuffles of one instance, and the instances of one suite
    sizes: Positions
    confirming: Mask

    def are_grouped(self, at: Positions) -> bool:
        """Whether each problem is one observation, so that a verdict is about further problems.

        Otherwise each run is one, and a verdict is about further shuffles of the same instances.
        """
        problems = len(np.unique(self.problems[at]))
        return problems >= FEWEST_PROBLEMS and problems > len(np.unique(self.sizes[at]))

    def units(self, at: Positions) -> Positions:
        return self.problems[at] if self.are_grouped(at) else at

    def are_fresh(self, at: Positions) -> bool:
        """Whether these observations had no part in picking the leader."""
        if not self.confirming[at].all():
            return False
        searched = np.isin(self.problems[at], self.problems[~self.confirming])
        return not (searched.any() and self.are_grouped(at))


class Sample(NamedTuple):
    """One encoding's runs."""

    asked: Mask
    scores: Scores  # NaN where there is no evidence
    solved: Mask
    least: Scores  # what the score is known to be at least: 0 after a crash
    most: Scores  # and at most: the ceiling after a crash
    formulas: NDArray[np.int64]  # equal for equal formulas; negative where none was built
    preparing: Scores
    ceiling: float
    repeats: bool  # whether two of its instances gave the same formula
    instances: Instances


def samples_of(runs: Iterable[ScoredRun]) -> dict[str, Sample]:
    positions: dict[tuple[str, int], int] = {}
    formulas: dict[tuple[str, int], int] = {}
    firsts: list[ScoredRun] = []
    lines: defaultdict[str, list[tuple[float, ...]]] = defaultdict(list)
    ceiling = 0.0
    for run in runs:
        at = positions.setdefault((run.instance, run.repetition), len(positions))
        if at == len(firsts):
            firsts.append(run)
        built = run.formula and formulas.setdefault((run.formula, run.repetition), len(formulas))
        score = math.nan if run.score is None else max(run.score, _RESOLUTION_SECONDS)
        formula, solved = -1 - at if built == "" else int(built), score < penalty(run.cpu_limit)
        lines[run.encoding].append((at, score, formula, run.preparing, run.presumed, solved))
        ceiling = max(ceiling, penalty(run.cpu_limit), score)
    instances = Instances(
        _numbered(run.suite or run.instance for run in firsts),
        _numbered(run.size for run in firsts),
        np.array([bool(run.confirms) for run in firsts], bool),
    )

    def sample(own: list[tuple[float, ...]]) -> Sample:
        table = np.zeros((6, len(positions)))
        table[1], table[2] = np.nan, -1 - np.arange(len(positions))
        given = np.array(own).T
        table[:, given[0].astype(int)] = [np.ones(len(own)), *given[1:]]
        asked, scores, built, preparing, presumed, solved = table
        least, most = np.fmax(scores, 0) * (1 - presumed), np.fmin(scores, ceiling)
        built, repeats = built.astype(np.int64), len({line[2] for line in own}) < len(own)
        return Sample(
            asked > 0,
            scores,
            solved > 0,
            least,
            most,
            built,
            preparing,
            ceiling,
            repeats,
            instances,
        )

    return {label: sample(own) for label, own in lines.items()}


def _numbered(values: Iterable[object]) -> Positions:
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(value, len(numbers)) for value in values], np.intp)


def twin_key(label: str, sample: Sample) -> bytes | str:
    """Equal for encodings that built the same formulas. One that built none stands alone."""
    return sample.formulas.tobytes() if sample.formulas.max() >= 0 else label


def same_formulas(one: Sample, other: Sample) -> bool:
    both = one.asked & other.asked
    built = one.formulas[both]
    return bool((built >= 0).any() and (built == other.formulas[both]).all())


def distinct(one: Sample, other: Sample, chosen: Mask) -> Positions:
    """The chosen positions. Seeds that give the same formula share a run, which counts once."""
    (at,) = chosen.nonzero()
    if not (one.repeats or other.repeats):
        return at
    ours, theirs = one.formulas[at], other.formulas[at]
    # Where one side built nothing, the other side's formula tells the instances apart.
    keys = np.where(ours < 0, theirs, ours) << 32 | np.where(theirs < 0, ours, theirs) & 0xFFFFFFFF
    return at[np.sort(np.unique(keys, return_index=True)[1])]
