import numpy as np
import pytest
from scipy.signal import lombscargle
from simulated_series import SAMPLINGS, sinusoid, times_of

from ecosweep.statistics.series.periodogram import Axis, expected_power, lomb_scargle
from ecosweep.statistics.series.sampling import Record


def record_of(sampling):
    random = np.random.default_rng(0)
    times = 1900 + 0.25 * times_of(sampling, 120, random)
    return Record.of(times, sinusoid(4 * times, random), 0)


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_it_equals_scipy_s_direct_sums(sampling):
    record = record_of(sampling)
    axis = Axis.of([record])
    direct = lombscargle(record.times, record.values, axis.frequencies[:-1])
    assert lomb_scargle(record, axis)[:-1] == pytest.approx(record.spacing * direct, rel=1e-5)


@pytest.mark.parametrize("sampling", ["even", "gaps"])
def test_on_a_grid_the_density_integrates_to_the_variance(sampling):
    record = record_of(sampling)
    axis = Axis.of([record])
    integral = lomb_scargle(record, axis).sum() * axis.frequencies[0] / np.pi
    # Exact only at even times, where the sinusoids are orthogonal.
    assert integral == pytest.approx(record.values.var(), rel=0.01 if sampling == "even" else 0.1)


def test_the_expected_periodogram_equals_its_double_sum():
    record = record_of("gaps")
    axis = Axis.of([record])
    lags = np.abs(record.times[:, None] - record.times)
    covariance = np.exp(-lags) + 0.3 * np.eye(len(lags))
    direct = [np.sum(covariance * np.cos(each * lags)) for each in axis.frequencies[::20]]
    found = expected_power(record, axis, lambda lag: np.exp(-lag), 0.3)[::20]
    assert found == pytest.approx(0.25 * np.array(direct) / len(lags))
