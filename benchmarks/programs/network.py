"""Can two flipped pixels change a binarised network's answer? Usage: python network.py SEED"""

import random
import sys

from pysat.card import CardEnc
from pysat.formula import CNF, IDPool
from pysat.solvers import Solver

WIDTHS, FLIPS = (48, 22, 12), 2
chance = random.Random(int(sys.argv[1]))
layers = [
    [
        ([chance.choice((1, -1)) for _ in range(inputs)], inputs // 2 + chance.randint(-1, 2))
        for _ in range(neurons)
    ]
    for inputs, neurons in zip(WIDTHS, WIDTHS[1:], strict=False)
]


def confidence(values: list[bool]) -> int:
    for layer in layers:
        values = [
            sum(value == (sign > 0) for value, sign in zip(values, signs, strict=False))
            >= threshold
            for signs, threshold in layer
        ]
    return sum(values)


image = max(([chance.random() < 0.5 for _ in range(WIDTHS[0])] for _ in range(300)), key=confidence)

pool, cnf = IDPool(), CNF()
inputs = pixels = [pool.id(("pixel", index)) for index in range(len(image))]
for depth, layer in enumerate(layers):
    outputs = [pool.id((depth, index)) for index in range(len(layer))]
    for fires, (signs, threshold) in zip(outputs, layer, strict=False):
        agreeing = [sign * literal for sign, literal in zip(signs, inputs, strict=False)]
        cnf.extend(
            [-fires, *clause] for clause in CardEnc.atleast(agreeing, threshold, vpool=pool).clauses
        )
        cnf.extend(
            [fires, *clause]
            for clause in CardEnc.atmost(agreeing, threshold - 1, vpool=pool).clauses
        )
    inputs = outputs
cnf.extend(
    CardEnc.atmost(
        [-pixel if lit else pixel for pixel, lit in zip(pixels, image, strict=False)],
        FLIPS,
        vpool=pool,
    )
)
cnf.extend(CardEnc.atmost(inputs, len(inputs) // 4, vpool=pool))

with Solver("cadical195", cnf) as solver:
    print("fooled" if solver.solve() else "robust")
