"""A four-week nurse roster as a plain PySAT program. docs/roster-tutorial.md speeds it up.

Usage: python pysat_roster.py SEED [NURSES]
"""

import itertools
import random
import sys

from pysat.card import CardEnc
from pysat.formula import CNF, IDPool
from pysat.pb import PBEnc
from pysat.solvers import Solver

EARLY, LATE, NIGHT, LONG, OFF = range(5)
DAYS, MINUTES = 28, [465, 450, 600, 735]  # the lengths of the four working shifts
TOO_LITTLE_REST = [(NIGHT, EARLY), (NIGHT, LATE), (NIGHT, LONG), (LATE, EARLY), (LONG, EARLY)]

chance, nurses = random.Random(int(sys.argv[1])), int(sys.argv[2]) if sys.argv[2:] else 20
pool, cnf = IDPool(), CNF()
roster = [[[pool.id() for _ in range(5)] for _ in range(DAYS)] for _ in range(nurses)]

for days in roster:
    for day in days:
        cnf.extend(CardEnc.equals(day, bound=1, vpool=pool))
    for today, tomorrow in itertools.pairwise(days):
        cnf.extend([-today[first], -tomorrow[second]] for first, second in TOO_LITTLE_REST)
    cnf.extend([day[OFF]] for day in chance.sample(days, 2))
    contract = 60 * chance.choice([60, 72, 80, 80])  # minutes in two weeks
    for monday in range(0, DAYS, 14):
        worked = [shift for day in days[monday : monday + 14] for shift in day[:OFF]]
        cnf.extend(PBEnc.atleast(worked, weights=MINUTES * 14, bound=contract - 720, vpool=pool))
        cnf.extend(PBEnc.atmost(worked, weights=MINUTES * 14, bound=contract, vpool=pool))
    for first in range(DAYS - 5):  # at most four working days in any six
        cnf.extend(CardEnc.atleast([day[OFF] for day in days[first : first + 6]], 2, vpool=pool))

for day, (shift, share) in itertools.product(range(DAYS), enumerate([0.15, 0.15, 0.1, 0.05])):
    on_duty = [days[day][shift] for days in roster]
    cnf.extend(CardEnc.atleast(on_duty, int(share * nurses), vpool=pool))

with Solver("cadical195", cnf) as solver:
    print("There is a roster." if solver.solve() else "There is no roster.")
