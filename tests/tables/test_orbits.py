import numpy as np
from pinning import assert_close, assert_warnings, pins
from scipy.optimize import brentq
from scipy.stats import bernoulli
from solved_models import CLIFF, RING, TORUS, assert_ring_measures
from stochastic_models import assert_within_error
from sweeps import between


def orbits(model, transient=200, keep=256, **settings):
    return {"kind": "orbits", "model": model, "transient": transient, "keep": keep, **settings}


# Ricker's map, with last season's N beside it.
RICKER = {
    "variables": {"N": 0.7, "M": 1},
    "parameters": {"r": 3},
    "season": {"length": 3, "reset": {"N": "N*exp(r*(1 - N))", "M": "10*N"}},
}
TENT = {"variables": {"x": 0.4}, "season": {"length": 1, "reset": {"x": "min(x/0.3, (1 - x)/0.7)"}}}
DOUBLING = orbits(RICKER, sweep={"r": [1.5, 2.2]})
# The cycle of two at r = 2.2. Its points add up to 2.
LOW = brentq(lambda n: n * np.exp(2.2 * (1 - n)) - (2 - n), 0.1, 0.9)
HIGH = 2 - LOW


@pins("summary", "r period duration lyapunov", DOUBLING)
def test_a_map_doubles_its_period_with_the_known_multipliers(table):
    assert list(table["r"]) == [1.5, 2.2]
    assert list(table["period"]) == [1, 2]
    assert list(table["duration"]) == [3, 6]
    multiplier = (1 - 2.2 * LOW) * (1 - 2.2 * HIGH)
    assert_close(table["lyapunov"], [np.log(0.5), np.log(abs(multiplier)) / 2])


@pins("extremes", "r variable orbit_minimum orbit_mean orbit_maximum", DOUBLING)
def test_the_extremes_are_the_points_of_the_cycle(table):
    assert list(table["r"]) == [1.5, 1.5, 2.2, 2.2]
    assert list(table["variable"]) == ["N", "M"] * 2
    assert_close(table["orbit_minimum"], [1, 10, LOW, 10 * LOW])
    assert_close(table["orbit_mean"], [1, 10, 1, 10])
    assert_close(table["orbit_maximum"], [1, 10, HIGH, 10 * HIGH])


@pins("extremes", "orbit_mean", orbits(RICKER, keep=4096))
def test_a_chaotic_ricker_map_averages_its_capacity(table):
    # Unlike its median. The sum of r (1 - N) is the change in ln N, which is under 5.
    assert_close(table["orbit_mean"][0], 1, atol=5 / (3 * 4096))


@pins(
    "summary",
    "period duration lyapunov",
    orbits(RING, parameters={"w": 2}),
    orbits(RING, transient=100, keep=50, parameters={"mu": -0.1}),
)
def test_a_flow_is_measured_in_units_of_time(table):
    assert list(table["period"]) == [1, 0]
    assert_close(table["duration"], [np.pi, np.nan])
    assert_close(table["lyapunov"], [0, -0.1], atol=1e-6)


@pins("summary", "lyapunov lyapunov_stderr", orbits(TENT, sweep={"x": between(0.11, 0.87, 64)}))
def test_a_skew_tent_map_stretches_as_by_tosses_of_a_coin(table):
    coin = bernoulli(0.3)
    stderr = coin.std() * np.log(0.7 / 0.3) / np.sqrt(256)
    assert_within_error(table["lyapunov"].mean(), coin.entropy(), stderr / np.sqrt(64))
    # Each of the 64 variances has 7 degrees of freedom.
    assert_within_error(np.mean(table["lyapunov_stderr"] ** 2) / stderr**2, 1, np.sqrt(2 / 7 / 64))


@pins(
    "summary",
    "behaviour warning",
    orbits(RING, transient=100, keep=50, parameters={"mu": -0.1}),
    orbits(RING, parameters={"w": 2}),
    orbits(RICKER, parameters={"r": 1.98}),
    orbits(RICKER, keep=4096),
    orbits(TORUS),
    orbits(RING, extinction={"R": 2.5}),
    orbits(RING, parameters={"mu": 0, "a": -1, "w": 0}),
    orbits(CLIFF),
)
def test_each_behaviour_is_named(table):
    lasting = ["equilibrium", "periodic", "settling", "chaotic", "unresolved"]
    assert list(table["behaviour"]) == [*lasting, "extinct", "unbounded", "failed"]
    assert_warnings(table, ["", "", "closing in", "", "a torus", "", "", "could not go on"])


CIRCLING = {"kind": "orbits", "model": RING, "start": {"R": 3.1}, "sweep": {"w": [1, 2]}}


@pins(
    "long_run",
    "w variable mean sd cv minimum maximum",
    CIRCLING | {"observables": {"square": "(R - 3)^2"}},
)
def test_the_long_run_is_of_the_whole_path_and_not_of_its_maxima(table):
    assert list(table["w"]) == [1] * 3 + [2] * 3
    assert_ring_measures(table)
