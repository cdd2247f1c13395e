import numpy as np
from pinning import assert_close, assert_warnings, pins
from solved_models import CLIFF, RING, TORUS, assert_ring_measures


def ring(time=50, **parameters):
    return {"kind": "trajectories", "model": RING, "time": time, "parameters": parameters}


# So few saved times that the extremes lie between them.
WAVES = ring() | {"sweep": {"w": [1, 2]}, "samples": 7}


@pins("summary", "w variable final mean minimum maximum period cycle_mean", WAVES)
def test_a_circle_is_measured_as_a_cosine_and_a_sine(table):
    assert list(table["w"]) == [1, 1, 2, 2]
    assert list(table["variable"]) == ["R", "C"] * 2
    centre, phase, turned = np.tile([3, 5], 2), np.tile([0, np.pi / 2], 2), 50 * table["w"]
    assert_close(table["final"], centre + np.cos(turned - phase))
    assert_close(table["mean"], centre + (np.sin(turned - phase) + np.sin(phase)) / turned)
    assert_close(table["minimum"], centre - 1)
    assert_close(table["maximum"], centre + 1)
    assert_close(table["period"], 2 * np.pi / table["w"], rtol=1e-5)
    assert_close(table["cycle_mean"], centre)


@pins(
    "summary",
    "oscillation warning",
    ring(),
    ring(time=100, mu=0.04, a=0.05),
    ring(mu=-0.05, a=0),
    ring(mu=0.02, a=0),
    ring(time=10, mu=0.02, a=0),
    ring(w=0),
    {"kind": "trajectories", "model": TORUS, "time": 300},
)
def test_each_sort_of_oscillation_is_named(table):
    first = table[table["variable"].isin(["R", "x"])]
    words = ["periodic", "settling", "damped", "growing", "too_few_cycles", "none", "irregular"]
    assert list(first["oscillation"]) == words
    assert_warnings(first, ["", "not settled", "", "", "Too few cycles", "", ""])


@pins(
    "summary",
    "outcome end_time warning",
    ring(),
    ring() | {"extinction": {"R": 2.5}},
    ring(mu=0, a=-1, w=0),
    {"kind": "trajectories", "model": CLIFF, "time": 5},
)
def test_a_path_ends_when_and_as_its_solution_does(table):
    first = table[table["variable"] != "C"]
    assert list(first["outcome"]) == ["completed", "extinct", "unbounded", "solver_failed"]
    assert_close(first["end_time"], [50, np.arccos(-0.5), 0.5, 2 * (1 - np.log(2))], rtol=1e-5)
    assert_warnings(first, ["", "", "", "could not go on"])


# Five and ten whole turns, after a start from inside the ring.
SETTLED = ring(time="40 + 10*pi") | {
    "sweep": {"w": [1, 2]},
    "start": {"R": 3.1},
    "transient": 40,
    "samples": 2,
    "observables": {"square": "(R - 3)^2"},
}


@pins("long_run", "w variable mean sd cv minimum maximum", SETTLED)
def test_the_long_run_of_a_circle_leaves_out_the_way_to_it(table):
    assert list(table["w"]) == [1] * 3 + [2] * 3
    assert_ring_measures(table)
