from functools import partial

import numpy as np

from ecosweep.arrays import Arrays, in_batches
from ecosweep.categories import Search
from ecosweep.engine.study import Study
from ecosweep.kinds.regimes.spec import RegimesSpec
from ecosweep.kinds.regimes.states import steady_states


def compute(study: Study[RegimesSpec], cells: Arrays, replicates: range) -> Arrays:
    return in_batches(partial(_classify, study), cells, max(2**17 >> len(study.order), 64))


def _classify(study: Study[RegimesSpec], cells: Arrays) -> Arrays:
    found = steady_states(study.model, cells)
    return {
        "regime": found.regime,
        "equilibria": found.points.T,
        "eigenvalue_real": found.real.T,
        "eigenvalue_imag": found.imag.T,
        "equilibrium_type": found.types.T,
        "search": np.where(found.exhaustive, np.int8(Search.EXHAUSTIVE), np.int8(Search.NUMERICAL)),
        "stable_states": (found.stable & study.model.admits(found.points)).sum(0, dtype=np.int16),
        "found": found.exists.sum(axis=0, dtype=np.int16),
    }
