"""Moments of an ensemble at the saved times, for the kinds that differ only in their simulator."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.dynamics.equilibria import find_equilibria
from ecosweep.dynamics.linearisation import coexistence_near, stable_near
from ecosweep.engine.cells import numeric, sample_times
from ecosweep.engine.reducers import Declared, over_blocks
from ecosweep.engine.study import Study
from ecosweep.kernels.layout import from_lanes
from ecosweep.kernels.stochastic import BATCHES, Block, Tally
from ecosweep.kinds.stochastic.simulation import Simulation
from ecosweep.kinds.stochastic.spec import EnsembleSpec
from ecosweep.model.model import Model

WINDOW = 512  # saved times in memory at once


@lru_cache(maxsize=8)
def _tally(model: Model, observables: tuple[str, ...]) -> Tally:
    return Tally(model, [model.parse(text) for text in observables])


class Ensemble:
    def __init__(self, study: Study[EnsembleSpec], cells: Arrays, simulation: Simulation) -> None:
        self.study, self.simulation = study, simulation
        self.times, starts = sample_times(study.spec), self.simulation.starts
        self.equilibrium = np.full_like(starts, np.nan)
        if not study.model.forced:
            found = find_equilibria(study.model, numeric(cells))
            self.equilibrium = coexistence_near(found, starts)
        self.centre = np.where(np.isnan(self.equilibrium), starts, self.equilibrium)
        if not (study.model.forced or study.model.nonnegative):
            # Variables that may pass zero can rest there, and linear theory still holds.
            stable = stable_near(study.model, found, starts)
            self.equilibrium = np.where(np.isnan(self.equilibrium), stable, self.equilibrium)
        observables = study.spec.observables
        self.tally = _tally(study.model, tuple(observables[name] for name in sorted(observables)))
        constants = self.tally.formulas.constants(self.simulation.values)
        self.tally_settings = np.concatenate([constants, self.centre])

    def run(
        self, declared: Declared, replicates: range, describe: Callable[[Block, Array], Arrays]
    ) -> Arrays:
        """``describe`` adds a kind's own arrays, from a finished block and its sums by batch."""

        def of_block(block: range) -> Arrays:
            cells = [self._cell(cell, block, describe) for cell in range(self.simulation.count)]
            return {name: np.stack([cell[name] for cell in cells]) for name in cells[0]}

        merged = over_blocks(declared, of_block, replicates, self.study.block)
        return merged | {"centre": self.centre.T}

    def _cell(self, cell: int, replicates: range, describe: Callable[..., Arrays]) -> Arrays:
        block, times = self.simulation.block(cell, replicates), self.times
        kept = len(range(replicates.start, min(replicates.stop, self.study.spec.paths)))
        moments = np.empty((len(times), 3, self.tally.size))
        by_batch = np.zeros((len(times), 2, BATCHES))
        paths = np.empty((len(times), len(block.start), kept))
        parts = [slice(first, first + WINDOW) for first in range(0, len(times), WINDOW)]
        windows = self.simulation.simulator.run(block, (times[part] for part in parts))
        for saved, part in zip(windows, parts, strict=True):
            self.tally(
                saved, times[part], self.tally_settings[:, cell], moments[part], by_batch[part]
            )
            if kept:
                paths[part] = from_lanes(saved.swapaxes(0, 1)[: -(-kept // saved.shape[-1])], kept)
        return {"moments": moments, "sample_paths": paths} | describe(block, by_batch)
