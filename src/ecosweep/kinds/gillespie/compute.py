import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.engine.study import Study
from ecosweep.kernels.stochastic import Block
from ecosweep.kinds.gillespie.spec import COMPUTED, GillespieSpec
from ecosweep.kinds.stochastic.ensembles import Ensemble
from ecosweep.kinds.stochastic.simulation import Simulation


def compute(study: Study[GillespieSpec], cells: Arrays, replicates: range) -> Arrays:
    simulation = Simulation.exact(study, cells, study.spec.kick, study.spec.max_events)
    return Ensemble(study, cells, simulation).run(COMPUTED, replicates, _describe)


def _describe(block: Block, by_batch: Array) -> Arrays:
    return {
        "outcome": np.asarray(block.outcome, np.int8),
        "end_time": np.asarray(block.end_time),
        "events": np.asarray(block.events, np.int64),
    }
