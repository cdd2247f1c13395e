import numpy as np

from ecosweep.engine.cells import EVERYWHERE
from ecosweep.engine.kind import Gathered
from ecosweep.engine.pieces import Pieces
from ecosweep.engine.study import Study
from ecosweep.kinds.observed.spec import ObservedSpec


def gather(study: Study[ObservedSpec], pieces: Pieces) -> Gathered:
    times, values = study.inputs["times"], study.inputs["values"]
    yield EVERYWHERE, {"time": times, "series": values.T}
    for region, arrays in pieces():
        labels = {"angular_frequency": arrays["angular_frequency"][0]}
        if "estimate" in arrays:
            labels["parameter"] = np.array(study.spec.estimate)
        yield EVERYWHERE, labels
        yield region, {name: array for name, array in arrays.items() if name not in labels}
