import numpy as np

from ecosweep.engine.cells import EVERYWHERE
from ecosweep.engine.kind import Gathered
from ecosweep.engine.pieces import Pieces
from ecosweep.engine.study import Study
from ecosweep.kinds.fit.spec import PROFILE_POINTS, FitSpec, ProfileSpec


def gather(study: Study[FitSpec], pieces: Pieces) -> Gathered:
    times = study.inputs["times"]
    labels = {
        "time": study.inputs["saved"],
        "measurement": np.arange(len(times)),
        "parameter": np.array(study.spec.parameters),
        "profile_point": np.arange(PROFILE_POINTS),
        "start_number": np.arange(study.replicates),
    }
    yield EVERYWHERE, labels | {"measurement_time": times, "series": study.inputs["values"].T}
    yield from pieces("start_log_likelihood")
    for _, region, arrays in pieces.of(ProfileSpec):
        yield region, arrays
