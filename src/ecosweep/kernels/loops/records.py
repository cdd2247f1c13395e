"""What is kept of a path as it goes: its extremes, its integrals and its latest maxima.

All are read from Hermite's cubic through each step, so none depends on which times are saved.
"""

from math import inf, nan

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import inlined
from ecosweep.kernels.lanes import (
    Lanes,
    first_flagged,
    flags,
    fma,
    full,
    load,
    maximum,
    minimum,
    row_any,
    sqrt,
    stack,
    store,
    take,
    where,
)

from .field import balanced
from .model import OBSERVABLES, VARIABLES, observable_slopes, observables
from .stepping import VISIBLE, cubic, value_at

QUANTITIES = VARIABLES + OBSERVABLES
# The rows of a record. Squares are taken about the value at its start, which spares their digits.
LOW, HIGH, AREA, SQUARES, ORIGIN, TROUGH = range(0, 6 * QUANTITIES, QUANTITIES)
EARLIER = TROUGH + VARIABLES  # the first three again, from before the record was restarted
PEAK_ROWS = VARIABLES + 2


@inlined
def quantities(x: Lanes, t: Lanes, p: Lanes) -> Lanes:
    if OBSERVABLES:
        return stack((take(x, 0, VARIABLES), observables(x, t, balanced(x, t, p))))
    return take(x, 0, VARIABLES)


@inlined
def _slopes(x: Lanes, slope: Lanes, t: Lanes, p: Lanes) -> Lanes:
    if OBSERVABLES:
        rates = observable_slopes(x, t, balanced(x, t, p), take(slope, 0, VARIABLES))
        return stack((take(slope, 0, VARIABLES), where(abs(rates) < inf, rates, 0.0)))
    return take(slope, 0, VARIABLES)


@inlined
def widen(record: Array, mask: Lanes, values: Lanes) -> None:
    low, high = load(record, LOW, QUANTITIES), load(record, HIGH, QUANTITIES)
    store(record, LOW, where(mask, minimum(values, low), low))
    store(record, HIGH, where(mask, maximum(values, high), high))
    trough = load(record, TROUGH, VARIABLES)
    store(record, TROUGH, where(mask, minimum(take(values, 0, VARIABLES), trough), trough))


@inlined
def restart(record: Array, due: Lanes, values: Lanes) -> None:
    for row in range(SQUARES):
        store(
            record, EARLIER + row, where(due, load(record, row, 1), load(record, EARLIER + row, 1))
        )
    for row in (LOW, HIGH, ORIGIN):
        store(record, row, where(due, values, load(record, row, QUANTITIES)))
    for row in (AREA, SQUARES):
        store(record, row, where(due, 0.0, load(record, row, QUANTITIES)))


@inlined
def begin_record(record: Array, values: Lanes) -> None:
    zeros = full(0.0, QUANTITIES)
    store(record, LOW, stack((values, values, zeros, zeros, values, take(values, 0, VARIABLES))))


@inlined
def _area(curve: tuple[Lanes, ...], h: Lanes, fraction: Lanes) -> Lanes:
    primitive = curve[0], curve[1] * (1 / 2), curve[2] * (1 / 3), curve[3] * (1 / 4)
    return h * fraction * value_at(primitive, fraction)


@inlined
def _mean_square(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Lanes:
    """Of a + b·s + c·s² + d·s³, for s from 0 to 1."""
    of_a = a * (a + b + c * (2 / 3) + d * (1 / 2))
    of_b = b * (b * (1 / 3) + c * (1 / 2) + d * (2 / 5))
    return of_a + of_b + c * (c * (1 / 5) + d * (1 / 3)) + d * d * (1 / 7)


@inlined
def _keep_peak(peaks: Array, variable: int, t: Lanes, x: Lanes, work: Array) -> None:
    """``peaks[lane, variable]`` is a ring of the maxima, each as time, integral and state, after a
    first row that counts them. ``work`` says where each variable peaks, and has its integral."""
    at, ring = 3 * QUANTITIES, peaks.shape[2] - 1
    if ring:
        area = load(work, 2 * QUANTITIES + variable, 1)
        store(work, at, stack((t, area, take(x, 0, VARIABLES))))
        lanes = flags(load(work, QUANTITIES + variable, 1) > 0.0)
        while lanes:
            lane, lanes = first_flagged(lanes)
            seen = int(peaks[lane, variable, 0, 0])
            peaks[lane, variable, 0, 0] = seen + 1
            for row in range(PEAK_ROWS):
                peaks[lane, variable, 1 + seen % ring, row] = work[at + row, lane]


@inlined
def _note_turns(
    record: Array,
    curve: tuple[Lanes, ...],
    whole: tuple[Lanes, ...],
    turning: Lanes,
    t: Lanes,
    h: Lanes,
    p: Lanes,
    peaks: Array,
    work: Array,
) -> None:
    """Take in the extremes within a step."""
    _, a, b, c = curve
    per_size = 1.0 / (abs(a) + abs(b) + abs(c))  # or the squares of a rare species would underflow
    a, b, c = a * per_size, b * per_size, c * per_size
    root = sqrt(maximum(b * b - 3.0 * a * c, 0.0))
    fraction = minimum(maximum(a / (where(a > 0.0, root, -root) - b), 0.0), 1.0)
    extreme, trough = take(value_at(curve, fraction), 0, VARIABLES), load(record, TROUGH, VARIABLES)
    peaked = take(turning & (a > 0.0), 0, VARIABLES) & (extreme - trough > VISIBLE * abs(extreme))
    store(work, 0, where(turning, fraction, nan))
    store(work, QUANTITIES, where(peaked, 1.0, 0.0))
    areas = load(record, EARLIER + AREA, QUANTITIES) + load(record, AREA, QUANTITIES)
    store(work, 2 * QUANTITIES, areas + _area(curve, h, fraction))
    for quantity in range(QUANTITIES):
        when = load(work, quantity, 1)
        if not flags(when == when):
            continue
        state, time = value_at(whole, when), fma(when, h, t)
        widen(record, when == when, quantities(state, time, p))
        if quantity < VARIABLES:
            _keep_peak(peaks, quantity, time, state, work)
    store(record, TROUGH, where(peaked, extreme, load(record, TROUGH, VARIABLES)))


@inlined
def note_corners(
    record: Array, falls: Lanes, x: Lanes, t: Lanes, peaks: Array, work: Array
) -> None:
    """Take in the maxima that are no turns: where a variable that has risen ``falls`` at once, or
    from a plateau."""
    state, trough = take(x, 0, VARIABLES), load(record, TROUGH, VARIABLES)
    peaked = take(falls, 0, VARIABLES) & (state - trough > VISIBLE * abs(state))
    if flags(row_any(peaked)):
        store(work, QUANTITIES, where(peaked, 1.0, 0.0))
        areas = load(record, EARLIER + AREA, QUANTITIES) + load(record, AREA, QUANTITIES)
        store(work, 2 * QUANTITIES, areas)
        for variable in range(VARIABLES):
            _keep_peak(peaks, variable, t, x, work)
        store(record, TROUGH, where(peaked, state, trough))


@inlined
def note_step(
    record: Array,
    taken: Lanes,
    ends: tuple[Lanes, ...],
    whole: tuple[Lanes, ...],
    t: Lanes,
    h: Lanes,
    fraction: Lanes,
    p: Lanes,
    peaks: Array,
    work: Array,
) -> None:
    """Take in a ``fraction`` of a step. ``ends`` holds the state and slope at each end of it, and
    ``whole`` the cubic through them."""
    x, slope, new, new_slope = ends
    first, last = _slopes(x, slope, t, p), _slopes(new, new_slope, t + h, p)
    curve = cubic(quantities(x, t, p), first, quantities(new, t + h, p), last, h)
    turning = taken & (fraction == 1.0) & ((first > 0.0) ^ (last > 0.0))
    if flags(row_any(turning)):
        _note_turns(record, curve, whole, turning, t, h, p, peaks, work)
    area, squares = load(record, AREA, QUANTITIES), load(record, SQUARES, QUANTITIES)
    store(record, AREA, where(taken, area + _area(curve, h, fraction), area))
    a, square = curve[0] - load(record, ORIGIN, QUANTITIES), fraction * fraction
    mean = _mean_square(a, curve[1] * fraction, curve[2] * square, curve[3] * (square * fraction))
    store(record, SQUARES, where(taken, fma(h * fraction, mean, squares), squares))
