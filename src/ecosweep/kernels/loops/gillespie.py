"""Gillespie's direct method: every reaction event, exactly.

Each lane keeps its own clock. When a lane passes a saved time or ends, it is seen to alone, and a
lane that is done is refilled with the next path.
"""

from math import inf

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import compiled, inlined
from ecosweep.kernels.lanes import (
    ALL_LANES,
    WIDTH,
    Lanes,
    first_flagged,
    flags,
    full,
    load,
    row_any,
    running_sum,
    store,
    take,
    where,
)
from ecosweep.kernels.status import CROSSED, ESCAPED, NEGATIVE_RATE, PAUSED, RUNNING
from ecosweep.kernels.streams import STATE_ROWS, load_stream, next_bits, store_stream, unit_interval
from ecosweep.kernels.vecmath import log_of_normal

from .model import CONSTANTS, KICKS, REACTIONS, VARIABLES, change, kick, propensities

# What is kept of a path, after its state. The first three are handed back.
TIME, EVENTS, STATUS, NEXT_EVENT, NEXT_SAMPLE = range(VARIABLES, VARIABLES + 5)
LAST = REACTIONS - 1
KICK_ROWS = max(KICKS, 1)


@inlined
def _run(
    held: Array, stream_rows: Array, setting: Array, most: float, busy: int, work: Array
) -> int:
    """Fire events until some lanes need attention, and return those. Nothing of the event that
    they wait for is kept, not even its random numbers, so it is the same when drawn again."""
    p, floors = load(setting, 0, CONSTANTS), load(setting, CONSTANTS, VARIABLES)
    x, t, events = load(held, 0, VARIABLES), load(held, TIME, 1), load(held, EVENTS, 1)
    next_sample, stream = load(held, NEXT_SAMPLE, 1), load_stream(stream_rows, 0)
    while True:
        rates = propensities(x, t, p)
        sums = running_sum(rates)
        total = take(sums, LAST, 1)
        first, later = next_bits(stream)
        second, later = next_bits(later)
        next_event = t - log_of_normal(unit_interval(first)) / abs(total)
        new = x + change(x, t, p, where(sums > unit_interval(second) * total, 1.0, 0.0))
        if KICKS:
            for row in range(KICKS):
                bits, later = next_bits(later)
                store(work, row, unit_interval(bits))
            new += kick(x, t, p, load(work, 0, KICK_ROWS))

        extinct, negative = row_any(x < floors), row_any(~(rates >= 0.0))
        waits = extinct | negative | (events >= most) | (total == inf) | (next_event > next_sample)
        if flags(waits) & busy:
            break
        x, t, events, stream = new, next_event, events + 1.0, later

    status = where(events >= most, PAUSED, RUNNING)
    status = where(negative, NEGATIVE_RATE, where(total == inf, ESCAPED, status))
    store(held, 0, where(waits, x, new))
    store(held, TIME, where(waits, t, next_event))
    store(held, EVENTS, where(waits, events, events + 1.0))
    store(held, STATUS, where(extinct, CROSSED, status))
    store(held, NEXT_EVENT, next_event)
    store_stream(stream_rows, 0, _either(waits, stream, later))
    return flags(waits) & busy


@inlined
def _either(mask: Lanes, one: Lanes, other: Lanes) -> Lanes:
    return (
        where(mask, one[0], other[0]),
        where(mask, one[1], other[1]),
        where(mask, one[2], other[2]),
        where(mask, one[3], other[3]),
    )


@compiled
def gillespie(
    paths: Array,
    streams: Array,
    setting: Array,
    most_events: float,
    times: Array,
    saved: Array,
    held: Array,
    stream_rows: Array,
    occupants: Array,
    work: Array,
) -> None:
    """Advance each row of ``paths`` in place to the last of ``times``, saving it at each of them.

    The last four arguments are workspace.
    """
    store(held, NEXT_SAMPLE, full(inf, 1))
    attention, busy, waiting = ALL_LANES, 0, 0
    while True:
        while attention:
            lane, attention = first_flagged(attention)
            path, sample = occupants[0, lane], occupants[1, lane]
            if busy & (1 << lane):
                if held[STATUS, lane] == RUNNING:
                    while sample < len(times) and times[sample] < held[NEXT_EVENT, lane]:
                        for row in range(VARIABLES):
                            saved[sample, path // WIDTH, row, path % WIDTH] = held[row, lane]
                        sample += 1
                    if sample < len(times):
                        occupants[1, lane], held[NEXT_SAMPLE, lane] = sample, times[sample]
                        continue
                for row in range(NEXT_EVENT):
                    paths[path, row] = held[row, lane]
                for row in range(STATE_ROWS):
                    streams[path, row] = stream_rows[row, lane]
                busy ^= 1 << lane

            while waiting < len(paths) and paths[waiting, STATUS] != RUNNING:
                waiting += 1
            if waiting < len(paths):
                for row in range(NEXT_EVENT):
                    held[row, lane] = paths[waiting, row]
                for row in range(STATE_ROWS):
                    stream_rows[row, lane] = streams[waiting, row]
                occupants[0, lane], occupants[1, lane] = waiting, 0
                held[NEXT_SAMPLE, lane] = times[0]
                busy |= 1 << lane
                waiting += 1
        if not busy:
            return
        attention = _run(held, stream_rows, setting, most_events, busy, work)
