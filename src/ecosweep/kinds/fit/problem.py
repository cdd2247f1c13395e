"""One cell of a study, as a likelihood to maximise."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.engine.study import Study
from ecosweep.kernels.sampling import Sampler
from ecosweep.kinds.fit.spec import FitSpec
from ecosweep.statistics.fitting.errors import LAWS
from ecosweep.statistics.fitting.likelihood import Likelihood
from ecosweep.statistics.fitting.ranges import Ranges

LIKELY, FARTHEST = 30, 1e6  # factors from the model's value, for a name that has no range
EARLY = 0.25  # of a season
ROUNDING = 8 * np.finfo(float).eps


@dataclass(frozen=True)
class Problem:
    likelihood: Likelihood  # whose columns are the study's variables
    given: Array  # the model's own values of the searched names
    rows: Array  # of each measurement, in the data


def problems(study: Study[FitSpec], cells: Arrays, tolerance: float) -> list[Problem]:
    swept = {name: cells[name] for name in study.sweep}
    listed = [dict(zip(swept, cell, strict=True)) for cell in zip(*swept.values(), strict=True)]
    return [_problem(study, cell, tolerance) for cell in listed or [{}]]


def model_times(spec: FitSpec, times: Array) -> Array:
    """A time that is an event's but for rounding must come after it, as 2000 + 1/12 − 2000."""
    elapsed = times - spec.start_time
    if spec.is_map and spec.interval:  # a census a few days early is still of its own season
        elapsed = np.floor(elapsed / spec.interval + EARLY) * spec.interval
    return np.asarray(elapsed + ROUNDING * (abs(spec.start_time) + elapsed) * (elapsed > 0))


def _problem(study: Study[FitSpec], cell: Mapping[str, float], tolerance: float) -> Problem:
    spec, values = study.spec, study.inputs["values"]
    model = replace(study, sweep=study.sweep | {name: [0.0] for name in spec.searched}).model
    outputs = [model.parse(spec.observables.get(name, name)) for name in study.variables]
    rows, columns = np.nonzero(~np.isnan(values.T))
    times, places = np.unique(study.inputs["times"][rows], return_inverse=True)
    groups = np.unique(columns * (not spec.shared_error), return_inverse=True)[1]
    given = _given(study, cell)
    ends = [_ends(spec.estimate[name], x) for name, x in zip(spec.searched, given, strict=True)]
    likelihood = Likelihood(
        Sampler(model, cell, spec.searched, outputs),
        Ranges(*np.transpose(ends, (1, 2, 0))),
        model_times(spec, times),
        places,
        columns,
        LAWS[spec.errors](values[columns, rows], groups),
        tolerance,
    )
    return Problem(likelihood, given, rows)


def _given(study: Study[FitSpec], cell: Mapping[str, float]) -> Array:
    """For the start of a variable that is measured, the data know better than the model."""
    model = study.model
    own = model.values(cell) | dict(zip(model.variables, model.starts(cell), strict=True))
    for name, column in zip(study.variables, study.inputs["values"], strict=True):
        telling = column[(column > 0) | ((column < 0) & (name in model.signed))]
        if name in model.variables and telling.size:
            own[name] = telling
    return np.nan_to_num([own[name][0] for name in study.spec.searched])


def _ends(written: list[float] | None, value: float) -> list[list[float]]:
    """Return the bounds, and the part between them that starts are drawn from."""
    if written:
        return [written, written]
    return [sorted([value / factor, value * factor]) for factor in (FARTHEST, LIKELY)]
