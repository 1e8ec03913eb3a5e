import numpy as np
import pandas as pd
import pytest

from cardlab.analysis.scores.statistics import Scores


def scores(times, sizes=None, repeated=False, hashes=None):
    """`times` gives each encoding a time for each instance, or each repetition of one."""
    rows = pd.DataFrame(
        {
            "encoding": encoding,
            "instance": "only" if repeated else f"i{at}",
            "repetition": at if repeated else 0,
            "par2": time,
            "size": sizes[at] if sizes else 0,
            "suite": "",
            "formula_hash": hashes[at] if hashes else "",
        }
        for encoding, line in times.items()
        for at, time in enumerate(line)
    )
    return Scores(rows, "size")


@pytest.mark.parametrize("repeated", [False, True])
def test_a_small_sample_gets_students_interval(repeated):
    # Mean 12, standard error √(2.5 / 5), and t = 2.776 for four degrees of freedom.
    estimate, low, high = scores({"a": [10, 11, 12, 13, 14]}, repeated=repeated).mean("a")
    assert estimate == 12
    assert (12 - low, high - 12) == pytest.approx((1.963, 1.963), rel=0.05)


def test_sizes_are_not_resampled():
    estimate, low, high = scores({"a": [1, 1, 100, 100]}, sizes=[5, 5, 6, 6]).mean("a")
    assert low == estimate == high == 50.5


def test_neither_sizes_nor_equal_formulas_are_replication():
    assert not scores({"a": [1, 2, 3]}, sizes=[5, 6, 7]).replicated
    assert not scores({"a": [1, 1, 1]}, hashes="hhh").replicated
    assert scores({"a": [1, 1, 1]}, hashes="ghh").replicated


def test_pairing_finds_a_lead_that_the_intervals_alone_would_hide():
    paired = scores({"a": [1, 5, 9, 2], "b": [2, 6.1, 9.9, 3]})
    assert paired.mean("a").high > paired.mean("b").estimate
    assert paired.faster("a", "b", 0.005) and not paired.faster("b", "a", 0.005)


def test_a_lead_must_pass_the_noise_floor():
    assert not scores({"a": [0.001] * 4, "b": [0.004] * 4}).faster("a", "b", 0.005)
    assert scores({"a": [0.001] * 4, "b": [0.004] * 4}).faster("a", "b", 0.001)
    assert not scores({"a": [100] * 4, "b": [102] * 4}).faster("a", "b", 0.005)


def test_intervals_hold_the_true_mean_19_times_in_20():
    random, trials = np.random.default_rng(1), 600
    means, deviations = np.repeat([10, 20, 60], 4), np.repeat([1, 2, 5], 4)
    samples = {str(trial): random.normal(means, deviations) for trial in range(trials)}
    found = scores(samples, sizes=means.tolist())
    held = sum(low <= 30 <= high for _, low, high in map(found.mean, samples))
    assert 0.92 <= held / trials <= 0.98
