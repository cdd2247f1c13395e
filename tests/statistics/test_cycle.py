import numpy as np
import pytest
from simulated_series import FREQUENCY, PERIOD, SAMPLINGS, quasi_cycle, sinusoid, times_of

from ecosweep.statistics.series import likelihood, red_noise
from ecosweep.statistics.series.description import describe
from ecosweep.statistics.series.periodogram import Axis
from ecosweep.statistics.series.sampling import Record


@pytest.fixture(autouse=True)
def few_surrogates(monkeypatch):
    monkeypatch.setattr(red_noise, "surrogate_count", lambda points: 1)


def described(times, values):
    record = Record.of(times, values, 1)
    return describe(record, Axis.of([record]), np.random.default_rng(0))


@pytest.mark.parametrize("harmonic", [likelihood.ABSENT, -1.0])
def test_the_filter_gives_the_likelihood_of_the_full_covariance_matrix(harmonic):
    random = np.random.default_rng(0)
    times, weights = times_of("uneven", 40, random), random.integers(1, 4, 40).astype(float)
    trends, values = np.vander(times / 40, 2), random.normal(size=40)
    point = np.array([0.7, -2, 0.6, -1.5, -0.5, -1, harmonic])
    covariance = likelihood.autocovariance(point, np.abs(times[:, None] - times))
    precision = np.linalg.inv(covariance + np.diag(np.exp(-1.5) / weights))
    information = trends.T @ precision @ trends
    residuals = values - trends @ np.linalg.solve(information, trends.T @ precision @ values)
    factor = residuals @ precision @ residuals / 38
    logarithms = np.linalg.slogdet(information)[1] - np.linalg.slogdet(precision)[1]
    steps, columns = np.diff(times, prepend=0.0), np.column_stack([trends, values])
    found = likelihood.deviance(point, steps, weights, columns)
    assert found == pytest.approx((logarithms + 38 * np.log(factor), factor))


@pytest.mark.parametrize("process", [sinusoid, quasi_cycle])
def test_the_interval_covers_the_period_and_is_no_wider_than_it_needs(process):
    random, runs, rows = np.random.default_rng(1), 45, []
    for run in range(runs):
        times = times_of(SAMPLINGS[run % 3], 120, random)
        found = described(times, process(times, random))
        rows.append([found[key] for key in ("period_low", "fit_period", "period_high")])
    low, fitted, high = np.array(rows).T
    covered = np.mean((low < PERIOD) & (high > PERIOD))
    assert covered > 0.95 - 3 * np.sqrt(0.95 * 0.05 / runs)
    # The median absolute error of 45 runs is known to 17%.
    scatter = np.median(np.abs(fitted - PERIOD)) / 0.6745
    assert np.median(high - low) / 3.92 == pytest.approx(scatter, rel=0.45)


def test_a_sinusoid_s_interval_is_that_of_the_cramer_rao_bound():
    random, times = np.random.default_rng(2), np.arange(300.0)
    # A median, as now and then a sinusoid looks a little damped and gets a wider one.
    runs = [described(times, sinusoid(times, random)) for _ in range(7)]
    width = np.median([found["period_high"] - found["period_low"] for found in runs])
    assert width / 3.92 == pytest.approx(
        np.sqrt(24 * 0.7**2 / 300**3) * PERIOD / FREQUENCY, rel=0.3
    )


@pytest.mark.parametrize("step", [1, 0.01])
@pytest.mark.parametrize(
    "shape", [np.sin, lambda turn: np.exp(3 * np.sin(turn)), lambda turn: turn % (2 * np.pi)]
)
def test_a_wave_without_noise_gives_its_period_whatever_its_shape(shape, step):
    times = np.arange(0, 100, step, dtype=float)
    found = described(times, shape(FREQUENCY * times))
    assert found["period"] == pytest.approx(PERIOD, rel=0.01)
    assert found["period_low"] <= found["period"] <= found["period_high"]


def test_a_cycle_is_found_under_a_taller_red_background():
    random, times = np.random.default_rng(3), np.arange(400.0)
    found = described(times, np.cumsum(random.normal(0, 0.5, 400)) + sinusoid(times, random))
    assert found["peak_period"] > 5 * PERIOD
    assert found["period"] == pytest.approx(PERIOD, rel=0.01)
