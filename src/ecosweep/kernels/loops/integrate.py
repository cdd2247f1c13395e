"""Integrate paths through evenly spaced times, and through the resets of a seasonal model.

From the first of these times it also keeps each variable's extremes, integral and latest maxima.
A tangent, if there is one, is rescaled by powers of two, which are exact and easy to count.
"""

from math import inf, nan

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import compiled, inlined
from ecosweep.kernels.lanes import (
    WIDTH,
    Lanes,
    as_bits,
    as_float,
    first_flagged,
    flags,
    fma,
    full,
    load,
    maximum,
    minimum,
    row_any,
    row_max,
    row_sum,
    sqrt,
    stack,
    store,
    take,
    where,
)
from ecosweep.kernels.status import CROSSED, ESCAPED, PAUSED, RUNNING, STALLED, TOO_STIFF

from .model import CONSTANTS, ROWS, SEASONAL, STATES, TANGENT, VARIABLES, rates, reset
from .stepping import cubic, first_step, has_stalled, locate_crossing, try_step, value_at

LARGEST = 1e150
MOST_STIFF_STEPS = 50_000

# What is kept of a path, after its state.
TIME, STATUS, OCTAVES, STEPS, STIFF_STEPS, STEP, LOW = range(ROWS, ROWS + 7)
HIGH, AREA, TROUGH = (LOW + VARIABLES * block for block in (1, 2, 3))
# What describes a path, after its constants.
FLOORS = CONSTANTS
FIRST, INTERVAL, SEASON = range(FLOORS + ROWS, FLOORS + ROWS + 3)
SAVED_ROWS = VARIABLES + 2


@inlined
def _area(curve: tuple[Lanes, ...], h: Lanes, fraction: Lanes) -> Lanes:
    mean = value_at(
        (curve[0], curve[1] * (1 / 2), curve[2] * (1 / 3), curve[3] * (1 / 4)), fraction
    )
    return h * fraction * mean


@inlined
def _widen(held: Array, mask: Lanes, values: Lanes) -> None:
    low, high = load(held, LOW, VARIABLES), load(held, HIGH, VARIABLES)
    trough = load(held, TROUGH, VARIABLES)
    store(held, LOW, where(mask, minimum(values, low), low))
    store(held, HIGH, where(mask, maximum(values, high), high))
    store(held, TROUGH, where(mask, minimum(values, trough), trough))


@inlined
def _note_turns(
    held: Array,
    curve: tuple[Lanes, ...],
    turning: Lanes,
    t: Lanes,
    h: Lanes,
    peaks: Array,
    work: Array,
) -> None:
    """Take in the extremes within a step. ``peaks[lane, variable]`` is a ring of the maxima, each
    as time, integral and state, after a first row that counts them."""
    _, a, b, c = curve
    root = sqrt(maximum(b * b - 3.0 * a * c, 0.0))
    fraction = minimum(maximum(a / (where(a > 0.0, root, -root) - b), 0.0), 1.0)
    extreme = value_at(curve, fraction)
    _widen(held, turning, extreme)
    ring = peaks.shape[2] - 1
    if not ring:
        return
    # A rise that the solver's own error could make is no maximum.
    trough = load(held, TROUGH, VARIABLES)
    peaked = turning & (a > 0.0) & (extreme - trough > 1e-7 * abs(extreme))
    store(held, TROUGH, where(peaked, extreme, trough))
    store(work, 0, where(peaked, fraction, nan))
    store(work, VARIABLES, load(held, AREA, VARIABLES) + _area(curve, h, fraction))
    at = 2 * VARIABLES
    for variable in range(VARIABLES):
        when = load(work, variable, 1)
        lanes = flags(when == when)
        record = fma(when, h, t), load(work, VARIABLES + variable, 1), value_at(curve, when)
        store(work, at, stack(record))
        while lanes:
            lane, lanes = first_flagged(lanes)
            seen = int(peaks[lane, variable, 0, 0])
            peaks[lane, variable, 0, 0] = seen + 1
            for row in range(SAVED_ROWS):
                peaks[lane, variable, 1 + seen % ring, row] = work[at + row, lane]


@inlined
def _rescale(held: Array, x: Lanes) -> Lanes:
    """Return the factor for each row that brings the tangent back to a size near 1."""
    length = row_max(abs(take(x, STATES, STATES)))
    exponent = as_bits(where(length > 0.0, length, 1.0)) >> 52
    octaves = as_float(exponent | 0x4330000000000000) - (2.0**52 + 1023)
    store(held, OCTAVES, load(held, OCTAVES, 1) + octaves)
    return stack((full(1.0, STATES), full(as_float((2046 - exponent) << 52), STATES)))


@inlined
def _advance(
    held: Array,
    setting: Array,
    stop: Lanes,
    tolerance: float,
    budget: int,
    peaks: Array,
    work: Array,
) -> None:
    p, floors = load(setting, 0, CONSTANTS), load(setting, FLOORS, ROWS)
    x, begin, status = load(held, 0, ROWS), load(held, TIME, 1), load(held, STATUS, 1)
    steps, stiff_steps = load(held, STEPS, 1), load(held, STIFF_STEPS, 1)
    slope, proposal = rates(x, begin, p), load(held, STEP, 1)
    proposal = where(proposal == 0.0, first_step(x, slope), proposal)
    # Time is counted from here, so that a late transient can still take very short steps.
    span, elapsed = stop - begin, full(0.0, 1)
    moving = (status == RUNNING) & (span > 0.0)
    while flags(moving):
        t, h = begin + elapsed, minimum(proposal, span - elapsed)
        new, new_slope, accepted, next_h, stiff = try_step(
            x, slope, t, h, p, floors, tolerance, work
        )
        accepted &= moving
        arrived = accepted & (proposal >= span - elapsed)
        proposal = where(moving, where(arrived, maximum(proposal, next_h), next_h), proposal)
        whole = cubic(x, slope, new, new_slope, h)
        crossed, fraction = accepted & row_any(new < floors), full(1.0, 1)
        if flags(crossed):
            landing, landed = locate_crossing(whole, floors)
            new, fraction = where(crossed, landed, new), where(crossed, landing, fraction)

        curve = (
            take(whole[0], 0, VARIABLES),
            take(whole[1], 0, VARIABLES),
            take(whole[2], 0, VARIABLES),
            take(whole[3], 0, VARIABLES),
        )
        turning = accepted & ~crossed & take((slope > 0.0) ^ (new_slope > 0.0), 0, VARIABLES)
        if flags(row_any(turning)):
            _note_turns(held, curve, turning, t, h, peaks, work)
        _widen(held, accepted, take(new, 0, VARIABLES))
        area = load(held, AREA, VARIABLES)
        store(held, AREA, where(accepted, area + _area(curve, h, fraction), area))

        x, slope = where(accepted, new, x), where(accepted, new_slope, slope)
        elapsed = where(accepted, fma(fraction, h, elapsed), elapsed)
        if TANGENT:
            factor = _rescale(held, x)
            x, slope = x * factor, slope * factor
        steps = where(moving, steps + 1.0, steps)
        stiff_steps = where(moving & stiff, stiff_steps + 1.0, stiff_steps)
        verdict = where(steps >= budget, PAUSED, RUNNING)
        verdict = where(stiff_steps > MOST_STIFF_STEPS, TOO_STIFF, verdict)
        verdict = where(has_stalled(proposal, elapsed), STALLED, verdict)
        verdict = where(row_max(abs(x)) > LARGEST, ESCAPED, verdict)
        status = where(moving, where(crossed, CROSSED, verdict), status)
        moving &= (status == RUNNING) & ~arrived
    t = where(status == RUNNING, maximum(begin, stop), begin + elapsed)
    store(held, 0, stack((x, t, status)))
    store(held, STEPS, stack((steps, stiff_steps, proposal)))


@inlined
def _end_season(held: Array, setting: Array, due: Lanes) -> None:
    x, status = load(held, 0, ROWS), load(held, STATUS, 1)
    new = reset(x, load(held, TIME, 1), load(setting, 0, CONSTANTS))
    x = where(due, where(abs(new) < 1e-280, 0.0, new), x)
    if TANGENT:
        x *= _rescale(held, x)
    state = take(x, 0, VARIABLES)
    verdict = where(row_any(state != state), STALLED, RUNNING)
    verdict = where(row_any(abs(state) > LARGEST), ESCAPED, verdict)
    verdict = where(row_any(state < load(setting, FLOORS, VARIABLES)), CROSSED, verdict)
    store(held, 0, x)
    store(held, STATUS, where(due, verdict, status))
    _widen(held, due, state)


@compiled
def integrate(
    paths: Array,
    settings: Array,
    tolerance: float,
    budget: int,
    saved: Array,
    peaks: Array,
    work: Array,
) -> None:
    """Advance each group of ``paths`` in place. ``saved`` gets the variables at each time, and the
    tangent's growth as a number of doublings and a squared length."""
    for group in range(len(paths)):
        held, setting = paths[group], settings[group]
        ring = peaks[group * WIDTH : (group + 1) * WIDTH]
        season = full(1.0, 1)
        for sample in range(saved.shape[1]):
            target = fma(load(setting, INTERVAL, 1), float(sample), load(setting, FIRST, 1))
            while True:
                end = season * load(setting, SEASON, 1)
                # A time that is a season's end but for rounding is saved after the reset.
                ends_first = end <= target * (1 + 1e-13)
                _advance(
                    held, setting, where(ends_first, end, target), tolerance, budget, ring, work
                )
                due = ends_first & (load(held, STATUS, 1) == RUNNING)
                if not flags(due):
                    break
                if SEASONAL:
                    _end_season(held, setting, due)
                season = where(due, season + 1.0, season)

            state, square = load(held, 0, VARIABLES), full(inf, 1)
            if not sample:
                store(held, LOW, stack((state, state, full(0.0, VARIABLES), state)))
                for lane in range(WIDTH):
                    for variable in range(VARIABLES):
                        ring[lane, variable, 0, 0] = 0.0
            if TANGENT:
                tangent = load(held, STATES, VARIABLES)
                square = row_sum(tangent * tangent)
            rows = stack((state, load(held, OCTAVES, 1), square))
            store(
                saved[group],
                sample * SAVED_ROWS,
                where(load(held, STATUS, 1) == RUNNING, rows, nan),
            )
