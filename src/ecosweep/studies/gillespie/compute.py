import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.kernels.stochastic import Block
from ecosweep.studies.ensembles import Ensemble
from ecosweep.studies.study import Study


def compute(study: Study, cells: Arrays, replicates: range) -> Arrays:
    return Ensemble(study, cells).run(replicates, _describe)


def _describe(block: Block, by_batch: Array) -> Arrays:
    return {
        "each_outcome": np.asarray(block.outcome, np.int8),
        "each_end_time": np.asarray(block.end_time),
        "each_events": np.asarray(block.events, np.int64),
    }
