from functools import partial

import numpy as np
from pinning import assert_close, assert_warnings, pins
from scipy.integrate import quad
from scipy.optimize import minimize_scalar
from scipy.signal import get_window
from scipy.stats import t as student
from solved_models import FOCUS
from stochastic_models import assert_honest, assert_within_error

G, W = 0.2, 1.5
DRIVEN = {
    "kind": "spectrum",
    "model": FOCUS,
    "noise": {"R": 0.6, "C": 0.3},
    "dt": 0.01,  # at 0.025, the step's error in the frequency shows over the seeds
    "burn_in": 30,
    "time": 800,
    "segment": 200,
    "sample_interval": 0.25,
    "replicates": 32,
}
SEEDS = [DRIVEN | {"estimate": ["w", "g"], "seed": seed} for seed in range(40)]
SHORT_SEGMENTS = DRIVEN | {"segment": 40, "time": 16000}
# The terms of (a + bω²) / ((ω0² − ω²)² + Γ²ω²).
TERMS = {
    name: {"a": (own * G) ** 2 + (other * W) ** 2, "b": own**2}
    | {"frequency": np.hypot(G, W), "damping": 2 * G}
    for name, own, other in [("R", 0.6, 0.3), ("C", 0.3, 0.6)]
}


def density(at, name):
    a, b, frequency, damping = TERMS[name].values()
    return (a + b * at**2) / ((frequency**2 - at**2) ** 2 + (damping * at) ** 2)


def variance(name):
    return quad(density, 0, np.inf, (name,))[0] / np.pi


def summit(curve):
    found = minimize_scalar(lambda at: -curve(at), bounds=(1, 2), options={"xatol": 1e-9})
    return found.x, -found.fun


def blurred_summit(name, samples=800):
    """Of the mean periodogram: the density, folded and convolved with the window's."""
    window, grid = get_window("hann", samples), np.linspace(-40, 40, 2**13)
    lags = 0.25 * np.arange(samples)
    covariance = np.cos(np.outer(lags, grid)) @ density(grid, name) * (grid[1] - grid[0])
    overlap = np.correlate(window, window, "full")[samples - 1 :] / (window @ window)
    terms = 0.25 * np.where(lags, 2, 1) * overlap * covariance / (2 * np.pi)
    return summit(lambda at: terms @ np.cos(at * lags))


PEAKS = np.array([summit(partial(density, name=name)) for name in TERMS])


@pins(
    "summary",
    "w variable peak_frequency_linear peak_power_linear variance_linear",
    DRIVEN | {"sweep": {"w": [W]}},
)
def test_the_linear_theory_is_that_of_a_damped_oscillator(table):
    assert list(table["w"]) == [W, W]
    assert list(table["variable"]) == ["R", "C"]
    assert_close(table[["peak_frequency_linear", "peak_power_linear"]], PEAKS)
    assert_close(table["variance_linear"], [variance("R"), variance("C")])


@pins("summary", "mean variance", *SEEDS)
def test_the_samples_have_the_stationary_moments(table):
    for name, mean in {"R": 30, "C": 50}.items():
        runs = table.loc[table["variable"] == name, ["mean", "variance"]]
        assert_within_error(runs.mean(), [mean, variance(name)], runs.sem())


@pins("summary", "peak_frequency peak_frequency_stderr peak_power peak_power_stderr", *SEEDS)
def test_the_peak_scatters_over_seeds_as_its_errors_say(table):
    for name, runs in table.groupby("variable"):
        for term, exact in zip(["frequency", "power"], blurred_summit(name), strict=True):
            assert_honest(runs[f"peak_{term}"], exact, runs[f"peak_{term}_stderr"])


@pins("summary", " ".join(f"fit_{term} fit_{term}_stderr" for term in TERMS["R"]), *SEEDS)
def test_the_fit_scatters_over_seeds_as_its_errors_say(table):
    for name, runs in table.groupby("variable"):
        for term, exact in TERMS[name].items():
            assert_honest(runs[f"fit_{term}"], exact, runs[f"fit_{term}_stderr"])


@pins("summary", "peak_bias", SHORT_SEGMENTS)
def test_the_bias_is_what_the_simulated_peak_lacks_of_the_exact_one(table):
    expected = PEAKS[:, 1] * (1 + table["peak_bias"])
    assert_within_error(table["peak_power"], expected, table["peak_power_stderr"])


@pins(
    "summary",
    "warning",
    SEEDS[0],
    SHORT_SEGMENTS,
    DRIVEN | {"sample_interval": 2},
    DRIVEN | {"scheme": "euler"},
    DRIVEN | {"extinction": {"R": 27}},
)
def test_what_distorts_a_spectrum_is_warned_of(table):
    phrases = ["", "segment is too short", "too coarse", "`dt`", "Some paths ended"]
    assert_warnings(table, np.repeat(phrases, 2))


@pins("estimates", "estimate estimate_stderr estimate_low estimate_high", *SEEDS)
def test_the_estimates_scatter_over_seeds_as_their_intervals_say(table):
    for name, exact in {"w": W, "g": G}.items():
        runs = table[table["parameter"] == name]
        assert_honest(runs["estimate"], exact, runs["estimate_stderr"])
    # Student's interval for the logarithm, from 32 batches.
    reach = np.exp(student.ppf(0.975, 31) * table["estimate_stderr"] / table["estimate"])
    assert_close(table["estimate_low"], table["estimate"] / reach)
    assert_close(table["estimate_high"], table["estimate"] * reach)


@pins(
    "estimates",
    "w parameter given identified warning",
    DRIVEN | {"sweep": {"w": [1.2, W]}, "estimate": ["g", "c"]},
)
def test_a_parameter_that_only_moves_the_centre_is_not_identified(table):
    assert list(table["w"]) == [1.2, 1.2, W, W]
    assert list(table["parameter"]) == ["g", "c"] * 2
    assert list(table["given"]) == [G, 50] * 2
    assert list(table["identified"]) == list(table["estimate"].notna()) == [True, False] * 2
    assert_warnings(table, ["", "cannot be identified"] * 2)
