import math

import numpy as np
import pytest

from cardlab.encoders.circuits import threshold as circuits
from cardlab.encoders.circuits.threshold import CIRCUITS, build, check, gate_count, is_threshold_2
from cardlab.formula.errors import InputError


@pytest.mark.parametrize("name", CIRCUITS)
def test_the_whole_truth_table(name):
    for n in range(2, 15):
        bits = np.arange(2**n, dtype=np.uint64) >> np.arange(n, dtype=np.uint64)[:, None] & 1
        assert (build(name, n).evaluate(bits) == (bits.sum(axis=0) >= 2)).all()


@pytest.mark.parametrize("name", CIRCUITS)
def test_circuits_pass_their_check(name):
    for n in (*range(2, 70), 211, 1000, 1001, 30_000):
        assert check(name, n), n


@pytest.mark.parametrize("name", CIRCUITS)
def test_no_gate_is_idle(name):
    for n in (4, 7, 40, 500):
        circuit = build(name, n)
        read = np.concatenate([wires for _, *operands in circuit.batches for wires in operands])
        assert set(read.tolist()) == set(range(n + circuit.gates - 1))


@pytest.mark.parametrize("n", [50, 5000])
@pytest.mark.parametrize("batch", [0, -1])
def test_a_wrong_gate_is_caught(n, batch):
    circuit = build("adleman", n)
    circuit.batches[batch] = (np.bitwise_and, *circuit.batches[batch][1:])
    assert not is_threshold_2(circuit)


def test_a_wrong_count_is_caught(monkeypatch):
    monkeypatch.setattr(circuits, "gate_count", lambda name, n: 2 * n)
    assert not check("adleman", 100)


@pytest.mark.parametrize("n", [100, 10**4, 10**6, 10**8])
def test_counts_lie_between_the_published_bounds(n):
    """The lower bounds are Sergeev's; the second holds for single-level circuits."""
    extra = {name: gate_count(name, n) - 2 * n for name in CIRCUITS}
    assert min(extra.values()) >= math.sqrt((2 * n - 4) / 3) - 19 / 6
    assert 2 * math.sqrt(n + 11) - 10 <= extra["adleman"] <= 2 * n**0.5 + 7 * n**0.25
    assert extra["multipartite"] <= extra["multipartite-published"]
    assert extra["multipartite-published"] <= (2 * n) ** 0.5 + 6 * n ** (1 / 3)


def test_bad_requests_are_named():
    with pytest.raises(InputError, match="did you mean 'adleman'"):
        gate_count("adelman", 10)
    with pytest.raises(InputError, match="2 or more inputs"):
        build("multipartite", 1)


@pytest.mark.parametrize(
    ("name", "first_win", "always_from"),
    [("multipartite", 21, 871), ("multipartite-published", 43, 11_557)],
)
def test_where_the_multipartite_circuit_wins(name, first_win, always_from):
    def wins(n):
        return gate_count(name, n) < gate_count("adleman", n)

    assert next(filter(wins, range(2, 100))) == first_win
    assert not wins(always_from - 1)
    assert all(wins(n) for n in range(always_from, always_from + 2000))
