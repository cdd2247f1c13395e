"""The bifurcations on each line through the sweep."""

import numpy as np

from ecosweep.arrays import Arrays, blank, count, rank_in_group
from ecosweep.dynamics.bifurcations import find_bifurcations
from ecosweep.engine.study import Study
from ecosweep.kinds.regimes.spec import LineSpec


def compute(study: Study[LineSpec], cells: Arrays, replicates: range) -> Arrays:
    along, lines = study.spec.along, count(cells)
    numbered = cells | {"": np.arange(float(lines))}
    found = find_bifurcations(study.model, along, np.array(study.spec.scan), numbered)
    line = found[""].astype(np.intp)
    place = rank_in_group(line)
    columns = {
        "type": found["@type"].astype(np.int8),
        "value": found[along],
        "state": found["@state"],
        "angular_frequency": found["@frequency"],
    }
    by_line = {}
    for name, column in columns.items():
        shape = lines, place.max(initial=-1) + 1, *column.shape[1:]
        by_line[name] = np.full(shape, blank(column.dtype), column.dtype)
        by_line[name][line, place] = column
    return by_line
