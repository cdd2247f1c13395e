"""Paths of a seasonal model, with a fresh draw of noise at the beginning of each season."""

from math import inf, nan

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import compiled, inlined
from ecosweep.kernels.lanes import (
    Lanes,
    flags,
    full,
    load,
    maximum,
    row_any,
    running_sum,
    stack,
    store,
    take,
    where,
)
from ecosweep.kernels.status import CROSSED, ESCAPED, RUNNING, STALLED
from ecosweep.kernels.streams import draw, load_stream, store_stream

from .advance import advance
from .firing import BEFORE_THE_START, SAME_TIME, next_ring
from .integrate import strike
from .model import CONSTANTS, FLOWS, HYBRID, JUMPS, NOISES, ROWS, SHOWN, SWITCHES, jump, shock
from .rows import BEGIN, CLOCKS, FLOORS, SIDES, STATUS
from .stepping import LARGEST, SMALLEST

TOLERANCE = 1e-8  # far below any sampling error
STEPS_IN_A_SEASON = 1_000_000


@inlined
def _begin_season(held: Array, setting: Array, time: float, w: Lanes) -> None:
    p, floors, t = load(setting, 0, CONSTANTS), load(setting, FLOORS, ROWS), full(time, 1)
    x, running = load(held, 0, ROWS), load(held, STATUS, 1) == RUNNING
    the_reset = where(running_sum(full(1.0, JUMPS)) == 1.0, 1.0, 0.0)  # the first of the jumps
    plain = jump(x, t, p, the_reset, full(0.0, 1)) if time > 0.0 else x
    new = shock(plain, t, p, w, full(1.0 if time > 0.0 else 0.0, 1))
    # An amplitude such as √N has no value once the reset itself has gone below zero.
    new = where(row_any(new != new) & row_any(plain < floors), plain, new)
    new = where(abs(new) < SMALLEST, 0.0, new)
    status = where(row_any(new != new), STALLED, RUNNING)
    status = where(row_any(abs(new) > LARGEST), ESCAPED, status)
    status = where(row_any(new < floors), CROSSED, status)
    store(held, 0, where(running, new, x))
    store(held, BEGIN, where(running, stack((t, 0.0, status, 0.0, 0.0)), load(held, BEGIN, 5)))
    if SWITCHES:
        store(held, SIDES, full(nan, SWITCHES))
    if HYBRID:
        rung = full(time / (SAME_TIME * SAME_TIME) if time > 0.0 else BEFORE_THE_START, 1)
        strike(held, setting, rung, running & (status == RUNNING))


@inlined
def _flow(
    path: Array,
    setting: Array,
    rung: float,
    stop: float,
    last_ring: float,
    unused: tuple[Array, Array],
    work: Array,
) -> None:
    """Advance to ``stop``, through the events after ``rung`` and up to the ``last_ring``."""
    after, (record, peaks), pause = full(rung, 1), unused, full(inf, 1)
    while True:
        ring = next_ring(setting, CLOCKS, after)
        rings = ring <= last_ring
        end = where(rings, ring, stop)
        advance(path, setting, end, pause, TOLERANCE, STEPS_IN_A_SEASON, False, record, peaks, work)
        if not (HYBRID and flags(rings)):
            return
        running = load(path, STATUS, 1) == RUNNING
        now = stack((maximum(ring, load(path, BEGIN, 1)), 0.0))
        store(path, BEGIN, where(running, now, load(path, BEGIN, 2)))
        strike(path, setting, after, running)
        after = ring


@compiled
def seasons(
    paths: Array,
    sides: Array,
    streams: Array,
    setting: Array,
    length: float,
    gaussian: bool,
    first_season: int,
    numbers: Array,
    times: Array,
    saved: Array,
    draws: Array,
    no_record: Array,
    no_peaks: Array,
    work: Array,
) -> None:
    """Advance ``paths`` from the beginning of ``first_season``, which is −1 at their start.

    Sample i lies in season ``numbers[i]``. It is reached by a copy of the path in ``sides``, so
    saving changes no path.
    """
    for group in range(len(paths)):
        held, side, stream = paths[group], sides[group], load_stream(streams, group)
        season, copied, sample = first_season, False, 0
        while sample < len(times):
            aside = season == numbers[sample]
            path, stop = held, (season + 1) * length
            if aside:
                path, stop = side, times[sample]
                if not copied:
                    for row in range(len(held)):
                        store(side, row, load(held, row, 1))
            if FLOWS and season >= 0:
                rung = times[sample - 1] if aside and copied else season * length
                last_ring = stop * SAME_TIME if aside else stop / SAME_TIME
                _flow(path, setting, rung, stop, last_ring, (no_record, no_peaks), work)
            copied = aside
            if aside:
                state = take(load(side, 0, ROWS), 0, SHOWN)
                shown = where(load(side, STATUS, 1) == RUNNING, state, nan)
                store(saved, (sample * len(paths) + group) * SHOWN, shown)
                sample += 1
            else:
                season += 1
                stream = draw(stream, gaussian, NOISES + NOISES % 2, draws)
                _begin_season(held, setting, stop, load(draws, 0, NOISES))
        store_stream(streams, group, stream)
