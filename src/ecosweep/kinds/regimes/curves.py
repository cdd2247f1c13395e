"""The curves of bifurcations in each map, as a row for each point on them."""

import numpy as np

from ecosweep.arrays import Arrays, count, join, select
from ecosweep.dynamics.curves import trace_curves
from ecosweep.dynamics.curves.defining import Plane
from ecosweep.engine.study import Study
from ecosweep.kinds.regimes.spec import CurveSpec
from ecosweep.kinds.regimes.states import bifurcations

LINES = 12  # in each direction, on which curves are looked for


def compute(study: Study[CurveSpec], cells: Arrays, replicates: range) -> Arrays:
    return join([_in_map(study, select(cells, [number])) for number in range(count(cells))])


def _in_map(study: Study[CurveSpec], cell: Arrays) -> Arrays:
    scans = {name: np.array(study.spec.scans[name]) for name in sorted(study.spec.scans)}
    ends = {name: [scan[0], scan[-1]] for name, scan in scans.items()}
    plane = Plane(study.model, ends, [name in study.spec.logarithmic for name in scans], cell)
    # Off the round values, at which curves tend to cross or to end.
    places = np.clip((np.arange(LINES) + np.sqrt(0.005)) / (LINES - 0.9), 0, 1)
    lines = plane.cells(np.array([places, places])) | {"": np.arange(float(LINES))}
    seeds = join([bifurcations(study.model, name, scan, lines) for name, scan in scans.items()])
    found = trace_curves(plane, seeds)

    # A point of codimension two is a curve of its own, with the number 0.
    traced = [*((0, each) for each in found.special), *enumerate(found.curves, 1)]
    rows = [
        np.c_[np.tile([number, each.sort], (len(each.points), 1)), each.points]
        for number, each in traced
    ]
    table = np.concatenate([np.empty((0, 4 + len(study.order))), *rows])[None]
    numbers: Arrays = {
        "curve": table[..., 0].astype(np.int32),
        "type": table[..., 1].astype(np.int8),
    }
    return numbers | {"place": table[..., 2:4], "state": table[..., 4:]}
