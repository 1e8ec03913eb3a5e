"""A seeded random order: what is left of an encoding when the order tells it nothing."""

import hashlib

from ...formula.problem import Problem
from ...formula.seeded import Seeded
from .permutation import Permutation


def shuffled(problem: Problem, seed: int) -> list[Permutation]:
    # Each constraint gets its own order: one order for all would merely rename the pigeons.
    permutations = []
    for constraint in problem.constraints:
        digest = hashlib.sha256(constraint.literals.astype("<i4").tobytes()).hexdigest()
        permutations.append(Seeded("order", seed, digest).permutation(len(constraint.literals)))
    return permutations
