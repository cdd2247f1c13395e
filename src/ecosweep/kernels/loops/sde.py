"""Fixed steps of dx = f dt + g dW, in Itô's sense.

Euler-Maruyama has order 1 in the drift. Heun's scheme takes the trapezoidal rule for the drift
(order 2), and g at the midpoint that the drift alone would reach, which is known before dW is and
so keeps the integral Itô's. Both have weak order 1 in general, and strong order ½.
"""

from math import nan, sqrt

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import compiled, inlined
from ecosweep.kernels.lanes import (
    Lanes,
    as_bits,
    flags,
    fma,
    full,
    load,
    maximum,
    minimum,
    row_any,
    row_min,
    row_sum,
    stack,
    store,
    where,
)
from ecosweep.kernels.status import CROSSED, RUNNING
from ecosweep.kernels.streams import draw, load_stream, store_stream, unit_interval

from .boundary import CEILINGS, FINAL, FLOORS, REACHES, STATUS, after_jump, drift, meet_boundary
from .cascade import cascade, pass_stop
from .model import (
    CONDITIONS,
    CONSTANTS,
    GUARDED,
    HAS_CEILING,
    HEUN,
    JUMPS,
    LARGEST,
    NOISES,
    STOPS,
    VARIABLES,
    clearance,
    conditions,
    held_before,
    inside,
    noise,
)

BATCH = 16  # steps whose random numbers are drawn together
STOP_ROWS = JUMPS + 2


@inlined
def _draw(stream: Lanes, gaussian: bool, paired: bool, draws: Array) -> Lanes:
    """With ``paired``, each step gets the noise of two steps of a path with half its ``dt``."""
    stream = draw(stream, gaussian, (2 if paired else 1) * BATCH * NOISES, draws)
    if paired:
        for row in range(0, BATCH * NOISES, NOISES):
            both = load(draws, 2 * row, NOISES) + load(draws, 2 * row + NOISES, NOISES)
            store(draws, row, both * sqrt(0.5))
    return stream


@inlined
def _step(
    x: Lanes, t: float, h: float, w: Lanes, setting: Array, options: tuple[bool, ...]
) -> tuple[Lanes, Lanes, Lanes]:
    """Return a plain step's middle and end, and a number that is negative if a boundary is within
    reach of its noise."""
    stratonovich = options[0]
    p = load(setting, 0, CONSTANTS)
    f, middle, half_time = drift(x, full(t, 1), p, stratonovich), x, full(t + 0.5 * h, 1)
    if HEUN:
        middle = inside(fma(f, 0.5 * h, x), half_time, p)
        kicked = x + noise(middle, half_time, p, w)
        trial = inside(fma(f, h, kicked), half_time, p)
        new = fma(f + drift(trial, full(t + h, 1), p, stratonovich), 0.5 * h, kicked)
    else:
        new = fma(f, h, x + noise(x, full(t, 1), p, w))
    if not GUARDED:
        return middle, new, full(0.0, 1)
    gap = middle - load(setting, FLOORS, VARIABLES)
    if HAS_CEILING:
        gap = minimum(load(setting, CEILINGS, VARIABLES) - middle, gap)
    return middle, new, clearance(middle, half_time, p, gap, load(setting, REACHES, VARIABLES) * h)


@inlined
def _is_near(x: Lanes, lowest: Lanes, highest: Lanes, clear: Lanes, setting: Array) -> Lanes:
    room = lowest - load(setting, FLOORS, VARIABLES)
    if HAS_CEILING:
        room = minimum(load(setting, CEILINGS, VARIABLES) - highest, room)
    return ~(minimum(minimum(row_min(room), clear), LARGEST - row_sum(abs(x))) >= 0.0)


@inlined
def _watch_conditions(
    held: Array, setting: Array, x: Lanes, new: Lanes, t: float, h: float
) -> Lanes:
    """Fire the events whose conditions have turned true in a step from ``x`` to ``new``. One that
    does so before the path has reached its floor saves it."""
    p, end, status = load(setting, 0, CONSTANTS), full(t + h, 1), load(held, STATUS, 1)
    fell = (status == CROSSED) & row_any(x == x)
    before, last = conditions(x, full(t, 1), p), where(fell, load(held, FINAL, VARIABLES), new)
    lanes = row_any(conditions(last, end, p) > before) & ((status == RUNNING) | fell)
    if not flags(lanes):
        return new
    saved = stack((RUNNING, 0.0, -1.0, unit_interval(as_bits(row_sum(x)) << 20)))
    store(held, STATUS, where(lanes & fell, saved, load(held, STATUS, 4)))
    last, piled, _ = cascade(last, end, p, before < 0.0, before, lanes, end, end)
    return after_jump(held, setting, where(lanes, last, new), end, lanes, piled)


@inlined
def _stop(held: Array, setting: Array, stops: Array, number: int, work: Array) -> None:
    for row in range(stops.shape[1]):
        store(work, row, full(stops[number, row], 1))
    if JUMPS:
        x, p = load(held, 0, VARIABLES), load(setting, 0, CONSTANTS)
        t, lanes = load(work, 0, 1), load(held, STATUS, 1) == RUNNING
        before = conditions(x, t, p) if number else held_before(x, t, p)
        x, piled, _ = pass_stop(x, load(work, 0, STOP_ROWS), p, before, lanes, t, t)
        store(held, 0, after_jump(held, setting, x, t, lanes, piled))
    store(setting, 0, load(work, 1, 1))


@inlined
def _advance(
    held: Array,
    setting: Array,
    first: int,
    last: int,
    grid: tuple[float, int, float],
    h: float,
    options: tuple[bool, ...],
    wary: bool,
    draws: Array,
    work: Array,
) -> bool:
    """Take the steps from ``first`` up to ``last``, and say whether any came near a boundary.

    Few do. So unless it is ``wary``, it takes them all without looking, and again if it has to.
    ``grid`` holds the time and number of the first step since the last stop, and their length.
    """
    origin, at_origin, dt = grid
    living, root = flags(load(held, STATUS, 1) == RUNNING), sqrt(h)
    if not (wary or CONDITIONS):
        x = lowest = highest = load(held, 0, VARIABLES)
        least, step = full(0.0, 1), first
        while step < last:
            w = load(draws, (step & (BATCH - 1)) * NOISES, NOISES) * root
            _, x, clear = _step(x, origin + (step - at_origin) * dt, h, w, setting, options)
            lowest, highest, least = minimum(lowest, x), maximum(highest, x), minimum(least, clear)
            step += 1
        if not flags(_is_near(x, lowest, highest, least, setting)) & living:
            store(held, 0, x)
            return False
    x, met, step = load(held, 0, VARIABLES), False, first
    while step < last:
        w = load(draws, (step & (BATCH - 1)) * NOISES, NOISES) * root
        t = origin + (step - at_origin) * dt
        middle, new, clear = _step(x, t, h, w, setting, options)
        near = _is_near(new, new, new, clear, setting)
        if flags(near) & living:
            states = x, middle, new
            new = meet_boundary(held, setting, states, near, t, h, w, options, work)
            living, met = flags(load(held, STATUS, 1) == RUNNING), True
        if CONDITIONS:
            new = _watch_conditions(held, setting, x, new, t, h)
            living = flags(load(held, STATUS, 1) == RUNNING)
        x, step = new, step + 1
    store(held, 0, x)
    return met


@compiled
def sde(
    paths: Array,
    sides: Array,
    streams: Array,
    setting: Array,
    stretches: tuple[Array, Array, Array],
    options: tuple[bool, ...],
    reached: tuple[int, int],
    steps: Array,
    fractions: Array,
    saved: Array,
    draws: Array,
    work: Array,
) -> None:
    """Advance ``paths`` from the step and the stop that they have ``reached``. Those that have
    ended are saved as NaN. ``stretches`` holds the step at each stop, the length of the steps that
    follow it, and the table of stops.

    Sample i lies ``fractions[i]`` of a step beyond step ``steps[i]``. It is reached by a side step,
    left in ``sides``, that the path does not continue from. So saving changes no path.
    """
    firsts, lengths, stops = stretches
    for group in range(len(paths)):
        held, side = paths[group], sides[group]
        # The stream is stored as it was when the current batch began.
        stream = batch_stream = load_stream(streams, group)
        step, stretch = reached
        if STOPS:
            store(setting, 0, full(stops[max(stretch, 0), 1], 1))
        batch_end = step - step % BATCH
        sample, wary = 0, False
        while sample < len(steps) and flags(load(held, STATUS, 1) == RUNNING):
            if STOPS and step == firsts[stretch + 1]:
                stretch += 1
                _stop(held, setting, stops, stretch, work)
            if step >= batch_end:
                batch_stream, batch_end = stream, batch_end + BATCH
                stream = _draw(stream, options[2], options[3], draws)
            dt, next_stop = lengths[stretch], firsts[stretch + 1]
            path, stop, h = held, min(min(steps[sample], batch_end), next_stop), dt
            aside = step == steps[sample] and fractions[sample] > 0.0
            if aside:
                path, stop, h = side, step + 1, fractions[sample] * dt
                for row in range(len(held)):
                    store(side, row, load(held, row, 1))
            grid = stops[stretch, 0], firsts[stretch], dt
            wary = _advance(path, setting, step, stop, grid, h, options, wary, draws, work)
            if not aside:
                step = stop
            if aside or (step == steps[sample] and fractions[sample] == 0.0 and step < next_stop):
                store(saved, (sample * len(paths) + group) * VARIABLES, load(path, 0, VARIABLES))
                sample += 1
        for later in range(sample, len(steps)):
            store(saved, (later * len(paths) + group) * VARIABLES, full(nan, VARIABLES))
        if step >= batch_end:
            batch_stream = stream
        store_stream(streams, group, batch_stream)
