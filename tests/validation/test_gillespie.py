"""The `gillespie` kind against master equations and closed forms."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, spsolve
from stochastic_models import POPULATION, assert_honest, assert_moments, assert_within_error
from sweeps import between

import ecosweep
from ecosweep.statistics.fluctuations import fluctuations


def population(parameters, **settings):
    usual = {"time": 2, "samples": 5, "replicates": 20_000}
    result = ecosweep.run(
        {"kind": "gillespie", "model": POPULATION, "parameters": parameters, **(usual | settings)}
    )
    data, tables = result.data, result.tables
    return data, tables["summary"].squeeze(axis=0)


def generator(states, jumps):
    """Return the master equation's matrix. Jumps to other states than these are losses."""
    index = {state: row for row, state in enumerate(states)}
    matrix = sparse.dok_array((len(states), len(states)))
    for state, row in index.items():
        for target, rate in jumps(state).items():
            matrix[row, row] -= rate
            if target in index:
                matrix[row, index[target]] += rate
    return matrix.tocsc()


def test_mean_extinction_time_of_the_predator():
    def jumps(state):
        prey, predators = state
        return {
            (prey + 1, predators): 0.04 * prey * (prey < 50),
            (prey - 1, predators): 0.01 * prey * predators,
            (prey, predators + 1): 0.04 * prey * predators * (predators < 130),
            (prey, predators - 1): 1.4 * predators,
        }

    states = [(prey, predators) for prey in range(51) for predators in range(1, 131)]
    exact = spsolve(generator(states, jumps), -np.ones(len(states)))[states.index((30, 20))]
    assert exact == pytest.approx(5.8985, abs=1e-4)

    settings = {"time": 200, "samples": 3, "replicates": 100_000, "extinction": {"Pd": 0}}
    summary = (
        ecosweep.run({"kind": "gillespie", "model": "kalnins_equations", **settings})
        .tables["summary"]
        .iloc[0]
    )
    assert summary["extinct_fraction"] == 1
    assert_within_error(summary["mean_extinction_time"], exact, 2.562 / 100_000**0.5)
    assert summary["mean_extinction_time_stderr"] == pytest.approx(2.562 / 100_000**0.5, rel=0.03)


@pytest.mark.parametrize(
    "rates",
    [{"b": 1, "d": 1.1}, {"arrivals": 10, "d": 2}, {"pairing": 0.02, "arrivals": 3}],
    ids=["birth and death", "immigration", "dimerisation"],
)
def test_moments_equal_the_master_equations(rates):
    k = POPULATION["parameters"] | rates

    def jumps(x):
        pairs = k["pairing"] * x * (x - 1) / 2
        return {x + 1: k["arrivals"] + k["b"] * x, x - 1: k["d"] * x, x - 2: pairs}

    x = np.arange(300)
    chances = expm_multiply(2 * generator(range(300), jumps).T, 1.0 * (x == 100))
    mean = chances @ x
    variance, fourth = (chances @ (x - mean) ** n for n in (2, 4))
    assert_moments(population(rates)[0], mean, variance, fourth / variance**2)


def test_paths_that_outlast_the_run_are_censored():
    sweep = {"d": between(1, 1 + 1e-6, 100)}  # one law, with different random numbers
    data, summary = population({}, sweep=sweep, start={"X": 1}, extinction={"X": 0}, replicates=300)
    stated = summary["mean_extinction_time"], summary["mean_extinction_time_stderr"]
    assert_honest(stated[0], 1 - np.exp(-2), stated[1])
    assert summary["warning"].str.contains("lower bound").all()
    missing = data["extinction_time"].isnull().mean("replicate")
    np.testing.assert_allclose(missing, data["survival"].isel(time=-1))


def test_max_events_censors_and_does_not_kill():
    data, summary = population({"arrivals": 5}, max_events=3, time=100)
    assert (data["events"] == 3).all()
    assert (summary["event_limit_paths"], summary["extinct_fraction"]) == (20_000, 0)
    assert_within_error(data["end_time"].mean(), 3 / 5, np.sqrt(3 / 20_000) / 5)
    assert np.isnan(summary["mean_extinction_time"])
    assert "max_events" in summary["warning"]


def test_kicks_make_a_compound_poisson_process():
    data, _ = population({"arrivals": 25}, kick={"X": 2})
    assert_moments(data, 100 + 50 * 2, 50 * 13 / 3, kurtosis=3.03)  # jumps are uniform on (1, 3)


def test_a_negative_rate_stops_the_path():
    data, summary = population({"arrivals": 102.5, "b": -1}, time=50, replicates=40)
    assert summary["negative_rate_paths"] == 40
    assert (data["events"] == 3).all()
    assert "negative or undefined rate" in summary["warning"]


def test_an_explosion_ends_at_max_events():
    data, summary = population({"crowding": 1}, max_events=100_000, replicates=40)
    assert summary["event_limit_paths"] == 40
    assert data["survival"].values.tolist() == [1, 0, 0, 0, 0]


def test_an_overflow_is_reported():
    _, summary = population({"b": 1e200}, kick={"X": 1e120}, replicates=40)
    assert summary["unbounded_paths"] == 40
    assert "exploded" in summary["warning"]


def test_a_path_with_nothing_left_to_happen_stays_put():
    data, summary = population({"d": 1}, start={"X": 3}, time=200, replicates=1)
    assert data["state_mean"].values.ravel().tolist() == [3, 0, 0, 0, 0]
    assert (summary["mean_events"], summary["extinct_fraction"]) == (3, 0)


def test_a_start_at_the_threshold_is_extinct_at_once():
    data, summary = population({"b": 1}, extinction={"X": 100}, replicates=5)
    assert (summary["extinct_fraction"], summary["mean_extinction_time"]) == (1, 0)
    assert not data["survival"].any()


def test_fluctuations_of_a_sine_wave_and_of_white_noise():
    time = np.arange(4000) / 10
    wave, noise = np.sin(2 * np.pi * time / 5), np.random.default_rng(0).normal(size=4000)
    regular, irregular = (fluctuations(path[None], 0.1)[0] for path in (10 + 2 * wave, noise))
    measures = [regular[name] for name in ("level", "spread", "periodicity", "cycle_time")]
    assert measures == pytest.approx([10, 2**0.5, 1, 5], rel=0.01)
    assert irregular["periodicity"] < 4 / 4000**0.5


def test_dying_out_without_a_threshold_brings_a_warning():
    settings = {"sweep": {"d": [10, 0.1]}, "replicates": 8}
    _, summary = population({}, **settings)
    assert list(summary["extinct_fraction"]) == [0, 0]
    assert list(summary["warning"].str.contains("`extinction`")) == [True, False]
    _, summary = population({}, extinction={"X": 0}, **settings)
    assert list(summary["warning"]) == ["", ""]


def test_dying_of_a_fractional_start_brings_a_warning():
    _, summary = population({"d": 10}, sweep={"X": [2.5, 3]}, replicates=8)
    assert list(summary["warning"].str.contains("not whole")) == [True, False]
