import numpy as np
from ensemble_tables import shared_tests
from pinning import assert_close, assert_warnings, pins
from scipy.special import erf
from scipy.stats import binom, invgauss
from stochastic_models import assert_within_error

PATHS = 4000
# Ornstein and Uhlenbeck's process, from its mean.
RELAXING = {
    "kind": "noise",
    "model": {
        "variables": {"x": 10},
        "parameters": {"k": 0.5, "s": 1},
        "equations": {"x": "k*(10 - x)"},
    },
    "noise": {"x": "s"},
    "dt": 0.01,
    "time": 2,
    "samples": 21,
    "replicates": PATHS,
}
AMPLITUDES = np.linspace(0.2, 0.9, 8)
SWEPT = RELAXING | {
    "sweep": {"s": AMPLITUDES.tolist()},
    "fit": {"window": [0.5, 1.5], "per": "s**2"},
    "observables": {"square": "(x - 10)^2"},
}
DIFFUSING = RELAXING | {"parameters": {"k": 0}, "extinction": {"x": 9}}


def covariance(t, u):
    """For unit noise."""
    return np.exp(-abs(t - u) / 2) - np.exp(-(t + u) / 2)


@pins("summary", "msd_slope msd_slope_stderr msd_slope_linear", SWEPT)
def test_the_slope_and_its_error_are_those_of_a_gaussian_process(table):
    times = np.linspace(0.5, 1.5, 11)
    weights = np.polyfit(times, np.eye(11), 1)[0]
    slope = weights @ covariance(times, times)
    # The covariance of two squares is twice the square of the covariance.
    variance = weights @ (2 * covariance(times, times[:, None]) ** 2) @ weights / PATHS
    assert_close(table["msd_slope_linear"], slope, rtol=1e-4)  # Heun's error is of order dt²
    assert_within_error(table["msd_slope"].mean(), slope, np.sqrt(variance / 8))
    # Each of the 8 variances has 63 degrees of freedom.
    assert_within_error(np.mean(table["msd_slope_stderr"] ** 2) / variance, 1, np.sqrt(2 / 63 / 8))


@pins("summary", "s square square_stderr", SWEPT)
def test_a_squared_deviation_ends_as_chi_squared(table):
    assert_close(table["s"], AMPLITUDES)
    mean = AMPLITUDES**2 * covariance(2, 2)
    stderr = mean * np.sqrt(2 / PATHS)
    assert_within_error(table["square"], mean, stderr)
    assert_within_error(table["square_stderr"] / stderr, 1, np.sqrt(14 / PATHS) / 2)  # kurtosis 15


@pins("summary", "survival", DIFFUSING)
def test_a_random_walk_survives_as_the_reflection_principle_says(table):
    chance = erf(1 / np.sqrt(2 * 2))
    assert_within_error(table["survival"], chance, binom.std(PATHS, chance) / PATHS)


@pins(
    "summary",
    "warning",
    RELAXING,
    DIFFUSING,
    RELAXING | {"replicates": 20},
    RELAXING | {"scheme": "euler", "dt": 0.5, "samples": 5},
)
def test_lost_paths_few_paths_and_a_long_step_are_warned_of(table):
    assert_warnings(table, ["", "Over a tenth", "Under 30 paths", "`dt`"])


@pins("summary", "extinct_fraction extinct_fraction_stderr", DIFFUSING)
def test_the_others_are_extinct(table):
    chance = 1 - erf(0.5)
    assert_within_error(table["extinct_fraction"], chance, binom.std(PATHS, chance) / PATHS)
    assert_close(table["extinct_fraction_stderr"], binom.std(PATHS, chance) / PATHS, rtol=0.01)


FALLING = DIFFUSING | {"model": {"variables": {"x": 10}, "equations": {"x": "-2"}}, "time": 10}
FALLING |= {"noise": {"x": 1}, "parameters": {}}


@pins("summary", "mean_extinction_time mean_extinction_time_stderr median_extinction_time", FALLING)
def test_a_falling_walk_arrives_at_an_inverse_gaussian_time(table):
    law = invgauss(0.5)
    assert_within_error(table["mean_extinction_time"], law.mean(), law.std() / np.sqrt(PATHS))
    ratio = table["mean_extinction_time_stderr"] / law.std() * np.sqrt(PATHS)
    assert_within_error(ratio, 1, np.sqrt(9.5 / PATHS) / 2)  # the kurtosis is 10.5
    stderr = 0.5 / law.pdf(law.median()) / np.sqrt(PATHS)
    assert_within_error(table["median_extinction_time"], law.median(), stderr)


globals().update(shared_tests(kind="noise", noise="demographic", dt=0.02))
