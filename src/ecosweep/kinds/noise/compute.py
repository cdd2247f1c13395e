import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.categories import Outcome
from ecosweep.dynamics.linearisation import linear_equation
from ecosweep.engine.study import Study
from ecosweep.kernels.stochastic import Block
from ecosweep.kinds.noise.spec import COMPUTED, NoiseSpec
from ecosweep.kinds.stochastic.ensembles import Ensemble
from ecosweep.kinds.stochastic.simulation import Simulation


def compute(study: Study[NoiseSpec], cells: Arrays, replicates: range) -> Arrays:
    ensemble = Ensemble(study, cells, Simulation.langevin(study, cells))
    starts, values = ensemble.simulation.starts, ensemble.simulation.values
    linear = linear_equation(study.model, study.spec.noise, ensemble.equilibrium, values)
    # Theory gives the distance from the equilibrium, so it has no msd about another centre.
    centred = np.isclose(ensemble.centre, ensemble.equilibrium, rtol=1e-12, atol=0).all(axis=0)
    offset = np.where(centred, starts - ensemble.centre, np.nan)
    return ensemble.run(COMPUTED, replicates, _describe) | linear | {"offset": offset.T}


def _describe(block: Block, by_batch: Array) -> Arrays:
    return {"by_batch": by_batch, "diverged": np.sum(block.outcome == Outcome.UNBOUNDED)}
