import numpy as np
import pytest
from numba import njit

from ecosweep.kernels.lanes import load, stack, store
from ecosweep.kernels.layout import from_lanes, to_lanes
from ecosweep.kernels.vecmath import (
    atan,
    cos,
    cosh,
    exp,
    expm1,
    floor,
    log,
    log10,
    power,
    sin,
    sinh,
    step,
    tanh,
)

NAMES = [
    "exp",
    "expm1",
    "log",
    "sin",
    "cos",
    "tanh",
    "step",
    "log10",
    "sinh",
    "cosh",
    "atan",
    "floor",
    "power",
]
REFERENCE = {name: getattr(np, name, None) for name in NAMES}
REFERENCE["step"] = lambda x: np.heaviside(x, 1.0)
REFERENCE["atan"] = np.arctan
TINY, HUGE = np.finfo(float).smallest_normal, np.finfo(float).max
EDGES = [
    0.0,
    5e-324,
    1e-310,
    TINY,
    1e-17,
    0.5,
    1.0,
    2.0,
    709.78,
    709.79,
    745.1,
    745.2,
    HUGE,
    np.inf,
]


@njit
def every_function(arguments, results):
    for group in range(len(arguments)):
        x, y = load(arguments[group], 0, 1), load(arguments[group], 1, 1)
        rows = exp(x), expm1(x), log(x), sin(x), cos(x), tanh(x), step(x)
        more = log10(x), sinh(x), cosh(x), atan(x), floor(x), power(x, y)
        store(results[group], 0, stack((stack(rows), stack(more))))


def computed(name, x, y=1.0):
    arguments = to_lanes(np.array(np.broadcast_arrays(x, y), float))
    results = np.empty((len(arguments), len(NAMES), arguments.shape[-1]))
    every_function(arguments, results)
    return from_lanes(results, len(x))[NAMES.index(name)]


def assert_within_ulps(name, ulps, *arguments):
    with np.errstate(all="ignore"):
        exact = REFERENCE[name](*(np.asarray(each, np.longdouble) for each in arguments))
        rounded, found = exact.astype(float), computed(name, *arguments)
        error = np.abs(found - exact) / np.spacing(np.minimum(np.abs(rounded), HUGE / 2))
    finite = np.isfinite(rounded)
    np.testing.assert_array_equal(found[~finite], rounded[~finite])
    assert error[finite].max() <= ulps, np.array(arguments)[:, finite][:, error[finite].argmax()]


def spread(low, high, seed=0):
    return 10 ** np.random.default_rng(seed).uniform(low, high, 50_000)


def either_sign(values):
    return np.concatenate([values, np.negative(values)])


@pytest.mark.parametrize(
    ("name", "ulps", "x"),
    [
        ("exp", 1.5, either_sign(spread(-20, 3))),
        ("expm1", 2.5, either_sign(spread(-20, 3))),
        ("tanh", 3, either_sign(spread(-20, 3))),
        ("sinh", 4, either_sign(spread(-20, 3))),
        ("cosh", 4, either_sign(spread(-20, 3))),
        ("atan", 3, either_sign(spread(-20, 20))),
        ("floor", 0, either_sign(spread(-3, 17))),
        ("log10", 1, spread(-323, 308)),
        ("log10", 0.5, 10.0 ** np.arange(23)),
        ("log", 2, spread(-323, 308)),
        ("log", 2, 1 + either_sign(spread(-16, -0.1))),
        ("sin", 2, either_sign(spread(-20, 13))),
        ("cos", 2, either_sign(spread(-20, 13))),
        ("sin", 2, np.arange(100_000) * np.pi / 2),
        ("cos", 2, np.arange(100_000) * np.pi / 2),
    ],
)
def test_ordinary_arguments(name, ulps, x):
    assert_within_ulps(name, ulps, x)


@pytest.mark.parametrize("name", NAMES[:-1])
def test_edge_arguments(name):
    edges = [x for x in EDGES if x != HUGE or name not in ("sin", "cos")]
    assert_within_ulps(name, 3, either_sign([*edges, np.nan]))


def test_an_angle_too_large_to_resolve_gives_nan():
    assert np.isnan([computed(name, [1e15, -HUGE]) for name in ("sin", "cos")]).all()


def test_ordinary_powers():
    assert_within_ulps("power", 3, either_sign(spread(-30, 30)), either_sign(spread(-3, 1, 1)))
    assert_within_ulps("power", 3, spread(-323, 308), spread(-3, 0, 1))


def test_edge_powers():
    bases = [*either_sign(EDGES[1:]), 0.0, np.nan]
    exponents = either_sign([0.0, 0.5, 1.0, 2.0, 3.0, 2.5, 1e300, np.inf, np.nan])
    assert_within_ulps("power", 3, *(grid.ravel() for grid in np.meshgrid(bases, exponents)))
