import numpy as np

from ecosweep.arrays import Array, Arrays, fit_to
from ecosweep.dynamics.basins import signatures
from ecosweep.dynamics.basins.attractors import Attractors, has_signature, sightings
from ecosweep.dynamics.basins.labels import assign_labels
from ecosweep.engine.cells import EVERYWHERE, positions
from ecosweep.engine.kind import Gathered
from ecosweep.engine.pieces import Pieces
from ecosweep.engine.region import Region
from ecosweep.engine.study import Study
from ecosweep.kinds.basins.spec import BasinsSpec
from ecosweep.statistics.halton import points_in_box


def gather(study: Study[BasinsSpec], pieces: Pieces) -> Gathered:
    """Read all pieces once to find and label the attractors, and again to label the starts."""
    parameters = Region.of({n: values for n, values in study.sweep.items() if n not in study.order})
    attractors = _survey(study, pieces, parameters)
    labels = assign_labels(attractors, parameters.shape)
    numbers = np.arange(1, labels.max(initial=0) + 1)
    sorts = np.zeros(len(numbers), np.int8)
    sorts[labels - 1] = attractors.fate
    yield EVERYWHERE, {"label": numbers, "attractor_fate": sorts}
    if sampled := study.spec.starts:
        starts = points_in_box(sampled["box"], study.variables, sampled["samples"], study.seed).T
        yield EVERYWHERE, {"start": np.arange(len(starts)), "start_state": starts}

    table = np.full((parameters.cells, len(numbers), attractors.signature.shape[1]), np.nan)
    table[attractors.cell, labels - 1] = attractors.signature
    names = (f"attractor_{part}" for part in ("mean", "minimum", "maximum", "point"))
    described = dict(zip(names, signatures.parts(table), strict=True))
    yield parameters, described | {"attractor_period": table[..., -1]}

    label_of_row = np.append(labels, -1).astype(np.int32)
    for region, arrays in pieces():
        fate, trap = arrays["fate"], arrays["trap"]
        cell = np.broadcast_to(positions(region, parameters)[:, None], fate.shape)
        signature = _signed(arrays)[1]
        attractor = label_of_row[attractors.reached(cell, fate, trap, signature)]
        by_start = {name: arrays[name] for name in ("fate", "doubt", "final_state", "fate_time")}
        by_start["attractor"] = attractor
        if sampled:
            yield region, by_start | {"shock": _shocks_by_label(arrays, attractor, len(numbers))}
        else:
            yield region, {name: array[:, 0] for name, array in by_start.items()}


def _survey(study: Study[BasinsSpec], pieces: Pieces, parameters: Region) -> Attractors:
    centres, seen = np.empty((parameters.cells, 0, len(study.order))), []
    for region, arrays in pieces("traps", "fate", "trap", "signature", "slot"):
        cell, traps = positions(region, parameters), arrays["traps"]
        shape = max(centres.shape[1], traps.shape[1]), len(study.order)
        centres = fit_to(centres, shape)
        centres[cell] = fit_to(traps, shape)
        (rows, starts), signature = _signed(arrays)
        if len(rows):
            seen.append(sightings(cell[rows], arrays["fate"][rows, starts], signature))
    return Attractors.collect(centres, seen)


def _signed(arrays: Arrays) -> tuple[tuple[Array, ...], Array]:
    """Return the indices of the starts that have a signature, and those signatures."""
    signed = np.nonzero(has_signature(arrays["fate"], arrays["trap"]))
    return signed, arrays["signature"][signed[0], arrays["slot"][signed]]


def _shocks_by_label(arrays: Arrays, attractor: Array, labels: int) -> Array:
    shocks = np.full((len(attractor), labels, arrays["shock"].shape[-1]), np.nan)
    for slot in range(arrays["shock"].shape[1]):
        label = np.where(arrays["slot"] == slot, attractor, 0).max(axis=1)
        shocks[label > 0, label[label > 0] - 1] = arrays["shock"][label > 0, slot]
    return shocks
