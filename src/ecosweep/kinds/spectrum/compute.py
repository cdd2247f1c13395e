import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.categories import Outcome
from ecosweep.dynamics.equilibria import find_equilibria
from ecosweep.dynamics.linearisation import linear_equation, stable_near
from ecosweep.engine.cells import numeric
from ecosweep.engine.reducers import over_blocks
from ecosweep.engine.study import Study
from ecosweep.kernels.layout import from_lanes
from ecosweep.kinds.spectrum.spec import COMPUTED, SpectrumSpec
from ecosweep.kinds.stochastic.simulation import Simulation
from ecosweep.statistics.welch import BATCHES, Segments


def compute(study: Study[SpectrumSpec], cells: Arrays, replicates: range) -> Arrays:
    model, spec, segments = study.model, study.spec, study.spec.segments
    if spec.method == "gillespie" and spec.max_events:
        simulation = Simulation.exact(study, cells, {}, spec.max_events)
    else:
        simulation = Simulation.langevin(study, cells)
    equilibrium = stable_near(model, find_equilibria(model, numeric(cells)), simulation.starts)
    # Taken off before transforming, so that a large mean costs the spectrum no digits.
    offset = np.where(np.isnan(equilibrium), simulation.starts, equilibrium)

    def of_block(block: range) -> Arrays:
        each = [
            _periodograms(simulation, cell, block, segments, offset[:, cell])
            for cell in range(simulation.count)
        ]
        return {name: np.stack([cell[name] for cell in each]) for name in each[0]}

    linear = linear_equation(model, study.spec.noise, equilibrium, simulation.values)
    described = {"equilibrium": equilibrium.T, "offset": offset.T}
    return over_blocks(COMPUTED, of_block, replicates, study.block) | linear | described


def _periodograms(
    simulation: Simulation, cell: int, replicates: range, segments: Segments, offset: Array
) -> Arrays:
    """Sum the periodograms by batch. A batch is a replicate, or part of one if they are few."""
    block, paths, window = simulation.block(cell, replicates), len(replicates), segments.window
    stretches = min(BATCHES // paths, segments.count)
    power = np.zeros((BATCHES, len(offset), segments.length // 2 + 1))
    lowest, counts = np.zeros((BATCHES, len(offset), 2)), np.zeros(BATCHES)
    recent = np.zeros((paths, len(offset), segments.length))
    halves = simulation.simulator.run(block, map(segments.times, range(segments.count + 1)))
    for index, saved in enumerate(halves, -1):
        recent[..., : len(saved)] = recent[..., len(saved) :]
        recent[..., len(saved) :] = from_lanes(saved.swapaxes(0, 1), paths).T - offset[:, None]
        if index == 0:
            first = recent[0].T + offset
        if index >= 0:
            whole = ~np.isnan(recent[:, 0]).any(axis=1)
            batch = np.flatnonzero(whole) + paths * (index * stretches // segments.count)
            transform = np.fft.rfft(recent[whole] * window)
            power[batch] += transform.real**2 + transform.imag**2
            lowest[batch] += transform[..., :2].real
            counts[batch] += 1
    survivors = np.sum(block.outcome == Outcome.COMPLETED)
    sums = {"power": power, "lowest": lowest, "segments": counts, "survivors": survivors}
    return sums | {"sample_path": first}
