"""Users' journals find their runs by the formula, so a released encoding keeps its bytes."""

import hashlib
import json
from pathlib import Path

import pytest

from cardlab import Formula, Problem, between, encode
from cardlab.formula.errors import UnsupportedError


def stored(name):
    return json.loads((Path(__file__).parent / "stored" / name).read_text())


RELEASED = stored("dimacs-5a5d4cd.json") | stored("dimacs-8e7e8cb.json")
RELEASED_WEIGHTED = stored("weighted-8e7e8cb.json")


def scattered(n, least, most):
    """Weights that look random but do not depend on a random generator's version."""
    return [least + (i * i * 7919 + i * 104729 + 13) % (most - least + 1) for i in range(n)]


# Weights, lower bound, upper bound, guard.
WEIGHTED = {
    "small": ([3, 1, 4, 1, 5, 9, 2, 6], None, 12, None),
    "at least": (scattered(14, 1, 20), 70, None, None),
    "both bounds": (scattered(12, 1, 15), 30, 45, None),
    "equality": (scattered(10, 1, 9), 21, 21, None),
    "negative": ([5, -3, 7, -2, 4, -8, 1, 6, -1], -2, 6, None),
    "common factor": ([6, 12, 18, 6, 24, 30, 12], None, 50, None),
    "two weights": ([2, 3] * 15, None, 25, None),
    "one too heavy": ([40, 3, 5, 7, 2, 6, 4], None, 13, None),
    "guarded": (scattered(11, 1, 12), None, 28, 12),
    "guarded range": (scattered(9, -6, 9), 1, 9, -10),
    "guarded without weights": ([1] * 12, 3, 5, 13),
    "past 64 bits": (
        [2**66 + weight for weight in scattered(7, 1, 99)],
        None,
        3 * 2**66 + 150,
        None,
    ),
    "heavy": (scattered(16, 100, 1000), None, 2500, None),
    "long": (scattered(300, 1, 10), None, 120, None),
    "large": (scattered(120, 1, 60), 900, 1100, None),
}


def digest(formula, path):
    formula.write(path)
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def written(path, name, n, lower, upper, **parameters):
    formula = Formula()
    try:
        between(formula, formula.new_variables(n), lower, upper, encoding=name, **parameters)
    except UnsupportedError:
        return "unsupported"
    return digest(formula, path)


def written_weighted(path, name, case):
    weights, lower, upper, guard = WEIGHTED[case]
    problem = Problem()
    problem.between(range(1, len(weights) + 1), lower, upper, weights=weights, only_if=guard)
    name, _, modulus = name.partition(" ")
    encoded = encode(problem, name, **({"modulus": int(modulus)} if modulus else {}))
    return digest(encoded, path)


@pytest.mark.parametrize("name", RELEASED)
def test_an_encoding_writes_the_released_bytes(name, tmp_path):
    for shape, expected in RELEASED[name].items():
        n, lower, upper, *order = shape.split()
        parameters = {"order": order[0]} if order else {}
        found = written(tmp_path / "f.cnf", name, int(n), int(lower), int(upper), **parameters)
        assert found == expected, shape


@pytest.mark.parametrize("name", RELEASED_WEIGHTED)
def test_a_weighted_encoding_writes_the_released_bytes(name, tmp_path):
    for case, expected in RELEASED_WEIGHTED[name].items():
        assert written_weighted(tmp_path / "f.cnf", name, case) == expected, case
