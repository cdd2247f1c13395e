"""Integrate paths, through the resets of a seasonal model, and save them at even times.

A saved time is reached by a side step that the path does not continue from, so saving changes no
path. A tangent, if there is one, is rescaled by powers of two, which are exact and easy to count.
"""

from math import inf, nan

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import compiled, inlined
from ecosweep.kernels.lanes import (
    WIDTH,
    Lanes,
    as_bits,
    as_float,
    flags,
    fma,
    full,
    load,
    maximum,
    minimum,
    row_any,
    row_max,
    row_sum,
    stack,
    store,
    take,
    where,
)
from ecosweep.kernels.status import CROSSED, ESCAPED, PAUSED, RUNNING, STALLED, TOO_STIFF

from .model import (
    CONSTANTS,
    ROWS,
    SEASONAL,
    SHORTEST,
    STATES,
    TANGENT,
    TIMED,
    VARIABLES,
    overreach,
    rates,
    reset,
)
from .records import begin_record, note_step, quantities, restart, widen
from .stepping import SMALLEST, cubic, first_step, has_stalled, locate_crossing, try_step

LARGEST = 1e150  # its square is still a number
MOST_STIFF_STEPS = 50_000  # they take less time than compiling the implicit solver would
MOST_HALVINGS = 60  # of one step, which may begin at a singularity
SAME_TIME = 1 + 1e-13  # a time that is a season's end but for rounding comes after the reset
FAINT = 2.0**-10  # the share of the tangent that a direction gets when it is seeded again

# What is kept of a path, after its state. Time is counted from the last stop, so that a late
# transient can still take very short steps. REACH is where a step that waits will end.
BEGIN, ELAPSED, STATUS, STEPS, STIFF_STEPS, STEP, REACH, OCTAVES, RESEEDED = range(ROWS, ROWS + 9)
SLOPE = RESEEDED + 1
# What describes a path, after its constants.
FLOORS, SEED = CONSTANTS, CONSTANTS + ROWS
FIRST, END, SINCE, LONGEST, SEASON, NEXT_SEASON = range(SEED + STATES, SEED + STATES + 6)
SAVED_ROWS = VARIABLES + 2


@inlined
def _rescale(held: Array, x: Lanes, due: Lanes) -> Lanes:
    """Return the factor for each row that brings the tangent back to a size near 1."""
    length = row_max(abs(take(x, STATES, STATES)))
    exponent = as_bits(where(due & (length > 0.0), length, 1.0)) >> 52
    octaves = as_float(exponent | 0x4330000000000000) - (2.0**52 + 1023)
    store(held, OCTAVES, load(held, OCTAVES, 1) + octaves)
    return stack((full(1.0, STATES), full(as_float((2046 - exponent) << 52), STATES)))


@inlined
def _resolving(x: Lanes, t: Lanes, h: Lanes, p: Lanes, moving: Lanes) -> Lanes:
    """Halve the step until it steps over nothing that happens in time."""
    for _ in range(MOST_HALVINGS):
        too_long = moving & row_any(overreach(x, t, p, h) > 0.0) & (h > SHORTEST * t)
        if not flags(too_long):
            break
        h = where(too_long, 0.5 * h, h)
    return h


@inlined
def advance(
    held: Array,
    setting: Array,
    stop: Lanes,
    pause: Lanes,
    tolerance: float,
    budget: int,
    recording: bool,
    record: Array,
    peaks: Array,
    work: Array,
) -> None:
    """Step to ``stop`` exactly, but leave untaken a step that would end after ``pause``."""
    p, floors = load(setting, 0, CONSTANTS), load(setting, FLOORS, ROWS)
    x, status = load(held, 0, ROWS), load(held, STATUS, 1)
    begin, elapsed, reach = load(held, BEGIN, 1), load(held, ELAPSED, 1), load(held, REACH, 1)
    span = stop - begin
    moving = (status == RUNNING) & (span > elapsed) & (reach <= pause)
    if not flags(moving):
        return
    steps, stiff_steps = load(held, STEPS, 1), load(held, STIFF_STEPS, 1)
    slope = where(elapsed == 0.0, rates(x, begin, p), load(held, SLOPE, ROWS))
    proposal = load(held, STEP, 1)
    proposal = where(proposal == 0.0, first_step(x, slope), proposal)
    while flags(moving):
        t, left = begin + elapsed, span - elapsed
        h = minimum(minimum(proposal, load(setting, LONGEST, 1)), left)
        if TIMED:
            h = _resolving(x, t, h, p, moving)
        new, new_slope, accepted, next_h, stiff = try_step(
            x, slope, t, h, p, floors, tolerance, work
        )
        waits = moving & accepted & (t + h > pause)
        reach = where(waits, t + h, reach)
        moving &= ~waits
        accepted &= moving
        arrived = accepted & (h == left)
        proposal = where(moving, where(arrived, maximum(proposal, next_h), next_h), proposal)
        ends, whole = (x, slope, new, new_slope), cubic(x, slope, new, new_slope, h)
        crossed, fraction = accepted & row_any(new < floors), full(1.0, 1)
        if flags(crossed):
            landing, landed = locate_crossing(whole, floors)
            new, fraction = where(crossed, landed, new), where(crossed, landing, fraction)
        if recording:
            note_step(record, accepted, ends, whole, t, h, fraction, p, peaks, work)
            widen(record, accepted, quantities(new, fma(fraction, h, t), p))

        x, slope = where(accepted, new, x), where(accepted, new_slope, slope)
        elapsed = where(
            arrived & ~crossed, span, where(accepted, fma(fraction, h, elapsed), elapsed)
        )
        if TANGENT:
            factor = _rescale(held, x, accepted)
            x, slope = x * factor, slope * factor
        steps = where(moving, steps + 1.0, steps)
        stiff_steps = where(moving & stiff, stiff_steps + 1.0, stiff_steps)
        verdict = where(steps >= budget, PAUSED, RUNNING)
        verdict = where(stiff_steps > MOST_STIFF_STEPS, TOO_STIFF, verdict)
        verdict = where(has_stalled(proposal, elapsed), STALLED, verdict)
        verdict = where(row_max(abs(x)) > LARGEST, ESCAPED, verdict)
        status = where(moving, where(crossed, CROSSED, verdict), status)
        moving &= (status == RUNNING) & (span > elapsed)
    store(held, 0, stack((x, begin, elapsed, status, steps, stiff_steps, proposal, reach)))
    store(held, SLOPE, slope)


@inlined
def _end_season(held: Array, setting: Array, due: Lanes) -> None:
    x, status = load(held, 0, ROWS), load(held, STATUS, 1)
    new = reset(x, load(held, BEGIN, 1), load(setting, 0, CONSTANTS))
    x = where(due, where(abs(new) < SMALLEST, 0.0, new), x)
    if TANGENT:
        # A reset that is flat there, as at the top of a hump, leaves nothing of the tangent.
        tangent = take(x, STATES, STATES)
        vanished = due & ~row_any(tangent != 0.0)
        store(held, RESEEDED, load(held, RESEEDED, 1) + where(vanished, 1.0, 0.0))
        x = stack((take(x, 0, STATES), where(vanished, load(setting, SEED, STATES), tangent)))
        x *= _rescale(held, x, due)
    state = take(x, 0, VARIABLES)
    verdict = where(row_any(state != state), STALLED, RUNNING)
    verdict = where(row_any(abs(state) > LARGEST), ESCAPED, verdict)
    verdict = where(row_any(state < load(setting, FLOORS, VARIABLES)), CROSSED, verdict)
    store(held, 0, x)
    store(held, STATUS, where(due, verdict, status))


@inlined
def _restart_tangent(held: Array, setting: Array, due: Lanes) -> None:
    """Count its growth from here, and give back any direction that it has lost."""
    tangent = load(held, STATES, STATES)
    store(held, STATES, where(due & (tangent == 0.0), FAINT * load(setting, SEED, STATES), tangent))
    store(held, OCTAVES, where(due, 0.0, load(held, OCTAVES, 2)))


@compiled
def integrate(
    paths: Array,
    settings: Array,
    tolerance: float,
    budget: int,
    saved: Array,
    records: Array,
    peaks: Array,
    side: Array,
    work: Array,
) -> None:
    """Advance each group of ``paths`` in place. ``saved`` gets the variables at each time, and the
    tangent's growth as a number of doublings and a squared length."""
    last = saved.shape[1] - 1
    for group in range(len(paths)):
        held, setting, record = paths[group], settings[group], records[group]
        ring, p = peaks[group * WIDTH : (group + 1) * WIDTH], load(setting, 0, CONSTANTS)
        first, end, since = load(setting, FIRST, 1), load(setting, END, 1), load(setting, SINCE, 1)
        season = load(setting, NEXT_SEASON, 1)
        begin_record(record, quantities(load(held, 0, ROWS), load(held, BEGIN, 1), p))
        for sample in range(last + 1):
            target = (
                fma((end - first) / float(last), float(sample), first) if sample < last else end
            )
            aside = False
            while True:
                season_end, mark = season * load(setting, SEASON, 1), minimum(since, end)
                resets = season_end <= mark * SAME_TIME
                stop = where(resets, season_end, mark)
                reached = stop <= target * SAME_TIME
                path, pause = held, where(reached, inf, target)
                if aside:
                    path, stop, pause = side, where(reached, stop, target), full(inf, 1)
                advance(
                    path, setting, stop, pause, tolerance, budget, not aside, record, ring, work
                )
                if aside:
                    break
                reached &= load(held, STATUS, 1) == RUNNING
                begin = load(held, BEGIN, 1)
                store(
                    held,
                    BEGIN,
                    where(reached, stack((maximum(stop, begin), 0.0)), load(held, BEGIN, 2)),
                )
                due, starts = reached & resets, reached & ~resets & (since < inf)
                if flags(due | starts):
                    if SEASONAL:
                        _end_season(held, setting, due)
                    values = quantities(load(held, 0, ROWS), load(held, BEGIN, 1), p)
                    widen(record, due, values)
                    if flags(starts):
                        restart(record, starts, values)
                        if TANGENT:
                            _restart_tangent(held, setting, starts)
                    season, since = where(due, season + 1.0, season), where(starts, inf, since)
                else:
                    aside = True
                    for row in range(len(held)):
                        store(side, row, load(held, row, 1))
                    store(side, STEPS, full(0.0, 2))

            state, square = load(side, 0, VARIABLES), full(inf, 1)
            if TANGENT:
                tangent = load(side, STATES, VARIABLES)
                square = row_sum(tangent * tangent)
            rows = stack((state, load(side, OCTAVES, 1), square))
            store(
                saved[group],
                sample * SAVED_ROWS,
                where(load(side, STATUS, 1) == RUNNING, rows, nan),
            )
