"""A smallest dominating set of a random graph. Usage: python dominating.py SEED"""

import random
import sys

from pysat.card import CardEnc
from pysat.formula import IDPool
from pysat.solvers import Solver

chance, vertices = random.Random(int(sys.argv[1])), list(range(1, 56))
near = {vertex: {vertex} for vertex in vertices}
for _ in range(2 * len(vertices)):
    a, b = chance.sample(vertices, 2)
    near[a].add(b)
    near[b].add(a)

pool, best = IDPool(start_from=len(vertices) + 1), len(vertices)
with Solver("cadical195", [sorted(each) for each in near.values()]) as solver:
    while solver.solve():
        best = sum(literal > 0 for literal in solver.get_model()[: len(vertices)])
        solver.append_formula(CardEnc.atmost(vertices, best - 1, vpool=pool).clauses)
print(best)
