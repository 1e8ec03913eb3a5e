import numpy as np
import pytest

from cardlab.analysis.scores.student import mean_of, quantile


@pytest.mark.parametrize(
    ("risk", "freedom", "printed"),
    [
        (0.025, 1, 12.706),
        (0.025, 4, 2.776),
        (0.025, 120, 1.980),
        (0.001, 2, 22.327),
        (0.0005, 9, 4.781),
    ],
)
def test_quantiles_are_those_of_the_printed_tables(risk, freedom, printed):
    assert quantile(risk, freedom) == pytest.approx(printed, abs=0.001)


def test_a_small_sample_gets_students_interval():
    # The standard error is √(2.5 / 5), and t is 2.776.
    assert mean_of([10, 11, 12, 13, 14]).interval() == pytest.approx((12, 10.037, 13.963), abs=1e-3)


def test_copies_within_a_unit_add_nothing():
    assert mean_of([1, 1, 5, 5, 6, 6], [0, 0, 1, 1, 2, 2]) == pytest.approx(mean_of([1, 5, 6]))


def test_strata_are_no_replication_and_their_differences_no_error():
    assert mean_of([1, 1, 100, 100], strata=[5, 5, 6, 6]).interval() == (50.5, 50.5, 50.5)
    assert np.isnan(mean_of([1, 2, 3], strata=[5, 6, 7]).interval().low)


def test_stratified_intervals_hold_the_true_mean_19_times_in_20():
    random, means = np.random.default_rng(1), np.repeat([10, 20, 60], 4)
    samples = (random.normal(means, np.repeat([1, 2, 5], 4)) for _ in range(600))
    intervals = [mean_of(sample, strata=means).interval() for sample in samples]
    assert 0.92 <= np.mean([low <= 30 <= high for _, low, high in intervals]) <= 0.98
