import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.categories import Outcome
from ecosweep.dynamics.equilibria import find_equilibria
from ecosweep.dynamics.linearisation import linear_equation, stable_near
from ecosweep.engine.cells import numeric
from ecosweep.engine.reducers import over_blocks
from ecosweep.engine.study import Study
from ecosweep.kernels.layout import from_lanes
from ecosweep.kinds.spectrum.spec import COMPUTED, NOTABLE_BIAS, SpectrumSpec
from ecosweep.kinds.stochastic.simulation import ExactSimulation, LangevinSimulation, Simulation
from ecosweep.kinds.stochastic.steps import at_zero, safe_steps
from ecosweep.statistics.comoments import BATCHES, BatchSums, batch_numbers
from ecosweep.statistics.welch import Segments

TREND_SAMPLES = 64  # in half a segment


def compute(study: Study[SpectrumSpec], cells: Arrays, replicates: range) -> Arrays:
    model, spec, segments = study.model, study.spec, study.spec.segments
    duration = spec.burn_in + spec.time
    simulation: Simulation
    if spec.method == "gillespie" and spec.max_events:
        simulation = ExactSimulation(study, cells, duration, {}, spec.max_events)
        safe_dt = np.full(simulation.count, np.nan)
    else:
        simulation = LangevinSimulation(study, cells, duration)
        # The paths are stationary, so one segment shows the step's error as well as all would.
        first = LangevinSimulation(study, cells, spec.burn_in + spec.segment)
        safe_dt = safe_steps(first, replicates, NOTABLE_BIAS, spec.burn_in)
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
    described = {"equilibrium": equilibrium.T, "offset": offset.T, "safe_dt": safe_dt}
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
    trend, dead = BatchSums((len(offset), 2)), np.zeros(paths, bool)
    for index, saved in enumerate(halves, -1):
        states = from_lanes(saved.swapaxes(0, 1), paths)
        # A path that has lost a species of its equilibrium no longer fluctuates about that.
        dead |= simulation.lost(cell, states[-1])[offset > 0].any(axis=0)
        states = np.where(dead, np.nan, states)
        _note_trend(trend, states, segments, index + 1)
        recent[..., : len(saved)] = recent[..., len(saved) :]
        recent[..., len(saved) :] = states.T - offset[:, None]
        if index == 0:
            first = recent[0].T + offset
        if index >= 0:
            whole = ~np.isnan(recent[:, 0]).any(axis=1)
            batch = np.flatnonzero(whole) + paths * (index * stretches // segments.count)
            transform = np.fft.rfft(recent[whole] * window)
            power[batch] += transform.real**2 + transform.imag**2
            lowest[batch] += transform[..., :2].real
            counts[batch] += 1
    survivors = np.sum((block.endings.outcome == Outcome.COMPLETED) & ~dead)
    sums = {"power": power, "lowest": lowest, "segments": counts, "survivors": survivors}
    return sums | at_zero(simulation, block) | {"sample_path": first, "trend": trend.comoments()}


def _note_trend(trend: BatchSums, states: Array, segments: Segments, half: int) -> None:
    """``states`` has the shape (times, variables, paths). A few of the times are enough."""
    chosen = slice(None, None, max(len(states) // TREND_SAMPLES, 1))
    samples = np.stack(
        np.broadcast_arrays(states[chosen], segments.times(half)[chosen, None, None])
    )
    progress = (half + np.arange(len(states))[chosen] / len(states)) / (segments.count + 1)
    batch = batch_numbers(range(states.shape[2]), progress)
    trend.add(samples.transpose(2, 0, 1, 3), ~np.isnan(samples[0, :, 0]), batch)
