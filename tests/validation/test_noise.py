"""The `noise` kind against closed forms."""

import numpy as np
import pytest
from scipy.special import erf
from stochastic_models import POPULATION, assert_honest, assert_moments, assert_within_error
from sweeps import between

import ecosweep

LINE = {
    "variables": {"X": 1},
    "parameters": dict.fromkeys(["a", "b", "c", "push", "added", "scaled", "growing"], 0),
    "equations": {"X": "a + b*X + c*X^2 + push*cos(t)"},
}


def line(parameters, **settings):
    usual = {"time": 1, "samples": 2, "dt": 0.01, "replicates": 20_000}
    noise = {"X": "added + scaled*X + growing*t"}
    result = ecosweep.run(
        {
            "kind": "noise",
            "model": LINE,
            "noise": noise,
            "parameters": parameters,
            **(usual | settings),
        }
    )
    return result.data, result.tables


def birth_rate_noise(**settings):
    usual = {"parameters": {"A": 0.07, "bx": 0, "by": 0}, "start": {"X": 1, "Y": 1}, "dt": 0.05}
    usual["observables"] = {"H": "X - log(X) + Y - log(Y) - 2"}
    result = ecosweep.run(
        {
            "kind": "noise",
            "model": "open_lotka_volterra",
            "noise": {"k1": "A"},
            **(usual | settings),
        }
    )
    return result.data, result.tables


def test_energy_grows_at_the_exact_rate():
    data, tables = birth_rate_noise(time=100, samples=5, replicates=10_000)
    assert_within_error(data["H"], 0.07**2 * data["time"] / 2, data["H_stderr"])
    assert tables["summary"]["warning"].item() == ""


def test_euler_inflates_the_spread_as_linear_theory_says():
    data, tables = birth_rate_noise(
        parameters={"A": 1e-3}, scheme="euler", time=10, samples=11, replicates=40_000
    )
    exact = 1e-6 * ((1 + 0.05**2) ** (data["time"] / 0.05) - 1) / 0.05
    np.testing.assert_allclose(data["msd_linear"], exact, rtol=1e-9)
    assert_within_error(data["msd"], exact, data["msd_stderr"])
    assert "The step `dt` alone" in tables["summary"]["warning"].item()


def test_the_slopes_error_allows_for_correlation_in_time():
    # Amplitudes this small give one law, but each has its own random numbers.
    sweep, fit = {"A": between(1e-3, 2e-3, 150)}, {"window": [2, 10], "per": "A^2"}
    _, tables = birth_rate_noise(sweep=sweep, fit=fit, time=10, samples=41, replicates=500)
    summary = tables["summary"]
    assert_honest(summary["msd_slope"], 1, summary["msd_slope_stderr"])


@pytest.mark.parametrize("scheme", ["heun", "euler"])
@pytest.mark.parametrize("calculus", ["ito", "stratonovich"])
def test_geometric_brownian_motion(scheme, calculus):
    data, _ = line({"b": 0.3, "scaled": 0.4}, scheme=scheme, calculus=calculus, dt=0.002)
    mean, w = np.exp(0.3 + 0.08 * (calculus == "stratonovich")), np.exp(0.16)
    assert_moments(data, mean, mean**2 * (w - 1), kurtosis=w**4 + 2 * w**3 + 3 * w**2 - 3)


@pytest.mark.parametrize(("scheme", "order"), [("heun", 2), ("euler", 1)])
def test_order_of_the_drift(scheme, order):
    sweep = {"dt": [0.01, 0.02]}
    data, _ = line({"b": -1, "push": 1}, scheme=scheme, sweep=sweep, replicates=2)
    last = data.isel(time=-1, variable=0)
    errors = last["state_mean"].values - (np.cos(1) + np.sin(1) + np.exp(-1)) / 2
    assert np.log2(errors[1] / errors[0]) == pytest.approx(order, abs=0.03)
    assert not last["state_variance"].any()


def test_noise_may_vary_in_time():
    data, _ = line({"push": 1, "growing": 1}, start={"X": 50}, dt=0.05)
    assert_moments(data, 50 + np.sin(1), 1 / 3)


@pytest.mark.parametrize(("distribution", "kurtosis"), [("uniform", 1.8), ("gaussian", 3)])
def test_one_increment(distribution, kurtosis):
    data, _ = line({"added": 1}, start={"X": 50}, dt=1, distribution=distribution, paths=2000)
    assert_moments(data, 50, 1, kurtosis)
    largest = float(abs(data["sample_paths"] - 50).max())
    assert (1.7 < largest <= 3**0.5) if distribution == "uniform" else largest > 2.5


def test_a_step_that_does_not_divide_the_saved_times():
    settings = {"start": {"X": 50}, "dt": 0.3, "time": 1}
    data, _ = line({"a": 2, "added": 1}, samples=5, **settings)
    for last in range(1, 5):
        assert_moments(data.isel(time=[last]), 50 + last / 2, last / 4)
    fewer, _ = line({"a": 2, "added": 1}, samples=2, **settings)
    assert fewer["sample_paths"].equals(data["sample_paths"].isel(time=[0, -1]))


def test_reflection_gives_a_folded_normal():
    data, _ = line({"added": 1}, start={"X": 0}, boundary="reflect")
    assert_moments(data, np.sqrt(2 / np.pi), 1 - 2 / np.pi, kurtosis=3.87)
    assert (data["survival"] == 1).all()


@pytest.mark.parametrize("floor", [0, 0.5])
@pytest.mark.parametrize("boundary", ["auto", "absorb"])
def test_absorption_follows_the_reflection_principle(floor, boundary):
    extinction = {"X": floor} if floor else {}
    data, tables = line({"added": 1}, dt=0.01, extinction=extinction, boundary=boundary)
    # `absorb` misses crossings within a step, as if the floor lay 0.5826·σ·√dt lower (Siegmund).
    exact = erf((1 - floor + 0.5826 * 0.01**0.5 * (boundary == "absorb")) / 2**0.5)
    assert_within_error(data["survival"][-1], exact, np.sqrt(exact * (1 - exact) / 20_000))
    assert "the slope is the survivors'" in tables["summary"]["warning"].item()


def test_chemical_langevin_has_the_moments_of_immigration_and_death():
    settings = {"parameters": {"arrivals": 400, "d": 1}, "time": 1, "dt": 0.005, "samples": 2}
    data = ecosweep.run(
        {
            "kind": "noise",
            "model": POPULATION,
            "noise": "demographic",
            "replicates": 20_000,
            **settings,
        }
    ).data
    kept = np.exp(-1)
    assert_moments(data, 100 * kept + 400 * (1 - kept), (100 * kept + 400) * (1 - kept))


def test_one_replicate_has_no_error():
    data, tables = line({"added": 0.1}, replicates=1)
    assert data["state_mean"].values.tolist() == data["sample_paths"][0].values.tolist()
    assert data["msd_stderr"].isnull().all()
    assert np.isnan(tables["summary"]["msd_slope_stderr"].item())


@pytest.mark.parametrize(
    ("parameters", "warning"), [({"a": -5}, "No path survives"), ({"c": 5}, "overflowed")]
)
def test_paths_that_all_end_leave_no_number(parameters, warning):
    data, tables = line(parameters | {"added": 0.01}, replicates=50)
    assert data["survival"].values.tolist() == [1, 0]
    assert data["state_mean"][-1].isnull().all()
    assert np.isnan(tables["summary"]["msd_slope"].item())
    assert warning in tables["summary"]["warning"].item()


def test_a_signed_variable_has_linear_theory_about_zero():
    model = {"variables": {"X": 0}, "equations": {"X": "-X"}, "nonnegative": False}
    sweep = {"dt": [2.5, 0.01], "X": [0, 1]}
    result = ecosweep.run(
        {
            "kind": "noise",
            "model": model,
            "noise": {"X": 1},
            "sweep": sweep,
            "time": 5,
            "samples": 3,
        }
    )
    data, tables = result.data, result.tables
    warned = tables["summary"]["warning"].str.contains("The step `dt` alone")
    assert (warned == (tables["summary"]["dt"] == 2.5)).all()
    theory = data["msd_linear"].sel(dt=0.01)
    np.testing.assert_allclose(theory.sel(X=0), -np.expm1(-2 * data["time"]) / 2, rtol=1e-3)
    assert theory.sel(X=1).isnull().all()  # msd is from the start, which is no equilibrium


def test_a_swept_name_may_be_called_drift():
    _, tables = line({"a": "drift"}, sweep={"drift": [2, 1]}, replicates=2)
    assert list(tables["summary"]["drift"]) == [2, 1]
    np.testing.assert_allclose(tables["summary"]["msd_slope"], [4, 1])


def test_a_start_below_the_threshold_is_named_as_the_cause():
    _, tables = line({}, extinction={"X": "floor"}, sweep={"floor": [2, 0]}, replicates=2)
    assert list(tables["summary"]["warning"].str.contains("The start is")) == [True, False]


def test_the_step_is_blamed_when_it_errs_and_hardly_ever_when_it_does_not():
    sweep = {"A": between(0.2, 0.2001, 200), "scheme": ["heun", "euler"]}
    settings = {"start": {"X": 0.6, "Y": 1}, "time": 6, "samples": 2, "replicates": 1}
    data, _ = birth_rate_noise(sweep=sweep, **settings)
    # Euler's scheme adds exp(dt·t) − 1, or 35%, to a squared amplitude, and Heun's under 1%.
    blamed = data["safe_dt"].notnull().mean("A")
    assert blamed.sel(scheme="heun") <= 0.01
    assert blamed.sel(scheme="euler") >= 0.95
