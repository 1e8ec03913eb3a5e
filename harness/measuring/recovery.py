"""How many of a problem's constraints detection finds again once they are encoded."""

import time
from collections import defaultdict

from ...detection.detect import detect
from ...encoders.apply import encode_problem
from ...encoders.encoding import Encoding
from ...formula.errors import UnsupportedError
from ...formula.plain import degenerate_clauses
from ...formula.problem import Constraint, Problem
from .records import StudyResult

Side = tuple[tuple[int, ...], int]  # (literals, k): at most k of the literals are true


def recovery(problem: Problem, encoding: Encoding, method: str, seconds: float) -> StudyResult:
    encoded = encode_problem(problem, encoding)
    if encoded.constraints:
        raise UnsupportedError(f"{encoding} leaves no clauses to detect constraints in")
    start = time.process_time()
    detection = detect(encoded, method, None, seconds)
    spent = time.process_time() - start
    planted = _sides(problem.constraints)
    return StudyResult(
        status="ok" if detection.complete else "timeout",
        detail="" if detection.complete else "detection ran out of time",
        planted=len(planted),
        recovered=recovered_whole(planted, _sides(detection.constraints)),
        found=len(detection.constraints),
        detect_seconds=spent,
    )


def recovered_whole(planted: set[Side], found: set[Side]) -> int:
    """Count the planted bounds whose literals all lie in one found bound that is no larger."""
    holding: defaultdict[int, list[tuple[frozenset[int], int]]] = defaultdict(list)
    for literals, k in found:
        host = frozenset(literals), k
        for literal in literals:
            holding[literal].append(host)
    return sum(
        len(set(literals)) == len(literals)  # detection finds no literal that counts twice
        and any(bound <= k and host.issuperset(literals) for host, bound in holding[literals[0]])
        for literals, k in planted
    )


def _sides(constraints: list[Constraint]) -> set[Side]:
    """The distinct bounds that need an encoding, each as an at-most-k."""
    return {
        (tuple(sorted(literals.tolist())), k)
        for c in constraints
        if c.is_cardinality
        for literals, k in ((c.literals, c.upper), (-c.literals, len(c.literals) - c.lower))
        if degenerate_clauses(len(literals), k) is None
    }
