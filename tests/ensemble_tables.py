"""Pins for the tables that `noise` and `gillespie` share, from models that suit both."""

import numpy as np
from pinning import assert_close, assert_warnings, pins
from scipy import stats
from stochastic_models import assert_within_error

SIZES, PATHS, SPAN = np.array([400.0, 900.0]), 640, 40


def assert_errors(table, column, exact, variance):
    """An error from 32 batches is itself uncertain by an eighth."""
    assert_within_error(table[column], exact, np.sqrt(variance))
    ratios = table[f"{column}_stderr"] / np.sqrt(variance)
    assert_within_error(np.log(ratios).mean(), 0, 0.13 / np.sqrt(2))


def shared_tests(**method):
    """Return the tests by name. ``method`` holds the kind and what it needs."""
    # Two independent Poisson populations, of which the observable is the sum.
    reactions = {
        f"{word}_{name}": {"rate": rate, "change": {name: change}}
        for name in "AB"
        for word, rate, change in (("in", "n", 1), ("out", name, -1))
    }
    model = {"variables": {"A": "n", "B": "n"}, "parameters": {"n": 400}, "reactions": reactions}
    steady = {**method, "model": model, "time": 5 + SPAN, "samples": 91, "transient": 5}
    steady |= {
        "replicates": PATHS,
        "observables": {"both": "A + B"},
        "sweep": {"n": SIZES.tolist()},
    }
    rho, count = np.exp(-0.5), PATHS * (2 * SPAN + 1)  # between saved times; the number of values
    lags = rho ** np.abs(np.arange(-40, 41))
    means = np.outer(SIZES, [1, 1, 2]).ravel()
    sd = np.sqrt(means)

    columns = "mean sd cv autocorrelation"

    @pins("long_run", f"n variable {columns} {columns.replace(' ', '_stderr ')}_stderr", steady)
    def test_the_long_run_moments_are_poissons(table):
        assert table["variable"].tolist() == ["A", "B", "both"] * 2
        assert_close(table["n"], SIZES.repeat(3))
        assert_errors(table, "mean", means, means * lags.sum() / count)
        assert_errors(table, "sd", sd, means * np.sum(lags**2) / 2 / count)
        assert_errors(table, "cv", 1 / sd, np.sum(lags**2) / 2 / count / means)
        assert_errors(table, "autocorrelation", rho, (1 - rho**2) / count)

    # Counts have whole quantiles, so these are of an observable with a spread of 1 and no steps.
    smooth = steady | {"observables": {"z": "3 + ((A - n)*cos(1) + (B - n)*sin(1))/sqrt(n)"}}

    @pins("long_run", "q05 q50 q95 q05_stderr q50_stderr q95_stderr", smooth)
    def test_the_long_run_quantiles_are_nearly_normal(table):
        for share in (0.05, 0.5, 0.95):
            z = stats.norm.ppf(share)
            both = [
                stats.multivariate_normal.cdf([z, z], cov=[[1, r], [r, 1]]) for r in lags[41:60]
            ]
            variance = share * (1 - share) + 2 * np.sum(np.array(both) - share**2)
            skew = (np.cos(1) ** 3 + np.sin(1) ** 3) / np.sqrt(SIZES) * (z * z - 1) / 6
            rows, name = table[table["variable"] == "z"], f"q{round(100 * share):02}"
            assert_errors(rows, name, 3 + z + skew, variance / count / stats.norm.pdf(z) ** 2)

    @pins("correlations", "n variable other_variable correlation correlation_stderr", steady)
    def test_a_part_correlates_with_the_sum(table):
        pairs = (table["variable"] + " " + table["other_variable"]).tolist()
        assert pairs == ["A B", "A both", "B both"] * 2
        assert_close(table["n"], SIZES.repeat(3))
        exact = np.tile([0, 0.5**0.5, 0.5**0.5], 2)
        assert_errors(table, "correlation", exact, (1 - exact**2) ** 2 * np.sum(lags**2) / count)

    brief = steady | {"observables": {}, "sweep": {}, "replicates": 40}

    @pins(
        "long_run",
        "warning",
        brief,
        brief | {"start": {"A": 4000}, "transient": 0},
        brief | {"replicates": 1},
        brief | {"ceiling": {"A": 455}},
    )
    def test_a_drift_few_samples_and_lost_paths_are_warned_of(table):
        assert_warnings(table, ["", "", "drifts", "", *["too few"] * 2, *["Over a tenth"] * 2])

    # A fair walk in steps of 1, at the rate 2, from 10 until it reaches 0 or `top`.
    walk = {"up": {"rate": 1, "change": {"X": 1}}, "down": {"rate": 1, "change": {"X": -1}}}
    ruin = {**method, "model": {"variables": {"X": 3, "Y": 1}, "reactions": walk}, "time": 400}
    ruin |= {"extinction": {"X": 0}, "ceiling": {"X": "top"}, "sweep": {"top": [5, 9]}}
    ruin |= {"observables": {"square": "X^2"}, "replicates": 4000, "samples": 2}

    @pins("endings", "top outcome fraction fraction_stderr mean_time X square", ruin)
    def test_a_gambler_is_ruined_or_wins(table):
        top, won = np.array([5, 5, 9, 9]), np.array([False, True] * 2)
        assert table["outcome"].tolist() == ["extinct", "ceiling"] * 2
        assert_close(table[["top", "X", "square"]].T, [top, top * won, top**2 * won])
        away = np.where(won, 3, top - 3)  # from the other end
        chance, time = away / top, (top**2 - away**2) / 6
        assert_within_error(table["fraction"], chance, np.sqrt(chance * (1 - chance) / 4000))
        assert_close(table["fraction_stderr"], np.sqrt(chance * (1 - chance) / 4000), rtol=0.03)
        assert_within_error(table["mean_time"], time, 1.2 * time / np.sqrt(4000 * chance))

    @pins("endings", "ended_by", ruin | {"time": 1, "sweep": {"top": [5]}})
    def test_a_path_that_lasts_is_ended_by_nothing(table):
        assert dict(table[["outcome", "ended_by"]].values) == {
            "completed": "",
            "extinct": "X",
            "ceiling": "X",
        }

    return {name: test for name, test in locals().items() if name.startswith("test_")}
