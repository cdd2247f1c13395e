"""A cell's numbers do not depend on the cells that are computed beside it."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from running import between
from zarr.storage import MemoryStore

from ecosweep.pipeline.gathering import Part, gather
from ecosweep.studies import stage_of
from ecosweep.studies.box import Box
from ecosweep.studies.cells import columns
from ecosweep.studies.prepare import prepare

IVLEV = {
    "variables": {"x": 1, "y": 1},
    "parameters": {"K": 3},
    "equations": {"x": "x*(1 - x/K) - y*(1 - exp(-x))", "y": "y*(1 - exp(-x)) - y/2"},
}
ENRICHED = {"model": "rosenzweig_macarthur", "sweep": {"K": between(0.5, 8, 7)}}
ALLEE = {"kind": "basins", "model": "allee_predator_prey"}
MORTALITIES = {"m": [0.5, 0.585, 0.59, 0.7, 1, 1.1]}
STUDIES = {
    "algebraic": {"kind": "regimes", "model": "hastings_powell", "sweep": {"b1": between(0, 6, 7)}},
    "numerical": {"kind": "regimes", "model": IVLEV, "sweep": ENRICHED["sweep"]},
    "trajectories": {"kind": "trajectories", "time": 300, **ENRICHED},
    "orbits": {"kind": "orbits", **ENRICHED},
    "grid": {**ALLEE, "sweep": {**MORTALITIES, "N": between(0, 1, 9), "P": between(0, 1, 5)}},
    "sampled": {
        **ALLEE,
        "sweep": MORTALITIES,
        "starts": {"samples": 64, "box": {"N": [0, 1], "P": [0, 1]}},
    },
}


def in_parts(study, parts):
    def part(box):
        arrays = stage_of(study.kind, "compute").compute(study, columns(box), range(1))
        return Part(box, box, lambda _, names: {name: arrays[name] for name in names or arrays})

    store = MemoryStore()
    gather(study, [part(box) for box in Box.whole(study).split(parts, 1)], store)
    return xr.open_zarr(store, chunks=None).load()


@pytest.mark.parametrize("written", STUDIES.values(), ids=STUDIES)
def test_any_split_gives_the_same_bits(written):
    study = prepare(written, Path(), 1).study
    whole, pieces = in_parts(study, 1), in_parts(study, 13)
    for name in whole.data_vars:
        np.testing.assert_array_equal(whole[name], pieces[name], err_msg=name)
