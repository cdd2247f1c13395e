"""However a study of any kind is cut up or grown, its numbers are the same."""

from dataclasses import replace
from pathlib import Path

import pytest
from projects import STUDIES, assert_same_bits
from running import between
from stages import plan_of, stored

import ecosweep
from ecosweep.pipeline.in_memory import dataset_of
from ecosweep.studies.prepare import prepare

FLUXES = {"model": "open_lotka_volterra", "sweep": {"by": [0.3, 0.1, 0.2], "bx": [-0.1, 0.1]}}
NOISY = FLUXES | {"noise": {"k1": 0.3}, "dt": 0.05, "replicates": 1100}
CASES = {
    "trajectories": FLUXES | {"kind": "trajectories", "time": 20, "samples": 21},
    "regimes": FLUXES
    | {"kind": "regimes", "sweep": {"by": between(-2, 2, 9), "bx": [1, -1, 0, 2]}},
    "basins of a grid": FLUXES
    | {
        "kind": "basins",
        "parameters": {"bx": -0.1},
        "time": 2000,
        "sweep": {"by": [0.3, 0.4], "X": between(0.1, 4, 7), "Y": between(0.1, 4, 6)},
    },
    "basins of a sample": FLUXES
    | {"kind": "basins", "time": 2000, "starts": {"samples": 40, "box": {"X": [0, 4]}}},
    "orbits": FLUXES | {"kind": "orbits", "transient": 20, "keep": 30},
    "noise": NOISY | {"kind": "noise", "time": 4, "samples": 9},
    "spectrum": NOISY
    | {"kind": "spectrum", "time": 40, "burn_in": 5, "sample_interval": 0.5, "segment": 20},
    "gillespie": {
        "kind": "gillespie",
        "model": "kalnins_equations",
        "sweep": {"d": [1.4, 1.2], "a": [0.04, 0.5]},
        "time": 3,
        "samples": 7,
        "replicates": 1100,
    },
}
every_kind = pytest.mark.parametrize("study", CASES.values(), ids=CASES)


@every_kind
def test_shards_and_threads(study, tmp_path):
    assert_same_bits(stored(study, tmp_path, shards=7, threads=2), ecosweep.run_study(study))


@every_kind
def test_the_smallest_chunks(study):
    prepared = prepare(study, Path(), 0)
    finest = replace(prepared.cost, seconds=1e6, lane_cells=1)
    assert_same_bits(dataset_of(prepared.study, finest), ecosweep.run_study(study))


@every_kind
def test_growing_and_shrinking(study, tmp_path):
    name, values = next((n, v) for n, v in study["sweep"].items() if isinstance(v, list))
    smaller = study | {"sweep": study["sweep"] | {name: values[1:]}}
    if "replicates" in study:
        smaller["replicates"] = 600
    first = stored(smaller, tmp_path)
    earlier = plan_of(smaller, tmp_path).shards
    assert earlier.keys() < plan_of(study, tmp_path).shards.keys()
    assert_same_bits(stored(study, tmp_path), ecosweep.run_study(study))
    assert_same_bits(stored(smaller, tmp_path), first)


def test_the_sample_paths_of_a_very_small_ensemble_grow_with_it(tmp_path):
    few = STUDIES["noisy"] | {"model": "open_lotka_volterra", "noise": {"k1": "A"}}
    stored(few | {"replicates": 2}, tmp_path)
    assert_same_bits(stored(few, tmp_path), ecosweep.run_study(few))
