"""A seeded random order, which shows how much an encoding owes to the given order."""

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
