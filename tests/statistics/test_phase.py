import numpy as np
import pytest
from simulated_series import FREQUENCY, SAMPLINGS, linear_path, times_of

from ecosweep.statistics.series.phase import phase_lag
from ecosweep.statistics.series.sampling import Record


@pytest.mark.parametrize("lag", [1.0, -2.5])
def test_the_lag_of_a_wandering_cycle_scatters_as_its_error_says(lag):
    random, runs, scores = np.random.default_rng(0), 90, []
    rotation = [[-0.03, -FREQUENCY], [FREQUENCY, -0.03]]
    for run in range(runs):
        times = times_of(SAMPLINGS[run % 3], 200, random)
        x, y = linear_path(rotation, 0.06 * np.eye(2), times, random)
        pair = np.array([x, np.cos(lag) * x + np.sin(lag) * y]) + random.normal(0, 0.4, (2, len(x)))
        pair[random.random(pair.shape) < 0.1] = np.nan
        found, error = phase_lag(*(Record.of(times, each, 0) for each in pair), FREQUENCY)
        scores.append((found - lag) / error)
    assert np.mean(scores) == pytest.approx(0, abs=3 / np.sqrt(runs))
    assert np.std(scores) == pytest.approx(1, abs=3 / np.sqrt(2 * runs))


def test_series_that_do_not_overlap_have_no_lag():
    times = np.arange(30.0)
    early, late = (Record.of(times + shift, np.sin(times), 0) for shift in (0, 40))
    assert np.isnan(phase_lag(early, late, 1.0)).all()
