"""Exam timetabling with seats, as a PySAT user writes it. Usage: python exams.py SEED"""

import random
import sys

from pysat.card import CardEnc
from pysat.formula import CNF, IDPool
from pysat.pb import PBEnc
from pysat.solvers import Solver

chance, EXAMS, SLOTS = random.Random(int(sys.argv[1])), 40, 10
size = [chance.randint(10, 90) for _ in range(EXAMS)]
pool, cnf = IDPool(), CNF()
at = [[pool.id((exam, slot)) for slot in range(SLOTS)] for exam in range(EXAMS)]
for slots in at:
    cnf.extend(CardEnc.equals(lits=slots, bound=1, vpool=pool).clauses)
for _ in range(18):
    for clash in zip(*chance.sample(at, 3), strict=False):
        cnf.extend(CardEnc.atmost(list(clash), vpool=pool).clauses)
for exams in map(list, zip(*at, strict=False)):
    cnf.extend(
        PBEnc.leq(
            lits=exams, weights=size, bound=int(sum(size) / SLOTS * 1.01) + 1, vpool=pool
        ).clauses
    )
    cnf.extend(CardEnc.atmost(exams, 5, vpool=pool).clauses)
with Solver(name="cadical195", bootstrap_with=cnf) as solver:
    print(solver.solve())
