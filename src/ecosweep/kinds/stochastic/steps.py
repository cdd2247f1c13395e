"""What the fixed step of a stochastic equation does to its paths: measured, and counted."""

from dataclasses import replace

import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.categories import Outcome
from ecosweep.engine.cells import round_down
from ecosweep.kernels.layout import from_lanes
from ecosweep.kernels.simulator import Block
from ecosweep.kernels.stops import Grid
from ecosweep.kinds.stochastic.simulation import Simulation
from ecosweep.kinds.stochastic.spec import PAIRS
from ecosweep.statistics.paired_paths import paired_difference

CHECKPOINTS = 256
# The whole error over what halving the step changes: 2 at order 1, and 4/3 at order 2.
EXTRAPOLATION = {"euler": 2, "heun": 1.5}
SAFETY = 0.6  # of the limit, at which a shorter step aims
AFFORDABLE = 500_000  # steps in a path, up to which that step is tried in turn


def safe_steps(
    simulation: Simulation, replicates: range, limit: float, stationary_from: float | None = None
) -> Array:
    """Return a step that would do, for each cell in which `dt` errs by more than the ``limit``.

    The others get NaN. So does every cell unless these are its first ``replicates``.
    """
    found = np.full(simulation.count, np.nan)
    for cell in range(simulation.count if replicates.start == 0 else 0):
        block = simulation.block(cell, range(PAIRS))
        dt = float(block.options["dt"])
        while (error := _step_error(simulation, block, dt, stationary_from)) > limit:
            # Order 1 is the least that a scheme has. An error beyond all measure tells no more.
            found[cell] = dt = round_down(dt * SAFETY * limit / min(error, 2))
            if simulation.duration / dt > AFFORDABLE:
                break
    return found


def _step_error(simulation: Simulation, block: Block, dt: float, since: float | None) -> float:
    grid = Grid(block.stops, dt)
    steps = grid.locate(np.linspace(since or 0, simulation.duration, CHECKPOINTS))[0]
    times = grid.times(np.unique(np.maximum(steps, 1)))

    def paths(**options: str | float) -> Array:
        changed = replace(block, options={**block.options, **options})
        (saved,) = simulation.simulator.run(changed, [times])
        return from_lanes(saved.swapaxes(0, 1), PAIRS)

    pair = paths(dt=dt, increments="paired"), paths(dt=dt / 2, increments="halved")
    difference = paired_difference(*pair, stationary=since is not None)
    return difference * EXTRAPOLATION[str(block.options["scheme"])]


def at_zero(simulation: Simulation, block: Block) -> Arrays:
    """Count, by variable, the paths that it took below zero: truly, or by the step alone."""
    endings, size = block.endings, len(block.start)
    sort = np.zeros(endings.state.shape) if endings.overshot is None else endings.overshot
    ended = (endings.variable == np.arange(size)[:, None]) & (endings.outcome == Outcome.EXTINCT)
    # To stop at zero is what `absorb` asks for, and what a threshold there does.
    boundary, declared = block.options.get("boundary"), simulation.has_threshold[:, None]
    stopping = (boundary == "absorb") | (declared & (boundary != "reflect"))
    overshot = (sort > stopping) & (block.floors < 1e-290)[:, None]
    return {
        "below_zero": np.sum(ended & (sort == 0) & ~declared, axis=1),
        "overshot": overshot.sum(axis=1),
    }
