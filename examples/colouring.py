"""A family of one's own: colour a random graph so that no colour is used more than its share."""

import itertools
import random

from cardlab import Problem


def build(problem: Problem, size: int, seed: int, density: float = 0.3, colours: int = 4) -> str:
    """Fill `problem` for a graph of `size` vertices, and return the answer if it is known.

    Edges join only vertices of different hidden colours, so there is always a solution.
    """
    chance = random.Random(seed)
    hidden = [vertex % colours for vertex in range(size)]
    chance.shuffle(hidden)

    has = problem.cnf.fresh(size, colours)  # has[v, c]: vertex v has colour c
    for vertex in range(size):
        problem.exactly(has[vertex], 1)
    for u, v in itertools.combinations(range(size), 2):
        if hidden[u] != hidden[v] and chance.random() < density:
            for colour in range(colours):
                problem.cnf.add_clause([-has[u, colour], -has[v, colour]])
    for colour in range(colours):
        problem.at_most(has[:, colour], -(-size // colours))
    return "sat"
