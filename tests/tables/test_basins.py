import numpy as np
from pinning import assert_close, assert_warnings, pins
from scipy.stats import binom, entropy
from solved_models import CLIFF, RING, TORUS
from sweeps import between

# Starts with x below the edge go to (1, 2), and the others to (4, 2), which is labelled first.
BISTABLE = {
    "kind": "basins",
    "model": {
        "variables": {"y": 1, "x": 1},
        "parameters": {"edge": 2},
        "equations": {"y": "2 - y", "x": "(1 - x)*(x - edge)*(x - 4)"},
    },
}
EDGES = [1.8, 2.8]
GRID = BISTABLE | {"sweep": {"edge": EDGES, "x": between(0.25, 5, 20), "y": between(0.3, 3.9, 10)}}
SAMPLED = BISTABLE | {
    "sweep": {"edge": EDGES},
    "starts": {"samples": 256, "box": {"x": [0, 5], "y": [0, 4]}},
}
LORENZ = {
    "variables": {"x": 1, "y": 1, "z": 20},
    "equations": {"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8*z/3"},
    "nonnegative": False,
}


def one_start(model, **settings):
    name, value = next(iter(model["variables"].items()))
    return {"kind": "basins", "model": model, "sweep": {name: [value]}, **settings}


CYCLE, QUASIPERIODIC = one_start(RING, parameters={"w": 2, "mu": 4}), one_start(TORUS)


@pins("summary", "edge attractor starts fraction fraction_stderr minimal_shock", GRID)
def test_a_grid_is_split_at_the_edge(table):
    assert list(table["edge"]) == list(np.repeat(EDGES, 2))
    assert list(table["attractor"]) == [1, 2, 1, 2]
    x, y = np.meshgrid(np.linspace(0.25, 5, 20), np.linspace(0.3, 3.9, 10))
    for row, rest in zip(table.itertuples(), [4, 1, 4, 1], strict=True):
        inside = (x < row.edge) == (rest < row.edge)
        assert row.starts == inside.sum()
        assert_close(row.fraction, inside.mean())
        assert_close(row.fraction_stderr, binom.std(200, inside.mean()) / 200)
        assert_close(row.minimal_shock, np.hypot(x - rest, y - 2)[~inside].min())


@pins("summary", "basin_entropy boundary_entropy", GRID)
def test_only_the_boxes_on_the_edge_have_entropy(table):
    # One box in four is cut: into two and three columns of starts, or one and four.
    mixed = np.repeat([entropy([2, 3]), entropy([1, 4])], 2)
    assert_close(table["boundary_entropy"], mixed)
    assert_close(table["basin_entropy"], mixed / 4)


@pins("summary", "starts fraction fraction_stderr minimal_shock", SAMPLED)
def test_sampled_starts_find_the_areas_and_the_distance_to_the_edge(table):
    area = np.array([3.2, 1.8, 2.2, 2.8]) / 5
    stderr = binom.std(256, area) / 256
    assert (abs(table["fraction"] - area) < stderr).all()
    assert_close(table["starts"], 256 * table["fraction"])
    assert_close(table["fraction_stderr"], stderr, rtol=0.01)
    assert_close(table["minimal_shock"], [2.2, 0.8, 1.2, 1.8], rtol=0.01)


@pins(
    "summary",
    "fate attractor warning",
    one_start(RING, parameters={"mu": -1}),
    CYCLE,
    one_start(RING, parameters={"mu": 0, "a": 0}),
    QUASIPERIODIC,
    one_start(LORENZ),
    one_start(RING, extinction={"R": 2.5}),
    one_start(RING, parameters={"a": 0}),
    one_start(RING, time=0.1),
    one_start(RING) | {"sweep": {"R": [3]}},
    one_start(CLIFF),
)
def test_each_fate_is_named_and_each_doubt_explained(table):
    decided = ["equilibrium", "cycle", "neutral", "irregular", "irregular", "extinct", "unbounded"]
    assert list(table["fate"]) == decided + ["undecided"] * 3
    assert list(table["attractor"]) == [1, 1, -1, 1, 1] + [-1] * 5
    assert_warnings(table, [""] * 7 + ["out of time", "not strictly stable", "could not follow"])


@pins("attractors", "edge attractor variable attractor_mean", GRID)
def test_an_equilibrium_keeps_its_label_along_the_sweep(table):
    assert list(table["edge"]) == list(np.repeat(EDGES, 4))
    assert list(table["attractor"]) == [1, 1, 2, 2] * 2
    assert list(table["variable"]) == ["y", "x"] * 4
    assert set(table["fate"]) == {"equilibrium"}
    for column in ("attractor_mean", "attractor_minimum", "attractor_maximum"):
        assert_close(table[column], [2, 4, 2, 1] * 2)


@pins(
    "attractors",
    "fate attractor_mean attractor_minimum attractor_maximum attractor_period",
    CYCLE,
    QUASIPERIODIC,
)
def test_a_cycle_and_a_torus_have_their_known_extent(table):
    assert list(table["fate"]) == ["cycle"] * 2 + ["irregular"] * 3
    extent = table[["attractor_minimum", "attractor_mean", "attractor_maximum"]]
    assert_close(extent[:2], [[1, 3, 5], [3, 5, 7]], rtol=1e-5)
    assert_close(table["attractor_period"][:2], np.pi)
    # A torus is seen for 150 maxima or more, so its means are good to about one part in 150.
    assert_close(extent[2:], [[-2, 0, 2], [-2, 0, 2], [4, 5, 6]], atol=2 / 150)
