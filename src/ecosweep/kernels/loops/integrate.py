"""Integrate paths, through the ends of seasons and other timed events, and save them at some times.

A saved time is reached by a side step that the path does not continue from, so saving changes no
path.
"""

from math import inf, nan

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import compiled, inlined
from ecosweep.kernels.lanes import (
    WIDTH,
    Lanes,
    flags,
    fma,
    full,
    load,
    maximum,
    minimum,
    row_sum,
    stack,
    store,
    where,
)
from ecosweep.kernels.status import RUNNING

from .advance import EVENT_ROWS, advance
from .firing import BEFORE_THE_START, SAME_TIME, next_ring, ringing
from .instants import fire, react
from .model import HYBRID, JUMPS, ROWS, STATES, SWITCHES, TANGENT, VARIABLES
from .records import QUANTITIES, begin_record, note_corners, quantities, restart, widen
from .rows import BEGIN, CLOCKS, END, FIRST, OCTAVES, SINCE, STATUS, STEPS, constants
from .tangents import renew_tangent, restart_tangent

# With switches the observables are saved too, as on a threshold the state does not tell them.
SAVED_ROWS = (QUANTITIES if SWITCHES else VARIABLES) + 2


@inlined
def strike(held: Array, setting: Array, rung: Lanes, lanes: Lanes) -> None:
    """Fire the events whose next time after ``rung`` has come in these ``lanes``."""
    t, due = load(held, BEGIN, 1), full(0.0, EVENT_ROWS) > 0.0
    if JUMPS:
        due = ringing(setting, CLOCKS, rung, t) & lanes if HYBRID else lanes
    if SWITCHES:
        react(held, setting, t, lanes, due, full(0.0, SWITCHES) > 0.0, lanes)
    elif JUMPS:
        fire(held, setting, t, due, full(0.0, 1))
        if TANGENT:
            renew_tangent(held, setting, lanes)


@inlined
def _quantities(held: Array, setting: Array, t: Lanes) -> Lanes:
    return quantities(load(held, 0, ROWS), t, constants(held, setting))


@inlined
def _sample(side: Array, setting: Array, t: Lanes) -> Lanes:
    square = full(inf, 1)
    if TANGENT:
        tangent = load(side, STATES, VARIABLES)
        square = row_sum(tangent * tangent)
    if SWITCHES:
        return stack((_quantities(side, setting, t), load(side, OCTAVES, 1), square))
    return stack((load(side, 0, VARIABLES), load(side, OCTAVES, 1), square))


@compiled
def integrate(
    paths: Array,
    settings: Array,
    tolerance: float,
    budget: int,
    times: Array,
    saved: Array,
    records: Array,
    peaks: Array,
    side: Array,
    work: Array,
) -> None:
    """Advance each group of ``paths`` in place. ``saved`` gets the variables at each time, and the
    tangent's growth as a number of doublings and a squared length.

    The times are even, unless they are given. Then the paths are only saved, and not measured.
    """
    last = saved.shape[1] - 1
    for group in range(len(paths)):
        held, setting, record = paths[group], settings[group], records[group]
        maxima, rung = peaks[group * WIDTH : (group + 1) * WIDTH], load(held, BEGIN, 1)
        first, end, since = load(setting, FIRST, 1), load(setting, END, 1), load(setting, SINCE, 1)
        if HYBRID:
            running = load(held, STATUS, 1) == RUNNING
            strike(held, setting, where(rung == 0.0, BEFORE_THE_START, rung), running)
        begin_record(record, _quantities(held, setting, rung))
        ring = next_ring(setting, CLOCKS, rung)
        for sample in range(last + 1):
            target = fma((end - first) / float(last), float(sample), first)
            if SWITCHES:  # rounded once, so that a round time is that of `t >= 0.3` exactly
                target = first + (end - first) * float(sample) / float(last)
            if len(times):
                target = full(times[sample], 1)
            target = target if sample < last else end
            aside = False
            while True:
                mark = minimum(since, end)
                rings = ring <= mark * SAME_TIME
                stop = where(rings, ring, mark)
                reached = stop <= target * SAME_TIME
                path, pause = held, where(reached, inf, target)
                if aside:
                    path, stop, pause = side, where(reached, stop, target), full(inf, 1)
                measured = not (aside or len(times) > 0)
                advance(
                    path, setting, stop, pause, tolerance, budget, measured, record, maxima, work
                )
                if aside:
                    break
                reached &= load(held, STATUS, 1) == RUNNING
                now = maximum(stop, load(held, BEGIN, 1))
                store(held, BEGIN, where(reached, stack((now, 0.0)), load(held, BEGIN, 2)))
                due, starts = reached & rings, reached & ~rings & (since < inf)
                if flags(due | starts):
                    if JUMPS:
                        before = load(held, 0, ROWS)
                        strike(held, setting, rung, due)
                        if HYBRID:
                            falls = load(held, 0, ROWS) < before
                            note_corners(record, falls, before, now, maxima, work)
                        rung = where(due, now, rung)
                        ring = next_ring(setting, CLOCKS, rung)
                    values = _quantities(held, setting, load(held, BEGIN, 1))
                    widen(record, due, values)
                    if flags(starts):
                        restart(record, starts, values)
                        if TANGENT:
                            restart_tangent(held, setting, starts)
                    since = where(starts, inf, since)
                else:
                    aside = True
                    for row in range(len(held)):
                        store(side, row, load(held, row, 1))
                    store(side, STEPS, full(0.0, 2))

            rows = where(load(side, STATUS, 1) == RUNNING, _sample(side, setting, target), nan)
            store(saved[group], sample * SAVED_ROWS, rows)
