"""Place virtual machines on as few hosts as possible. Usage: python placement.py SEED"""

import random
import sys

from pysat.card import CardEnc
from pysat.formula import CNF, IDPool
from pysat.pb import PBEnc
from pysat.solvers import Solver

CORES, MEMORY, NEEDED, SPARE = 64, 256, 9, 2
chance = random.Random(int(sys.argv[1]))


def four_parts(total: int) -> list[int]:
    while True:
        cuts = sorted(chance.sample(range(1, total), 3))
        parts = [b - a for a, b in zip([0, *cuts], [*cuts, total], strict=False)]
        if min(parts) >= total // 12:
            return parts


machines = [
    pair
    for _ in range(NEEDED)
    for pair in zip(four_parts(CORES * 93 // 100), four_parts(MEMORY * 93 // 100), strict=False)
]
chance.shuffle(machines)
cores, memory = map(list, zip(*machines, strict=False))

pool, cnf = IDPool(), CNF()
used = [pool.id(("used", host)) for host in range(NEEDED + SPARE)]
placed = [[pool.id((machine, host)) for host in used] for machine in range(len(machines))]
for hosts in placed:
    cnf.extend(CardEnc.equals(hosts, 1, vpool=pool))
for host, guests in enumerate(map(list, zip(*placed, strict=False))):
    cnf.extend([-guest, used[host]] for guest in guests)
    cnf.extend(PBEnc.atmost(guests, cores, CORES, vpool=pool))
    cnf.extend(PBEnc.atmost(guests, memory, MEMORY, vpool=pool))
    if host:
        cnf.append([-used[host], used[host - 1]])

with Solver("cadical195", cnf) as solver:
    best = len(used) + 1
    while best > NEEDED and solver.solve([-host for host in used[best - 1 :]]):
        best = len(set(used) & set(solver.get_model()))
print(best, "hosts")
