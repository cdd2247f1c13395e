"""Run many starts until each is trapped, collapses or escapes, or a budget of steps is spent.

Lanes go in bursts of steps. Between bursts, a lane that is done is refilled with the next start.
"""

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import compiled, inlined
from ecosweep.kernels.lanes import (
    ALL_LANES,
    Lanes,
    first_flagged,
    flags,
    fma,
    full,
    load,
    minimum,
    row_any,
    row_max,
    row_sum,
    stack,
    store,
    where,
)
from ecosweep.kernels.status import CROSSED, ESCAPED, FINISHED, PAUSED, RUNNING, STALLED, TRAPPED

from .model import CONSTANTS, ROWS, rates
from .stepping import cubic, first_step, has_stalled, locate_crossing, try_step

BURST = 4
NEAR_AN_END = 0.005  # of a step, where its cubic is a thousand times better than halfway

# What is kept of a path, after its state. The first five are handed back.
TIME, STATUS, TURNS, STIFF_STEPS, STEPS, STEP = range(ROWS, ROWS + 6)
# What describes a cell, after its constants.
FLOORS = CONSTANTS
CEILING, LIMIT, TRAPS = range(FLOORS + ROWS, FLOORS + ROWS + 3)
TRAP_ROWS = ROWS + ROWS * ROWS


@inlined
def _trap_holding(x: Lanes, setting: Array) -> Lanes:
    """Return the status for the ellipsoid |R·(x − centre)| < 1 that holds each lane, if any."""
    status = full(RUNNING, 1)
    for trap in range((len(setting) - TRAPS) // TRAP_ROWS):
        at = TRAPS + trap * TRAP_ROWS
        offset, square = x - load(setting, at, ROWS), full(0.0, 1)
        for axis in range(ROWS):
            along = row_sum(load(setting, at + (axis + 1) * ROWS, ROWS) * offset)
            square = fma(along, along, square)
        status = where(square < 1.0, TRAPPED + trap, status)
    return status


@inlined
def _burst(held: Array, setting: Array, tolerance: float, budget: int, work: Array) -> Lanes:
    """Advance the paths in ``held``, and return where they are done."""
    p, floors = load(setting, 0, CONSTANTS), load(setting, FLOORS, ROWS)
    limit = load(setting, LIMIT, 1)
    x, t, h = load(held, 0, ROWS), load(held, TIME, 1), load(held, STEP, 1)
    turns, stiff_steps = load(held, TURNS, 1), load(held, STIFF_STEPS, 1)
    slope = rates(x, t, p)
    h = where(h == 0.0, first_step(x, slope), h)
    new, new_slope, crossed = x, slope, h < 0.0
    for _ in range(BURST):
        h = minimum(h, limit - t)
        new, new_slope, accepted, next_h, stiff = try_step(
            x, slope, t, h, p, floors, tolerance, work
        )
        # A lane that crosses stays put and repeats the step, which is then at hand below.
        crossed = accepted & row_any(new < floors)
        moves = accepted & ~crossed
        turns = where(moves & row_any(slope * new_slope < 0.0), turns + 1.0, turns)
        stiff_steps = where(stiff, stiff_steps + 1.0, stiff_steps)
        x, slope, t = where(moves, new, x), where(moves, new_slope, slope), where(moves, t + h, t)
        h = where(crossed, h, next_h)

    if flags(crossed):
        fraction, landed = locate_crossing(cubic(x, slope, new, new_slope, h), floors)
        # A crossing well inside the step is only a rough guide, and the next step aims at it.
        h = where(crossed, fraction * h, h)
        crossed &= abs(fraction - 0.5) > 0.5 - NEAR_AN_END
        x, t = where(crossed, landed, x), where(crossed, t + h, t)

    steps = load(held, STEPS, 1) + BURST
    status = where(steps >= budget, PAUSED, RUNNING)
    status = where(has_stalled(h, t), STALLED, status)
    status = where(t >= limit * (1 - 1e-14), FINISHED, status)
    status = where(row_max(abs(x)) > load(setting, CEILING, 1), ESCAPED, status)
    trap = _trap_holding(x, setting)
    status = where(crossed, CROSSED, where(trap == RUNNING, status, trap))
    store(held, 0, stack((x, t, status, turns, stiff_steps, steps, h)))
    return status != RUNNING


@compiled
def settle(
    paths: Array,
    cell_of_path: Array,
    cells: Array,
    tolerance: float,
    budget: int,
    held: Array,
    setting: Array,
    occupants: Array,
    work: Array,
) -> None:
    """Advance each column of ``paths`` in place. The last four arguments are workspace."""
    done, busy, waiting = ALL_LANES, 0, 0
    while True:
        while done:
            lane, done = first_flagged(done)
            last = occupants[lane]
            if last >= 0:
                for row in range(STEP):
                    paths[row, last] = held[row, lane]
            if waiting == len(cell_of_path):
                busy &= ~(1 << lane)
                continue
            for row in range(STATUS):
                held[row, lane] = paths[row, waiting]
            for row in range(STATUS, STEP + 1):
                held[row, lane] = 0.0
            cell = cell_of_path[waiting]
            if last < 0 or cell_of_path[last] != cell:
                for row in range(cells.shape[1]):
                    setting[row, lane] = cells[cell, row]
            occupants[lane] = waiting
            busy |= 1 << lane
            waiting += 1
        if not busy:
            return
        done = flags(_burst(held, setting, tolerance, budget, work)) & busy
