import numpy as np
import pandas as pd
import pytest

from cardlab.analysis.scores.bootstrap import Par2Bootstrap


def scores(times, sizes=None, repeated=False, hashes=None):
    """`times` gives each encoding a time for each instance, or each repetition of one."""
    rows = pd.DataFrame(
        {
            "encoding": encoding,
            "instance": "only" if repeated else f"i{at}",
            "repetition": at if repeated else 0,
            "par2": time,
            "size": sizes[at] if sizes else 0,
            "cpu_limit": 600,
            "suite": "",
            "formula_hash": hashes[at] if hashes else "",
        }
        for encoding, line in times.items()
        for at, time in enumerate(line)
    )
    return Par2Bootstrap(rows, "size")


@pytest.mark.parametrize("repeated", [False, True])
def test_a_small_sample_gets_students_interval(repeated):
    # Mean 12, standard error √(2.5 / 5), and t = 2.776 for four degrees of freedom.
    estimate, low, high = scores({"a": [10, 11, 12, 13, 14]}, repeated=repeated).of("a")
    assert estimate == 12
    assert (12 - low, high - 12) == pytest.approx((1.963, 1.963), rel=0.05)


def test_sizes_are_not_resampled():
    estimate, low, high = scores({"a": [1, 1, 100, 100]}, sizes=[5, 5, 6, 6]).of("a")
    assert low == estimate == high == 50.5


def test_neither_sizes_nor_equal_formulas_are_replication():
    assert np.isnan(scores({"a": [1, 2, 3]}, sizes=[5, 6, 7]).of("a").low)
    assert np.isnan(scores({"a": [1, 1, 1]}, hashes="hhh").of("a").low)
    assert scores({"a": [1, 1, 1]}, hashes="ghh").of("a").low == 1


def test_intervals_hold_the_true_mean_19_times_in_20():
    random, trials = np.random.default_rng(1), 600
    means, deviations = np.repeat([10, 20, 60], 4), np.repeat([1, 2, 5], 4)
    samples = {str(trial): random.normal(means, deviations) for trial in range(trials)}
    found = scores(samples, sizes=means.tolist())
    held = sum(low <= 30 <= high for _, low, high in map(found.of, samples))
    assert 0.92 <= held / trials <= 0.98
