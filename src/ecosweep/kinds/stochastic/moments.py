"""What the kinds that run ensembles all store."""

import numpy as np

from ecosweep.arrays import Arrays
from ecosweep.engine.cells import sample_times
from ecosweep.engine.outputs import TIME, VARIABLE, Output, dimension
from ecosweep.engine.study import Study
from ecosweep.kinds.stochastic.spec import EnsembleSpec
from ecosweep.statistics.moments import summarise

ARRAYS = {
    **TIME,
    **VARIABLE,
    **dimension("path", "number of the replicate that is saved whole"),
    "state_mean": Output(("time", "variable"), "mean over the surviving paths"),
    "state_variance": Output(("time", "variable"), "variance over the surviving paths"),
    "msd": Output(("time",), "mean squared distance of the surviving paths from `centre`"),
    "msd_stderr": Output(("time",), "its standard error"),
    "centre": Output(("variable",), "coexistence equilibrium nearest the start, or else the start"),
    "survival": Output(("time",), "share of the paths that have not ended"),
    "survivors": Output(("time",), "their number"),
    "sample_paths": Output(("path", "time", "variable"), "the first replicates; NaN once ended"),
}
OBSERVABLE = {
    "": Output(("time",), "mean of the observable over the surviving paths"),
    "_stderr": Output(("time",), "standard error of the observable's mean"),
    "_variance": Output(("time",), "variance of the observable over the surviving paths"),
}


def coordinates(study: Study[EnsembleSpec]) -> Arrays:
    paths = min(study.spec.paths, study.replicates)
    return {"time": sample_times(study.spec), "path": np.arange(paths)}


def finish(study: Study[EnsembleSpec], arrays: Arrays) -> Arrays:
    count, mean, variance, stderr = summarise(arrays["moments"])
    states = slice(1, 1 + len(study.order))
    results = {
        "state_mean": mean[..., states],
        "state_variance": variance[..., states],
        "msd": mean[..., 0],
        "msd_stderr": stderr[..., 0],
        "centre": arrays["centre"],
        "survival": count[..., 0] / study.replicates,
        "survivors": count[..., 0].astype(np.int32),
        "sample_paths": np.moveaxis(arrays["sample_paths"], -1, 1),
    }
    for column, name in enumerate(sorted(study.spec.observables), states.stop):
        for ending, array in zip(OBSERVABLE, (mean, stderr, variance), strict=True):
            results[name + ending] = array[..., column]
    return results
