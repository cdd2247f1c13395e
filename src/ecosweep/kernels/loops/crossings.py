"""Finds where a step, taken with its switches locked, has passed a threshold or ceased to slide.

The place is read from the step's cubic, which is exact enough only near its ends. So a step with a
crossing well inside it is taken again, aimed just beyond that place.
"""

from math import inf

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import inlined
from ecosweep.kernels.lanes import (
    Lanes,
    flags,
    fma,
    full,
    load,
    minimum,
    rint,
    row_any,
    row_min,
    stack,
    store,
    take,
    where,
)
from ecosweep.kernels.vecmath import sign

from .field import balanced
from .model import (
    SLIDES,
    STATES,
    SWITCHES,
    flows_above,
    flows_below,
    level_sizes,
    level_slopes,
    levels,
    stairs,
    weights,
)
from .rows import BASES, OFFSETS, SIDES, SLIDING
from .stepping import cubic, value_at

NOISE = 1e-13  # of the terms of a level, or of the time: less may be rounding
SHALLOWEST = 1e-15  # of those terms: a dip that the state can still tell
OVERSHOOT, NEAR_THE_END = 1e-4, 5e-4  # of a step
ROUGH, FINE = 20, 34  # halvings that are enough to aim, and the rest of a float's digits
NEXT_STAIR = 0.95  # a step may not take a floor's argument this far from its base
STRAIGHT = 1e-3  # by which a weight may bend within a step, which sliding itself may not notice


@inlined
def departures(held: Array, x: Lanes, t: Lanes, p: Lanes) -> Lanes:
    """Mark the switches whose modes do not hold here."""
    level, sides = levels(x, t, p), load(held, SIDES, SWITCHES)
    beyond = level - load(held, OFFSETS, SWITCHES)
    left = (sides * beyond < 0.0) | ((sides == 0.0) & (abs(beyond) > 0.0))
    left |= (sides != sides) & (level == level)
    if SLIDES:
        sliding = load(held, SLIDING, SWITCHES) > 0.0
        if flags(row_any(sliding)):
            p = balanced(x, t, p)
            released = (flows_above(x, t, p) > 0.0) | (flows_below(x, t, p) < 0.0)
            left = (sliding & released) | (left & ~sliding)
    return left


@inlined
def speeds(x: Lanes, slope: Lanes, t: Lanes, p: Lanes) -> Lanes:
    return level_slopes(x, t, p, stack((take(slope, 0, STATES), 1.0)))


@inlined
def _weights(x: Lanes, t: Lanes, p: Lanes) -> Lanes:
    return weights(x, t, balanced(x, t, p))


@inlined
def _shortening(
    held: Array, ends: tuple[Lanes, ...], t: Lanes, h: Lanes, p: Lanes, began: Lanes
) -> Lanes:
    """Return the factor for a step that may hide a crossing between its ends, and else inf."""
    x, slope, new, new_slope = ends
    sides, offsets = load(held, SIDES, SWITCHES), load(held, OFFSETS, SWITCHES)
    level, noise = levels(new, t + h, p), SHALLOWEST * level_sizes(x, t, p)
    # A cubic has no more roots than its Bézier points have changes of sign.
    second = sides * (fma(h * (1 / 3), speeds(x, slope, t, p), began) - offsets)
    third = sides * (fma(h * (-1 / 3), speeds(new, new_slope, t + h, p), level) - offsets)
    stays = sides * (level - offsets) > 0.0
    dips = ((second < -noise) & (stays | (third > noise))) | ((third < -noise) & stays)
    dips &= abs(second + third) < inf
    if SLIDES:
        sliding = load(held, SLIDING, SWITCHES) > 0.0
        if flags(row_any(sliding)):
            middle = value_at(cubic(x, slope, new, new_slope, h), full(0.5, 1))
            chord = 0.5 * (_weights(x, t, p) + _weights(new, t + h, p))
            dips |= sliding & (abs(_weights(middle, fma(h, 0.5, t), p) - chord) > STRAIGHT)
    factors = where(dips & (h > NOISE * t), 0.5, inf)
    too_far = stays & (stairs(x, t, p) * abs(level) > NEXT_STAIR)
    return row_min(where(too_far, (0.9 - abs(began)) / abs(level - began), factors))


@inlined
def survey(
    held: Array, ends: tuple[Lanes, ...], t: Lanes, h: Lanes, end: Lanes, p: Lanes, asked: Lanes
) -> tuple[Lanes, ...]:
    """Return the step to try instead, or inf. Where there is none, return also the fraction of
    this one at which a mode has just ceased to hold, or inf, and the switches concerned."""
    x, slope, new, new_slope = ends
    began = levels(x, t, p)
    factor, left = _shortening(held, ends, t, h, p, began), departures(held, new, end, p)
    # A step may also end on a threshold exactly, as it does on a saved time.
    left |= (levels(new, end, p) == 0.0) & (began * load(held, SIDES, SWITCHES) > 0.0)
    crosses, after = asked & row_any(left), full(1.0, 1)
    if flags(crosses):
        curve, width = cubic(x, slope, new, new_slope, h), 1.0
        for halving in range(ROUGH + FINE):
            if halving == ROUGH:
                near = (after > 1 - NEAR_THE_END) | (after <= width) | (after * h <= NOISE * t)
                factor = minimum(where(crosses & ~near, after * (1 + OVERSHOOT), inf), factor)
                if not flags(crosses & (factor == inf)):
                    break
            width *= 0.5
            middle = after - width
            there = departures(held, value_at(curve, middle), minimum(fma(middle, h, t), end), p)
            left = where(row_any(there), there, left)
            after = where(row_any(there), middle, after)
    return where(asked, factor * h, inf), where(crosses & (factor == inf), after, inf), left


@inlined
def keep_up(held: Array, x: Lanes, t: Lanes, p: Lanes, taken: Lanes) -> None:
    """After a step: give each floor its nearest stair, and drop offsets that are left behind."""
    level, sides = levels(x, t, p), load(held, SIDES, SWITCHES)
    clear = taken & (sides * level > NOISE * level_sizes(x, t, p))
    store(held, OFFSETS, where(clear, 0.0, load(held, OFFSETS, SWITCHES)))
    climbed = where(clear & (stairs(x, t, p) > 0.0), rint(level), 0.0)
    store(held, BASES, load(held, BASES, SWITCHES) + climbed)
    store(held, SIDES, where(climbed == 0.0, sides, sign(level - climbed)))
