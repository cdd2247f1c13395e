"""The bifurcations on each line through the sweep."""

import numpy as np

from ecosweep.arrays import Arrays, blank, count, rank_in_group, select
from ecosweep.categories import Bifurcation
from ecosweep.dynamics.equilibria.thresholds import on_a_threshold
from ecosweep.dynamics.normal_forms import hopf_form
from ecosweep.engine.study import Study
from ecosweep.kinds.regimes.spec import LineSpec
from ecosweep.kinds.regimes.states import bifurcations
from ecosweep.model.model import Model


def compute(study: Study[LineSpec], cells: Arrays, replicates: range) -> Arrays:
    along, lines = study.spec.along, count(cells)
    numbered = cells | {"": np.arange(float(lines))}
    found = bifurcations(study.model, along, np.array(study.spec.scan), numbered)
    line = found[""].astype(np.intp)
    place = rank_in_group(line)
    columns = {
        "type": found["@type"].astype(np.int8),
        "value": found[along],
        "state": found["@state"],
        "angular_frequency": found["@frequency"],
        **_criticality(study.model, found),
    }
    by_line = {}
    for name, column in columns.items():
        shape = lines, place.max(initial=-1) + 1, *column.shape[1:]
        by_line[name] = np.full(shape, blank(column.dtype), column.dtype)
        by_line[name][line, place] = column
    return by_line


def _criticality(model: Model, found: Arrays) -> Arrays:
    """It is unknown for a pseudo-equilibrium, whose rates are not the model's own."""
    coefficients, words = np.full(len(found[""]), np.nan), np.zeros(len(found[""]), np.int8)
    values, states = model.values({n: found[n] for n in found if "@" not in n}), found["@state"].T
    smooth = ~on_a_threshold(model, states, values)
    for row in np.flatnonzero((found["@type"] == Bifurcation.HOPF) & smooth):
        with np.errstate(all="ignore"):
            hopf = hopf_form(model, states[:, row], select(values, row), found["@frequency"][row])
        coefficients[row], words[row] = hopf.lyapunov_coefficient, hopf.criticality
    return {"lyapunov_coefficient": coefficients, "criticality": words}
