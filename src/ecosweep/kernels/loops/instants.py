"""What happens to a path in an instant: events fire, and switches change sides or start to slide.

Each of these can bring on more of them, so they are taken in rounds until nothing changes. A path
that crosses a threshold first stands on it, so that `N == 5` and `N <= 5` have their moment.
"""

from math import inf

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import inlined, outlined
from ecosweep.kernels.lanes import (
    Lanes,
    flags,
    fma,
    full,
    load,
    maximum,
    minimum,
    rint,
    row_any,
    row_max,
    row_min,
    running_sum,
    stack,
    store,
    take,
    where,
)
from ecosweep.kernels.status import CROSSED, ESCAPED, PILED_UP, RUNNING, STALLED
from ecosweep.kernels.vecmath import sign

from .crossings import NOISE, speeds
from .field import balanced, rates
from .firing import after_events
from .model import (
    JUMPS,
    ROWS,
    SLIDES,
    STATES,
    SWITCHES,
    TANGENT,
    VARIABLES,
    conditions,
    excess_speeds,
    flows_above,
    flows_below,
    level_sizes,
    level_slopes,
    levels,
    onto_thresholds,
    stairs,
)
from .rows import (
    BASES,
    FIRED,
    FLOORS,
    HOLDS,
    HURRIED,
    LONGEST_WAIT,
    OFFSETS,
    SIDES,
    SLIDING,
    SLOPE,
    STATUS,
    WAIT,
    constants,
)
from .stepping import LARGEST, SMALLEST
from .tangents import renew_tangent

MOST_ROUNDS = 400
# Events pile up if one has come sooner so many times in a row, and within this share of its longest
# wait. Not much later, what it does is lost in rounding: a bouncing ball would fall through.
SOONER, HURRY = 3, 1e-5


@inlined
def fire(held: Array, setting: Array, t: Lanes, due: Lanes, delay: Lanes) -> None:
    x, fires = load(held, 0, ROWS), row_any(due)
    new = after_events(x, t, constants(held, setting), due, delay)
    x = where(fires, where(abs(new) < SMALLEST, 0.0, new), x)
    state = take(x, 0, VARIABLES)
    verdict = where(row_any(state != state), STALLED, RUNNING)
    verdict = where(row_any(abs(state) > LARGEST), ESCAPED, verdict)
    verdict = where(row_any(state < load(setting, FLOORS, VARIABLES)), CROSSED, verdict)
    store(held, 0, x)
    store(held, STATUS, where(fires, verdict, load(held, STATUS, 1)))


@inlined
def _turned_true(held: Array, t: Lanes, p: Lanes, lanes: Lanes) -> Lanes:
    """Return the events that are due, but end a path on which they pile up."""
    holds, before = conditions(load(held, 0, ROWS), t, p), load(held, HOLDS, JUMPS)
    store(held, HOLDS, where(lanes, holds, before))
    due = lanes & (holds > 0.0) & (before == 0.0)
    fired, longest = load(held, FIRED, JUMPS), load(held, LONGEST_WAIT, JUMPS)
    hurried, last, wait = load(held, HURRIED, JUMPS), load(held, WAIT, JUMPS), t - fired
    hurried = where(due, where(wait < last, hurried + 1.0, 0.0), hurried)
    longest = where(due, maximum(wait, longest), longest)
    store(held, FIRED, stack((where(due, t, fired), where(due, wait, last), longest, hurried)))
    piled = row_any(due & (hurried >= SOONER) & (wait < HURRY * longest))
    store(held, STATUS, where(piled, PILED_UP, load(held, STATUS, 1)))
    return due & ~piled


@inlined
def _read_sides(held: Array, t: Lanes, p: Lanes, known: Lanes, lanes: Lanes) -> tuple[Lanes, Lanes]:
    """Give a side to each switch whose level is not the ``known`` one. Return the levels, and
    those switches."""
    x, sides = load(held, 0, ROWS), load(held, SIDES, SWITCHES)
    level = levels(x, t, p)
    moved = lanes & (level == level) & ((level != known) | (sides != sides))
    climbed = where(moved & (stairs(x, t, p) > 0.0), rint(level), 0.0)
    store(held, BASES, load(held, BASES, SWITCHES) + climbed)
    store(held, SIDES, where(moved, sign(level - climbed), sides))
    for rows in (SLIDING, OFFSETS):
        store(held, rows, where(moved, 0.0, load(held, rows, SWITCHES)))
    return level - climbed, moved


@inlined
def _slide(held: Array, t: Lanes, p: Lanes, arrived: Lanes, lanes: Lanes) -> Lanes:
    """Start or end sliding on one threshold, as each bears on the others. Return that switch."""
    x, sliding = load(held, 0, ROWS), load(held, SLIDING, SWITCHES) > 0.0
    p = balanced(x, t, p)
    above, below, slow = flows_above(x, t, p), flows_below(x, t, p), excess_speeds(x, t, p) <= 0.0
    caught = arrived & ~sliding & (above <= 0.0) & (below >= 0.0) & (above < below) & slow
    released = sliding & ((above > 0.0) | (below < 0.0) | ~slow)
    changes = lanes & (caught | released)
    changes &= running_sum(where(changes, 1.0, 0.0)) == 1.0
    side = where(released & slow, where(above > 0.0, 1.0, -1.0), 0.0)
    level, noise = levels(x, t, p), NOISE * level_sizes(x, t, p)
    offset = where(side == 0.0, level, side * (minimum(side * level, 0.0) - noise))
    store(held, SIDES, where(changes, side, load(held, SIDES, SWITCHES)))
    store(held, SLIDING, where(sliding ^ changes, 1.0, 0.0))
    store(held, OFFSETS, where(changes, offset, load(held, OFFSETS, SWITCHES)))
    return changes


@inlined
def _delay(x: Lanes, speed: Lanes, t: Lanes, p: Lanes, crossing: Lanes) -> Lanes:
    """Return how much later a path beside this one, along its tangent, makes the crossing."""
    delays = -level_slopes(x, t, p, stack((take(x, STATES, STATES), 0.0))) / speed
    delays = where(crossing & (abs(delays) < inf), delays, 0.0)
    latest, earliest = row_max(delays), row_min(delays)
    return where(latest > -earliest, latest, earliest)


@inlined
def _carry_tangent(held: Array, slope: Lanes, time: Lanes) -> None:
    """Let the path beside this one run on for this ``time``. That before a crossing, and back
    again after it, is the saltation of the tangent (Aizerman and Gantmakher, 1958)."""
    tangent = load(held, STATES, STATES)
    carried = fma(take(slope, 0, STATES), time, tangent)
    carried = where(abs(carried) < NOISE * abs(tangent), 0.0, carried)
    store(held, STATES, where(time == 0.0, tangent, carried))


@outlined
def react(
    held: Array, setting: Array, t: Lanes, lanes: Lanes, due: Lanes, left: Lanes, stops: Lanes
) -> None:
    """Fire the events that are ``due``, change the modes that the paths have ``left``, and see to
    all that follows. A path that ``stops`` exactly on a threshold stays on it for now."""
    x, p = load(held, 0, ROWS), constants(held, setting)
    slope, level, sides = rates(x, t, p), levels(x, t, p), load(held, SIDES, SWITCHES)
    speed, beyond = speeds(x, slope, t, p), level - load(held, OFFSETS, SWITCHES)
    arrived = lanes & left & (sides == sides) & (load(held, SLIDING, SWITCHES) == 0.0)
    onwards = where(stops | (speed != speed), 0.0, sign(speed))
    towards = where((level == 0.0) | (beyond == 0.0), onwards, sign(beyond))
    store(held, SIDES, where(arrived, 0.0, sides))
    store(held, OFFSETS, where(arrived, 0.0, load(held, OFFSETS, SWITCHES)))
    delay = full(0.0, 1)
    if TANGENT:
        delay = _delay(x, speed, t, p, arrived)
        _carry_tangent(held, slope, delay)

    busy = lanes
    for _ in range(MOST_ROUNDS):
        if JUMPS and flags(row_any(due)):
            fire(held, setting, t, due, delay)
        going = busy & (load(held, STATUS, 1) == RUNNING)
        level, moved = _read_sides(held, t, constants(held, setting), level, going)
        arrived = where(moved, level == 0.0, arrived)
        towards, busy = where(moved, 0.0, towards), row_any(moved)
        if JUMPS:
            due = _turned_true(held, t, constants(held, setting), going & ~busy)
            busy |= row_any(due)
        calm = going & ~busy
        passing = calm & arrived & (towards != 0.0)
        store(held, SIDES, where(passing, towards, load(held, SIDES, SWITCHES)))
        towards, busy = where(passing, 0.0, towards), busy | row_any(passing)
        if SLIDES:
            changed = _slide(held, t, constants(held, setting), arrived, calm)
            arrived, busy = arrived & ~changed, busy | row_any(changed)
        if not flags(busy):
            break
    store(held, STATUS, where(busy, PILED_UP, load(held, STATUS, 1)))

    p = constants(held, setting)
    if TANGENT:
        _carry_tangent(held, rates(load(held, 0, ROWS), t, p), -delay)
    if SLIDES:
        x = load(held, 0, ROWS)
        along = onto_thresholds(x, t, balanced(x, t, p))
        along = where(abs(along) < NOISE * abs(x), 0.0, along)
        store(held, 0, where(lanes & (abs(along) < inf), along, x))
    if TANGENT:
        renew_tangent(held, setting, lanes)
    store(held, SLOPE, rates(load(held, 0, ROWS), t, p))
