"""Where the solver of ordinary differential equations keeps what it knows of a path."""

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import inlined
from ecosweep.kernels.lanes import Lanes, load, stack

from .model import CONSTANTS, JUMPS, MODES, ROWS, STATES, SWITCHES

# What is kept of a path, after its state. Time is counted from the last stop, so that a late
# transient can still take very short steps. REACH is where a step that waits will end.
BEGIN, ELAPSED, STATUS, STEPS, STIFF_STEPS, STEP, REACH, OCTAVES, RESEEDED = range(ROWS, ROWS + 9)
SLOPE = RESEEDED + 1
# Of each switch. The first four are its modes. An offset is the level that stands for zero where
# sliding has left the path a rounding error beyond the threshold.
SIDES, BASES, SLIDING, WEIGHTS, OFFSETS = (SLOPE + ROWS + n * SWITCHES for n in range(5))
# Of each event: whether its condition holds, when it last fired, how long it had waited then and at
# most, and how often in a row it has come sooner.
HOLDS, FIRED, WAIT, LONGEST_WAIT, HURRIED = (OFFSETS + SWITCHES + n * JUMPS for n in range(5))
# The step to go on with after a crossing, and the crossings in a row that took no time.
RESUME, IDLE = HURRIED + JUMPS, HURRIED + JUMPS + 1

# What describes a path, after its constants.
FLOORS, SEED = CONSTANTS, CONSTANTS + ROWS
FIRST, END, SINCE, LONGEST, CLOCKS = range(SEED + STATES, SEED + STATES + 5)
FIXED = CONSTANTS - MODES


@inlined
def constants(held: Array, setting: Array) -> Lanes:
    """Return the ``p`` of the model's formulas, which begins with the modes of the switches."""
    if SWITCHES:
        return stack((load(held, SIDES, MODES), load(setting, MODES, FIXED)))
    return load(setting, 0, CONSTANTS)
