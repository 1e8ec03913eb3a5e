"""A model of the detected problem becomes a model of the file."""

from itertools import product

import numpy as np
import pytest
from detection_oracle import single

from cardlab import detect
from cardlab.detection.completion import complete_model
from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve


@pytest.mark.parametrize("name", ["sequential", "totalizer"])
def test_exactly_the_assignments_within_the_bound_are_completed(name):
    encoded = encode_problem(single(6, 0, 2), resolve(name))
    dropped = detect(encoded, drop_encodings=True).dropped
    assert len(dropped) == encoded.cnf.num_variables - 6
    for values in product([False, True], repeat=6):
        model = np.array([False, *values, *[True] * len(dropped)])
        completed = complete_model(encoded.cnf, model, dropped)
        if sum(values) > 2:
            assert completed is None
        else:
            assert tuple(completed[1:7]) == values
            assert encoded.violation(completed) is None
