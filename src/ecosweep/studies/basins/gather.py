from collections.abc import Iterator

import numpy as np

from ecosweep.arrays import Array, Arrays, fit_to
from ecosweep.studies.basins import signatures
from ecosweep.studies.basins.attractors import Attractors, has_signature, sightings
from ecosweep.studies.basins.labels import assign_labels
from ecosweep.studies.basins.starts import sampled_starts
from ecosweep.studies.box import Box
from ecosweep.studies.cells import EVERYWHERE, Pieces, positions
from ecosweep.studies.study import Study


def gather(study: Study, pieces: Pieces) -> Iterator[tuple[Box, Arrays]]:
    """Read all pieces once to find and label the attractors, and again to label the starts."""
    parameters = Box.of({n: values for n, values in study.sweep.items() if n not in study.order})
    attractors = _survey(study, pieces, parameters)
    labels = assign_labels(attractors, parameters.shape)
    numbers = np.arange(1, labels.max(initial=0) + 1)
    sorts = np.zeros(len(numbers), np.int8)
    sorts[labels - 1] = attractors.fate
    yield EVERYWHERE, {"label": numbers, "attractor_fate": sorts}
    if sampled := study.settings["starts"]:
        starts = sampled_starts(study).T
        yield EVERYWHERE, {"start": np.arange(len(starts)), "start_state": starts}

    table = np.full((parameters.cells, len(numbers), attractors.signature.shape[1]), np.nan)
    table[attractors.cell, labels - 1] = attractors.signature
    names = (f"attractor_{part}" for part in ("mean", "minimum", "maximum", "point"))
    described = dict(zip(names, signatures.parts(table), strict=True))
    yield parameters, described | {"attractor_period": table[..., -1]}

    label_of_row = np.append(labels, -1).astype(np.int32)
    for box, arrays in pieces():
        fate, trap = arrays["fate"], arrays["trap"]
        cell = np.broadcast_to(positions(box, parameters)[:, None], fate.shape)
        signature = _signed(arrays)[1]
        attractor = label_of_row[attractors.reached(cell, fate, trap, signature)]
        by_start = {name: arrays[name] for name in ("fate", "doubt", "final_state", "fate_time")}
        by_start["attractor"] = attractor
        if sampled:
            yield box, by_start | {"shock": _shocks_by_label(arrays, attractor, len(numbers))}
        else:
            yield box, {name: array[:, 0] for name, array in by_start.items()}


def _survey(study: Study, pieces: Pieces, parameters: Box) -> Attractors:
    centres, seen = np.empty((parameters.cells, 0, len(study.order))), []
    for box, arrays in pieces("traps", "fate", "trap", "signature", "slot"):
        cell, traps = positions(box, parameters), arrays["traps"]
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
