"""Exponential growth with lognormal errors is a linear regression, which has a closed form."""

import numpy as np
from fitted_series import blurred, fit
from pinning import assert_close, assert_warnings, pins
from scipy.optimize import brentq
from scipy.stats import chi2, linregress, lognorm

TIMES = np.arange(30.0)
COUNTS = blurred(5 * np.exp(0.2 * TIMES), 0.3)
MODEL = {"variables": {"N": 1, "M": 1}, "parameters": {"r": 1, "c": 0}}
MODEL["equations"] = {"N": "(r + c*t)*N", "M": "r*M"}
BENDS = [0, 0.01]
RANGES = {"r": [-1, 1], "N": [0.1, 100]}
FREE = fit(MODEL, TIMES, {"N": COUNTS}, RANGES, errors="lognormal", sweep={"c": BENDS})
BOUND = FREE | {"estimate": RANGES | {"r": [-1, 0.2]}, "sweep": {"c": [0]}}
BOTH = fit(
    MODEL,
    TIMES,
    {"N": COUNTS, "M": COUNTS[::-1]},
    ["N"],
    errors="lognormal",
    sweep={"c": [0, 1e-3]},
)
BOTH["parameters"] = {"r": 0.2}
DROP = chi2.ppf(0.95, 1)


def regression(bend):
    heights = np.log(COUNTS) - bend * TIMES**2 / 2
    line = linregress(TIMES, heights)
    gaps = heights - line.intercept - line.slope * TIMES
    return line, gaps, np.sqrt(np.mean(gaps**2))


@pins("summary", "c log_likelihood aic aic_difference points starts_at_best warning", FREE)
def test_the_likelihood_is_that_of_the_regression(table):
    heights = [
        lognorm.logpdf(COUNTS, sigma, scale=COUNTS / np.exp(gaps)).sum()
        for _, gaps, sigma in map(regression, BENDS)
    ]
    assert list(table["c"]) == BENDS
    assert_close(table["log_likelihood"], heights)
    assert_close(table["aic"], 6 - 2 * np.array(heights))
    assert_close(table["aic_difference"], 2 * (max(heights) - np.array(heights)))
    assert list(table["points"]) == [30, 30] and list(table["starts_at_best"]) == [8, 8]
    assert_warnings(table, ["", "autocorrelated"])


@pins("estimates", "c parameter estimate estimate_low estimate_high", FREE)
def test_the_intervals_are_those_of_the_regression(table):
    def excess(ratio):
        return 30 * (2 * np.log(ratio) + ratio**-2 - 1) - DROP

    expected, reach = [], np.array([0, -1, 1]) * np.sqrt(28 * np.expm1(DROP / 30))
    for line, _, sigma in map(regression, BENDS):
        expected += [
            line.slope + reach * line.stderr,
            np.exp(line.intercept + reach * line.intercept_stderr),
            sigma * np.array([1, brentq(excess, 0.1, 1), brentq(excess, 1, 10)]),
        ]
    assert list(table["parameter"]) == ["r", "N", "sigma_N"] * 2
    assert list(table["c"]) == list(np.repeat(BENDS, 3))
    assert_close(table[["estimate", "estimate_low", "estimate_high"]], expected, 1e-4)


@pins("estimates", "identified warning", BOUND)
def test_an_interval_that_meets_a_bound_says_so(table):
    assert table["estimate_high"][0] == 0.2
    assert list(table["identified"]) == [False, True, True]
    assert_warnings(table[::2], ["meets the upper bound", ""])


@pins("residuals", "c measurement variable time measured fitted residual", BOTH)
def test_each_measurement_has_its_residual(table):
    assert list(table["c"]) == [0] * 60 + [1e-3] * 60
    table = table[:60]
    growth = np.exp(0.2 * TIMES)
    paths = np.array([np.exp(np.log(COUNTS / growth).mean()) * growth, growth]).T
    measured = np.array([COUNTS, COUNTS[::-1]]).T
    gaps = np.log(measured / paths)
    assert list(table["variable"]) == ["N", "M"] * 30
    assert list(table["measurement"]) == list(table["time"]) == list(np.repeat(TIMES, 2))
    assert_close(table["measured"], measured.ravel())
    assert_close(table["fitted"], paths.ravel(), 1e-5)
    assert_close(table["residual"], (gaps / np.sqrt((gaps**2).mean(axis=0))).ravel(), atol=1e-4)
