"""Rebuild a picture from its sums in four directions. Usage: python tomography.py SEED"""

import itertools
import random
import sys
from collections import defaultdict

from pysat.card import CardEnc
from pysat.formula import CNF, IDPool
from pysat.solvers import Solver

chance, SIZE = random.Random(int(sys.argv[1])), 18
pool, cnf, lines = IDPool(), CNF(), defaultdict(dict)
for row, column in itertools.product(range(SIZE), repeat=2):
    filled = chance.random() < 0.5
    for line in enumerate([row, column, row + column, row - column]):
        lines[line][pool.id((row, column))] = filled
for cells in lines.values():
    cnf.extend(CardEnc.equals(list(cells), sum(cells.values()), vpool=pool))
with Solver("cadical195", cnf) as solver:
    print(solver.solve())
