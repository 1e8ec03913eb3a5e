"""Whether `recommend` keeps its word on instances that it never saw. Arguments pick parts.

New instances are encoded with `cardlab.encode` and solved as they are, without any shuffle. Their
time includes the encoding. An unsolved run counts as the limit.
"""

import random
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from measuring import print_table

import cardlab
from cardlab.encoders.specs import Spec, as_option
from cardlab.encoders.weighted.base import TAKING_WEIGHTS
from cardlab.instances.vertex_cover import vertex_cover
from cardlab.solvers.catalogue import make_solver
from cardlab.solvers.solver import Limits

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "examples"))
from roster import roster  # noqa: E402

BASELINE = "pysat-default"
GIVEN, SMALL_LIMIT = 6, 2.0


def seconds(problem: cardlab.Problem, encoding: Spec, limit: float) -> float:
    start = time.process_time()
    formula = cardlab.encode(problem, encoding)
    encoding_time = time.process_time() - start
    limits = Limits(limit, 10 * limit, 4096)
    outcome = make_solver("cadical195").run(cardlab.Problem(formula), limits)
    solved = outcome.status in ("sat", "unsat")
    return min(encoding_time + outcome.usage.cpu_seconds, limit) if solved else limit


def speedups(new: list[cardlab.Problem], encoding: Spec, limit: float) -> tuple[float, float]:
    """The geometric mean of the ratios, and the ratio of the totals."""
    if encoding == BASELINE:
        return 1.0, 1.0
    seconds(new[0], BASELINE, 0.01)  # so that importing pindakaas is not counted
    theirs, ours = ([seconds(each, e, limit) for each in new] for e in (BASELINE, encoding))
    ratios = [their / our for their, our in zip(theirs, ours, strict=True)]
    return geometric_mean(ratios), sum(theirs) / sum(ours)


def interval(low: float | None, high: float | None) -> str:
    return "none" if low is None or high is None else f"{low:.2f} to {high:.2f}"


def rosters() -> Iterator[tuple[object, ...]]:
    given = [roster(nurses, 100 + at) for at, nurses in enumerate([16, 17, 18, 18, 19, 20])]
    advice = cardlab.recommend(given)
    print(advice, file=sys.stderr)
    _, _, low, high = advice.baseline
    new = [roster(16 + at % 5, 200 + at) for at in range(10)]
    measured = (f"{each:.2f}" for each in speedups(new, advice.encoding, 30))
    width = f"{high / low:.2f}" if low and high else "-"
    yield as_option(advice.encoding), interval(low, high), width, *measured


def two_kinds(seed: int, triangles: int = 40) -> cardlab.Problem:
    """One of two impossible constraints must hold, so a solver has to refute both.

    The bound on a vertex cover needs unary counts. The equality fails in the lowest bits of the
    sum, which only binary adders show.
    """
    rng, graph = random.Random(seed), vertex_cover(triangles, 0, False, seed).problem
    problem, (bound,) = cardlab.Problem(graph.cnf), graph.constraints
    either, *items = problem.cnf.new_variables(25)
    first, *rest = bound.literals  # shifted, or each full adder would get exactly one triangle
    problem.at_most([*rest, first], bound.upper, only_if=either, tag="cover")
    weights = [4 * rng.randrange(1, 200) + (item == items[0]) for item in items]
    total = sum(weights) // 8 * 4 + 2
    problem.exactly(items, total, weights=weights, only_if=-either, tag="sum")
    return problem


def mixes() -> Iterator[tuple[object, ...]]:
    advice = cardlab.recommend([two_kinds(seed) for seed in range(GIVEN)], budget="1min")
    print(advice, file=sys.stderr)
    new = [two_kinds(100 + seed) for seed in range(5)]
    singles = [*TAKING_WEIGHTS, BASELINE]
    for encoding in advice.encoding, *singles:
        times = [seconds(problem, encoding, SMALL_LIMIT) for problem in new]
        yield as_option(encoding), f"{sum(times):.2f} s", times.count(SMALL_LIMIT)


ON_NEW = ("On new ones: geometric mean", "On new ones: total time")
PARTS = {
    "rosters": (
        "Six rosters of 16 to 20 nurses at the default budget, and ten new ones",
        ("Advice", "Stated speed-up", "High / low", *ON_NEW),
        rosters,
    ),
    "mixes": (
        "Two tags that need different encodings: the advice and the single ones, on 5 new models",
        ("Encoding", "Total time", f"Unsolved in {SMALL_LIMIT:g} s"),
        mixes,
    ),
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        title, header, rows = PARTS[part]
        print_table(title, header, rows())
