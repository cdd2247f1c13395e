"""What is measured of an ensemble, for the kinds that differ only in their simulator."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ecosweep.arrays import Array, Arrays, select
from ecosweep.categories import Outcome
from ecosweep.dynamics.equilibria import find_equilibria
from ecosweep.dynamics.forcing import analyse_forcing
from ecosweep.dynamics.linearisation import coexistence_near, stable_near
from ecosweep.engine.cells import numeric, sample_times
from ecosweep.engine.reducers import Declared, over_blocks
from ecosweep.engine.study import Study
from ecosweep.kernels.layout import from_lanes
from ecosweep.kernels.simulator import Block, Endings
from ecosweep.kernels.tally import BATCHES, Tally
from ecosweep.kinds.stochastic.long_run_sums import LongRunSums
from ecosweep.kinds.stochastic.simulation import Simulation
from ecosweep.kinds.stochastic.spec import FINAL_STATES, EnsembleSpec
from ecosweep.model.calculus import at_states
from ecosweep.model.functions import TIME, Expr
from ecosweep.model.model import Model

WINDOW = 512  # saved times in memory at once

# Adds a kind's own arrays, from a cell's number, its finished block and the sums by batch. It comes
# first, so it may still tell the block's endings further apart.
Describe = Callable[[int, Block, Array], Arrays]


@lru_cache(maxsize=8)
def _tally(model: Model, texts: tuple[str, ...]) -> tuple[Tally, list[Expr]]:
    observables = [model.parse(text) for text in texts]
    return Tally(model, observables), observables


class Ensemble:
    def __init__(self, study: Study[EnsembleSpec], cells: Arrays, simulation: Simulation) -> None:
        self.study, self.simulation, model = study, simulation, study.model
        self.times, starts = sample_times(study.spec), self.simulation.starts
        self.equilibrium = np.full_like(starts, np.nan)
        if model.stationary:
            found = find_equilibria(model, numeric(cells))
            self.equilibrium = coexistence_near(found, starts)
        self.centre = np.where(np.isnan(self.equilibrium), starts, self.equilibrium)
        if model.stationary and not model.nonnegative:
            # Variables that may pass zero can rest there, and linear theory still holds.
            stable = stable_near(model, found, starts)
            self.equilibrium = np.where(np.isnan(self.equilibrium), stable, self.equilibrium)
        self.forcing_period = np.zeros(simulation.count)
        if model.driven and model.flows:
            self.forcing_period = analyse_forcing(model, simulation.values, np.abs(starts)).period
        texts = tuple(text for _, text in sorted(study.observables.items()))
        self.tally, self.observables = _tally(model, texts)
        constants = self.tally.formulas.constants(self.simulation.values)
        self.tally_settings = np.concatenate([constants, self.centre])

    def run(self, declared: Declared, replicates: range, describe: Describe) -> Arrays:
        def of_block(block: range) -> Arrays:
            cells = [self._cell(cell, block, describe) for cell in range(self.simulation.count)]
            return {name: np.stack([cell[name] for cell in cells]) for name in cells[0]}

        merged = over_blocks(declared, of_block, replicates, self.study.block)
        return merged | {"centre": self.centre.T, "forcing_period": self.forcing_period}

    def _cell(self, cell: int, replicates: range, describe: Describe) -> Arrays:
        block, times, spec = self.simulation.block(cell, replicates), self.times, self.study.spec
        kept = len(range(replicates.start, min(replicates.stop, spec.paths)))
        moments = np.empty((len(times), 3, self.tally.size))
        by_batch = np.zeros((len(times), 2, BATCHES))
        paths = np.empty((len(times), len(block.start), kept))
        late = (
            None if spec.transient is None else LongRunSums(spec, replicates, self.tally.size - 1)
        )
        parts = [slice(first, first + WINDOW) for first in range(0, len(times), WINDOW)]
        windows = self.simulation.simulator.run(block, (times[part] for part in parts))
        for saved, part in zip(windows, parts, strict=True):
            self.tally(
                saved, times[part], self.tally_settings[:, cell], moments[part], by_batch[part]
            )
            if kept:
                paths[part] = from_lanes(saved.swapaxes(0, 1)[: -(-kept // saved.shape[-1])], kept)
            if late and (due := late.covers(times[part])).any():
                states = from_lanes(saved[due].swapaxes(0, 1), len(replicates)).swapaxes(0, 1)
                late.add(self._quantities(cell, states, times[part][due, None]), times[part][due])
        own = describe(cell, block, by_batch)
        measured = {"moments": moments, "sample_paths": paths, **(late.arrays() if late else {})}
        return measured | own | self._endings(cell, block.endings, replicates)

    def _quantities(self, cell: int, states: Array, times: Array) -> Array:
        if not self.observables:
            return states
        there = select(self.simulation.values, cell) | {TIME.name: times}
        return np.concatenate(
            [states, at_states(self.study.model, self.observables, states, there)]
        )

    def _endings(self, cell: int, endings: Endings, replicates: range) -> Arrays:
        final, simulation = self._quantities(cell, endings.state, endings.time), self.simulation
        sums = np.zeros((len(Outcome), len(endings.state) + 1, len(final) + 2))
        terms = np.vstack([np.ones(len(replicates)), endings.time, final]).T
        with np.errstate(all="ignore"):
            np.add.at(sums, (endings.outcome - 1, endings.variable + 1), terms)
        lost = simulation.lost(cell, endings.state[:, endings.outcome == Outcome.COMPLETED])
        if lost.any():  # what could never be there is not lost
            lost &= ~simulation.lost(cell, simulation.starts[:, [cell]])
        return {
            "outcome": endings.outcome,
            "end_time": endings.time,
            "final_values": final[:, : max(FINAL_STATES - replicates.start, 0)],
            "endings": sums,
            "lost": lost.sum(axis=1),
        }
