"""Long-run measures, seasonal noise and rates that depend on time, against closed forms."""

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm, solve_continuous_lyapunov
from stochastic_models import POPULATION, assert_moments, assert_within_error
from sweeps import between

import ecosweep

# One law under 200 streams of random numbers.
STREAMS = {"sweep": {"one": between(1, 1 + 1e-8, 200)}, "replicates": 64}
PATCHES = np.array([[-1.5, 0.5], [0.5, -1]])
LINEAR_MAP = {
    "variables": {"x": 5},
    "parameters": {"a": 0.6, "b": 2},
    "season": {"length": 1, "reset": {"x": "a*x + b"}},
    "nonnegative": False,
}


def measures(law, autocorrelation, quantiles=True):
    exact = {"mean": law.mean(), "sd": law.std(), "cv": law.std() / law.mean()}
    exact |= {f"q{share:02}": law.ppf(share / 100) for share in (5, 50, 95) if quantiles}
    return exact | {"autocorrelation": autocorrelation}


def two_patches():
    equations = {"A": "10 - 1.5*A + 0.5*B", "B": "5 + 0.5*A - B"}
    study = {"kind": "noise", "model": {"variables": {"A": 10, "B": 10}, "equations": equations}}
    study |= {"noise": {"A": "one", "B": 0.5}, "dt": 0.02, "time": 50, "transient": 10, "lag": 0.5}
    covariance = solve_continuous_lyapunov(PATCHES, -np.diag([1, 0.25]))
    sd, later = np.sqrt(covariance.diagonal()), expm(PATCHES / 2) @ covariance
    exact = [measures(stats.norm(10, sd[i]), later[i, i] / sd[i] ** 2) for i in range(2)]
    return study, exact, covariance[0, 1] / sd.prod()


def immigration():
    study = {"kind": "gillespie", "model": POPULATION, "start": {"X": 12}}
    study |= {"parameters": {"arrivals": "12*one", "d": 1}, "time": 50, "transient": 10, "lag": 1}
    return study, [measures(stats.poisson(12), np.exp(-1), quantiles=False)], None


def linear_map():
    study = {"kind": "noise", "model": LINEAR_MAP, "noise": {"b": "one"}}
    return study | {"time": 200, "transient": 30}, [measures(stats.norm(5, 1.25), 0.6)], None


def one_long_path():
    study, exact, _ = linear_map()
    return study | {"time": 8000, "replicates": 1}, exact, None


@pytest.mark.parametrize("case", [two_patches, immigration, linear_map, one_long_path])
def test_intervals_cover_95_percent(case):
    study, exact, correlation = case()
    tables, covered = ecosweep.run(STREAMS | study).tables, []
    for (_, rows), values in zip(tables["long_run"].groupby("variable"), exact, strict=True):
        covered += [abs(rows[n] - values[n]) < 1.96 * rows[f"{n}_stderr"] for n in values]
    if correlation:
        rows = tables["correlations"]
        covered.append(abs(rows["correlation"] - correlation) < 1.96 * rows["correlation_stderr"])
    print(f"{case.__name__} covers {np.mean(covered):.1%}")
    assert 0.92 <= np.mean(covered) <= 0.98
    assert set(tables["long_run"]["warning"]) == {""}


def test_counts_have_exact_quantiles():
    study = immigration()[0] | {"parameters": {"arrivals": 12, "d": 1}}
    found = ecosweep.run(study).tables["long_run"][["q05", "q50", "q95"]]
    assert found.values.tolist() == [stats.poisson(12).ppf([0.05, 0.5, 0.95]).tolist()]


@pytest.mark.parametrize("noise", [{"b": 1}, {"x": 1}])
def test_a_linear_map_builds_up_its_variance(noise):
    study = {"kind": "noise", "model": LINEAR_MAP, "noise": noise, "time": 3, "replicates": 20_000}
    data = ecosweep.run(study).data
    assert data["time"].values.tolist() == [0, 1, 2, 3]
    assert data["state_variance"][0] == 0
    assert_moments(data, 5, 1 + 0.6**2 + 0.6**4)


def test_a_seasons_draw_holds_through_the_season_and_reaches_what_is_made_of_it():
    model = {
        "variables": {"N": 1},
        "parameters": {"b": 1, "r": "b - 1"},
        "equations": {"N": "r*N"},
        "season": {"length": 2, "reset": {"N": "2*N"}},
    }
    study = {"kind": "noise", "model": model, "noise": {"b": 0.1}, "time": 5, "replicates": 8000}
    data, fewer = (ecosweep.run(study | {"samples": samples}).data for samples in (11, 2))
    logarithms, variance = np.log(data["final_state"]), 0.01 * (4 + 4 + 1)
    assert_within_error(logarithms.mean(), np.log(4), np.sqrt(variance / 8000))
    assert_within_error(logarithms.var(), variance, variance * np.sqrt(2 / 8000))
    np.testing.assert_allclose(fewer["final_state"], data["final_state"], rtol=1e-7)


def test_a_ceiling_is_met_within_a_season():
    season = {"length": 10, "reset": {"N": "N"}}
    model = {
        "variables": {"N": 1},
        "parameters": {"r": 1},
        "equations": {"N": "r*N"},
        "season": season,
    }
    study = {"kind": "noise", "model": model, "noise": {"r": 1e-9}, "time": 20, "replicates": 3}
    (ending,) = ecosweep.run(study | {"ceiling": {"N": 5}}).tables["endings"].itertuples()
    assert (ending.outcome, ending.ended_by) == ("ceiling", "N")
    assert (ending.mean_time, ending.N) == pytest.approx((np.log(5), 5), rel=1e-5)


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        ("5/(1 + 0.9*sin(t))", 20 * np.pi / np.sqrt(0.19)),
        ("1000*exp(-((t - 7)/0.01)^2)", 10 * np.sqrt(np.pi)),
        ("3*max(sin(t), 0)", 12),
        ("t*t/100", 64 * np.pi**3 / 300),
    ],
)
def test_arrivals_at_a_changing_rate_are_poisson(rate, expected):
    model = {"variables": {"X": 0}, "reactions": {"arrive": {"rate": rate, "change": {"X": 1}}}}
    study = {"kind": "gillespie", "model": model, "time": "4*pi", "samples": 2, "replicates": 8000}
    result = ecosweep.run(study)
    assert_moments(result.data, expected, expected, 3 + 1 / expected)
    assert result.warnings == []


def test_a_rate_that_turns_negative_in_time_stops_the_path():
    model = {
        "variables": {"X": 0},
        "reactions": {"arrive": {"rate": "50 - 10*t", "change": {"X": 1}}},
    }
    study = {"kind": "gillespie", "model": model, "replicates": 50}
    stopped = (ecosweep.run(study | {"time": time}).tables["summary"] for time in (5, 9))
    assert [table["negative_rate_paths"].item() for table in stopped] == [0, 50]
