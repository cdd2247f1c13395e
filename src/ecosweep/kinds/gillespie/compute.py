from dataclasses import replace
from functools import partial

import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.categories import Outcome
from ecosweep.dynamics.linearisation import cycle_times
from ecosweep.engine.study import Study
from ecosweep.kernels.simulator import Block
from ecosweep.kinds.gillespie.spec import COMPUTED, GillespieSpec
from ecosweep.kinds.stochastic.ensembles import Ensemble
from ecosweep.kinds.stochastic.simulation import ExactSimulation


def compute(study: Study[GillespieSpec], cells: Arrays, replicates: range) -> Arrays:
    spec = study.spec
    simulation = ExactSimulation(study, cells, spec.time, spec.kick, spec.max_events)
    ensemble = Ensemble(study, cells, simulation)
    arrays = ensemble.run(COMPUTED, replicates, partial(_describe, simulation))
    forcing = np.where(ensemble.forcing_period > 0, ensemble.forcing_period, np.inf)
    cycle = cycle_times(study.model, simulation.values, ensemble.centre)
    rounded = np.where(simulation.counts.rounded, simulation.starts, np.nan)
    return arrays | {"shortest_cycle": np.minimum(cycle, forcing), "rounded_start": rounded.T}


def _describe(simulation: ExactSimulation, cell: int, block: Block, by_batch: Array) -> Arrays:
    """Tell an overdrawn count from extinction, and note the reactions that overdraw.

    With a threshold the path has died out all the same. That is a fault of the model only if its
    counts are whole, as the last fraction of an individual has to go somehow.
    """
    endings, counts, model = block.endings, simulation.counts, simulation.model
    assert endings.events is not None and endings.reaction is not None
    negative = (endings.state < 0) & (model.populations & ~counts.kicked[:, cell])[:, None]
    negative &= endings.reaction >= 0  # an event may take all that there is, and more
    unforeseen = negative & ~simulation.has_threshold[:, None]
    overdrawn = unforeseen.any(axis=0)
    block.endings = replace(
        endings,
        outcome=np.where(overdrawn, np.int8(Outcome.OVERDRAWN), endings.outcome),
        variable=np.where(overdrawn, unforeseen.argmax(axis=0), endings.variable),
    )
    variable, path = np.nonzero(unforeseen | (negative & counts.whole[:, [cell]]))
    blamed = np.zeros((len(model.reactions), len(block.start)), np.int64)
    np.add.at(blamed, (endings.reaction[path], variable), 1)
    return {"events": endings.events, "overdrawn": blamed}
