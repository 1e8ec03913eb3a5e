"""Users' journals find their runs by the formula, so a released encoding keeps its bytes."""

import hashlib
import json
from pathlib import Path

import pytest

from cardlab import Formula, between
from cardlab.formula.errors import UnsupportedError

RELEASED = json.loads((Path(__file__).parent / "stored" / "dimacs-5a5d4cd.json").read_text())


def written(path, name, n, lower, upper, **parameters):
    formula = Formula()
    try:
        between(formula, formula.new_variables(n), lower, upper, encoding=name, **parameters)
    except UnsupportedError:
        return "unsupported"
    formula.write(path)
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


@pytest.mark.parametrize("name", RELEASED)
def test_an_encoding_writes_the_released_bytes(name, tmp_path):
    for shape, expected in RELEASED[name].items():
        n, lower, upper, *order = shape.split()
        parameters = {"order": order[0]} if order else {}
        found = written(tmp_path / "f.cnf", name, int(n), int(lower), int(upper), **parameters)
        assert found == expected, shape
