import numpy as np

from ecosweep.engine.cells import EVERYWHERE
from ecosweep.engine.kind import Gathered
from ecosweep.engine.pieces import Pieces
from ecosweep.engine.study import Study
from ecosweep.kinds.deterministic import long_run
from ecosweep.kinds.orbits.spec import OrbitsSpec


def gather(study: Study[OrbitsSpec], pieces: Pieces) -> Gathered:
    if study.spec.maxima_of:
        steps = max(arrays["length"].max() for _, arrays in pieces("length"))
    else:
        steps = int(study.spec.keep or 0)
    yield EVERYWHERE, {"step": np.arange(steps)}
    for region, arrays in pieces():
        del arrays["length"]
        yield region, long_run.finish(study, arrays)
