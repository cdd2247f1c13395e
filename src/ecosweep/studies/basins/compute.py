from functools import partial

import numpy as np

from ecosweep.arrays import Array, Arrays, select
from ecosweep.model.model import names_in
from ecosweep.model.program import evaluate
from ecosweep.studies.basins.attractors import Attractors, has_signature, sightings
from ecosweep.studies.basins.fates import Fates, Landscape, decide
from ecosweep.studies.basins.shocks import smallest_shocks
from ecosweep.studies.basins.starts import sampled_starts
from ecosweep.studies.cells import count, in_batches
from ecosweep.studies.study import Study


def compute(study: Study, cells: Arrays, replicates: range) -> Arrays:
    if study.settings["starts"]:
        samples = study.settings["starts"]["samples"]
        return in_batches(partial(_sampled, study), cells, max(2**18 // samples, 1))
    return in_batches(partial(_gridded, study), cells, 2**16)


def _gridded(study: Study, cells: Arrays) -> Arrays:
    """Each cell is one start. Those that differ only in the start share a landscape."""
    model, code = study.model, np.zeros(count(cells), np.intp)
    parameters = {name: column for name, column in cells.items() if name not in model.start}
    first, cell = np.zeros(1, np.intp), code
    if varied := [column for column in parameters.values() if np.ptp(column)]:
        for column in varied:
            distinct, index = np.unique(column, return_inverse=True)
            code = np.unique(code * len(distinct) + index, return_inverse=True)[1]
        _, first, cell = np.unique(code, return_index=True, return_inverse=True)
    shared = select(parameters, first)
    # A swept start says nothing of size here, or a fate would depend on the grid around it.
    fixed = [0 if names_in([start]) & set(model.start) else start for start in model.start.values()]
    landscape = Landscape(study, shared, np.abs(evaluate(fixed, model.values(shared))))
    fates = decide(landscape, cell, model.starts(cells))
    return _by_cell(fates, 1) | {
        "traps": landscape.traps.centres.take(cell, axis=2).transpose(2, 0, 1)
    }


def _sampled(study: Study, cells: Arrays) -> Arrays:
    sampled, given = sampled_starts(study)[:, None], study.model.starts(cells)[:, :, None]
    starts = np.where(np.isnan(sampled), given, sampled)
    size, total, samples = starts.shape
    landscape = Landscape(study, cells, np.abs(starts).max(axis=2))
    cell = np.repeat(np.arange(total), samples)
    fates = decide(landscape, cell, starts.reshape(size, -1))
    centres = landscape.traps.centres.transpose(2, 0, 1)

    signed = has_signature(fates.fate, fates.trap)
    seen = (
        [sightings(cell[signed], fates.fate[signed], fates.signature[signed])]
        if signed.any()
        else []
    )
    attractors = Attractors.collect(centres, seen)
    reached = attractors.reached(cell, fates.fate, fates.trap, fates.signature).reshape(total, -1)
    shocks = smallest_shocks(landscape, attractors, starts, reached, fates.fate.reshape(total, -1))
    return _by_cell(fates, samples) | {"traps": centres} | _listed(attractors, reached, shocks)


def _by_cell(fates: Fates, samples: int) -> Arrays:
    arrays = {
        "fate": fates.fate,
        "doubt": fates.doubt,
        "trap": fates.trap,
        "final_state": fates.state.T,
        "fate_time": fates.time,
        "signature": fates.signature,
    }
    cells = len(fates.fate) // samples
    return {name: array.reshape(cells, samples, *array.shape[1:]) for name, array in arrays.items()}


def _listed(attractors: Attractors, reached: Array, shocks: Array) -> Arrays:
    """List each cell's shocks, each with a start that tells whose it is once labels are given."""
    rows, first = np.unique(reached, return_index=True)
    cell, witness = np.divmod(first[rows >= 0], reached.shape[1])
    order = np.argsort(cell, kind="stable")
    cell, witness, rows = cell[order], witness[order], rows[rows >= 0][order]
    slot = np.arange(len(cell)) - np.searchsorted(cell, cell)
    shape = len(reached), slot.max(initial=-1) + 1
    listed = {"witness": np.full(shape, -1), "shock": np.full((*shape, shocks.shape[1]), np.nan)}
    listed["witness"][cell, slot], listed["shock"][cell, slot] = witness, shocks[rows]
    return listed
