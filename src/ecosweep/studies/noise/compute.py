import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.categories import Outcome
from ecosweep.kernels.stochastic import Block
from ecosweep.studies.ensembles import Ensemble
from ecosweep.studies.linearisation import linear_equation
from ecosweep.studies.study import Study


def compute(study: Study, cells: Arrays, replicates: range) -> Arrays:
    ensemble = Ensemble(study, cells)
    starts, values = ensemble.simulation.starts, ensemble.simulation.values
    linear = linear_equation(study.model, study.settings["noise"], ensemble.equilibrium, values)
    # Theory gives the distance from the equilibrium, so it has no msd about another centre.
    centred = np.isclose(ensemble.centre, ensemble.equilibrium, rtol=1e-12, atol=0).all(axis=0)
    offset = np.where(centred, starts - ensemble.centre, np.nan)
    return ensemble.run(replicates, _describe) | linear | {"offset": offset.T}


def _describe(block: Block, by_batch: Array) -> Arrays:
    return {"sum_by_batch": by_batch, "sum_diverged": np.sum(block.outcome == Outcome.UNBOUNDED)}
