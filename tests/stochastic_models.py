"""Models with known statistics. Each covers many cases by its parameters, to share one kernel."""

import numpy as np

# Births, deaths, immigration, pairing and a crowding that can be made to explode.
POPULATION = {
    "variables": {"X": 100},
    "parameters": dict.fromkeys(["b", "d", "arrivals", "pairing", "crowding"], 0),
    "reactions": {
        "gain": {"rate": "arrivals + b*X + crowding*X^2", "change": {"X": 1}},
        "loss": {"rate": "d*X", "change": {"X": -1}},
        "pair": {"rate": "pairing*X*(X - 1)/2", "change": {"X": -2}},
    },
}


def assert_within_error(found, exact, stderr, bias=0.0):
    """Four standard errors, plus any relative bias that the method is known to have."""
    found, exact, stderr = (np.asarray(each, float) for each in (found, exact, stderr))
    excess = np.abs(found - exact) - 4 * stderr - (bias + 1e-12) * np.abs(exact)
    assert (excess <= 0).all(), f"{found} is not {exact} ± {stderr}"


def assert_honest(found, exact, stderr, bias=0.0):
    """Over independent runs, the mean is right and the stated errors match the scatter."""
    found, stderr = np.asarray(found), np.asarray(stderr)
    scatter, runs = found.std(ddof=1), len(found)
    assert_within_error(found.mean(), exact, scatter / np.sqrt(runs), bias)
    assert_within_error(np.log(scatter / np.sqrt(np.mean(stderr**2))), 0, 1 / np.sqrt(2 * runs))


def assert_moments(data, mean, variance, kurtosis=3.0):
    """Of the first variable, at the last time."""
    last = data.isel(time=-1, variable=0)
    paths = last["survivors"].values
    assert_within_error(last["state_mean"], mean, np.sqrt(variance / paths))
    assert_within_error(
        last["state_variance"], variance, variance * np.sqrt((kurtosis - 1) / paths)
    )
