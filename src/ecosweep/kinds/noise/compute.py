import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.dynamics.linearisation import linear_equation, stays_linear
from ecosweep.engine.study import Study
from ecosweep.kernels.simulator import Block
from ecosweep.kinds.noise.spec import COMPUTED, NOTABLE_STEP_ERROR, NoiseSpec
from ecosweep.kinds.stochastic.ensembles import Ensemble
from ecosweep.kinds.stochastic.simulation import LangevinSimulation, SeasonalSimulation
from ecosweep.kinds.stochastic.steps import at_zero, safe_steps


def compute(study: Study[NoiseSpec], cells: Arrays, replicates: range) -> Arrays:
    model, spec = study.model, study.spec
    simulation = (SeasonalSimulation if model.season else LangevinSimulation)(
        study, cells, spec.time
    )

    def describe(cell: int, block: Block, by_batch: Array) -> Arrays:
        return {"by_batch": by_batch} | at_zero(simulation, block)

    ensemble = Ensemble(study, cells, simulation)
    arrays, starts = ensemble.run(COMPUTED, replicates, describe), simulation.starts
    if model.season:
        unknown = np.full((simulation.count, len(starts), len(starts)), np.nan)
        linear = dict.fromkeys(("jacobian", "noise_covariance"), unknown)
        return arrays | linear | {"offset": unknown[:, 0], "safe_dt": unknown[:, 0, 0]}

    linear = linear_equation(model, spec.noise, ensemble.equilibrium, simulation.values)
    # Theory gives the distance from the equilibrium, so it has no msd about another centre.
    applies = np.isclose(ensemble.centre, ensemble.equilibrium, rtol=1e-12, atol=0).all(axis=0)
    applies &= stays_linear(model, simulation.values, linear["jacobian"], starts, ensemble.centre)
    offset = np.where(applies, starts - ensemble.centre, np.nan)
    safe_dt = safe_steps(simulation, replicates, NOTABLE_STEP_ERROR)
    return arrays | linear | {"offset": offset.T, "safe_dt": safe_dt}
