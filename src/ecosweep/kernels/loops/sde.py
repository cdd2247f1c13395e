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
    flags,
    fma,
    full,
    load,
    maximum,
    minimum,
    row_min,
    row_sum,
    store,
)
from ecosweep.kernels.status import RUNNING
from ecosweep.kernels.streams import draw, load_stream, store_stream

from .boundary import CEILINGS, FLOORS, REACHES, STATUS, drift, meet_boundary
from .model import (
    CONSTANTS,
    GUARDED,
    HAS_CEILING,
    HEUN,
    LARGEST,
    NOISES,
    VARIABLES,
    clearance,
    inside,
    noise,
)

BATCH = 16  # steps whose random numbers are drawn together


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
def _advance(
    held: Array,
    setting: Array,
    first: int,
    last: int,
    dt: float,
    h: float,
    options: tuple[bool, ...],
    wary: bool,
    draws: Array,
    work: Array,
) -> bool:
    """Take the steps from ``first`` up to ``last``, and say whether any came near a boundary.

    Few do. So unless it is ``wary``, it takes them all without looking, and again if it has to.
    """
    living, root = flags(load(held, STATUS, 1) == RUNNING), sqrt(h)
    if not wary:
        x = lowest = highest = load(held, 0, VARIABLES)
        least, step = full(0.0, 1), first
        while step < last:
            w = load(draws, (step & (BATCH - 1)) * NOISES, NOISES) * root
            _, x, clear = _step(x, step * dt, h, w, setting, options)
            lowest, highest, least = minimum(lowest, x), maximum(highest, x), minimum(least, clear)
            step += 1
        if not flags(_is_near(x, lowest, highest, least, setting)) & living:
            store(held, 0, x)
            return False
    x, met, step = load(held, 0, VARIABLES), False, first
    while step < last:
        w = load(draws, (step & (BATCH - 1)) * NOISES, NOISES) * root
        middle, new, clear = _step(x, step * dt, h, w, setting, options)
        near = _is_near(new, new, new, clear, setting)
        if flags(near) & living:
            states = x, middle, new
            new = meet_boundary(held, setting, states, near, step * dt, h, w, options, work)
            living, met = flags(load(held, STATUS, 1) == RUNNING), True
        x, step = new, step + 1
    store(held, 0, x)
    return met


@compiled
def sde(
    paths: Array,
    sides: Array,
    streams: Array,
    setting: Array,
    dt: float,
    options: tuple[bool, ...],
    first_step: int,
    steps: Array,
    fractions: Array,
    saved: Array,
    draws: Array,
    work: Array,
) -> None:
    """Advance ``paths`` from ``first_step``. Those that have ended are saved as NaN.

    Sample i lies ``fractions[i]`` of a step beyond step ``steps[i]``. It is reached by a side step,
    left in ``sides``, that the path does not continue from. So saving changes no path.
    """
    for group in range(len(paths)):
        held, side = paths[group], sides[group]
        # The stream is stored as it was when the current batch began.
        stream = batch_stream = load_stream(streams, group)
        step = first_step
        batch_end = step - step % BATCH
        sample, wary = 0, False
        while sample < len(steps) and flags(load(held, STATUS, 1) == RUNNING):
            if step >= batch_end:
                batch_stream, batch_end = stream, batch_end + BATCH
                stream = _draw(stream, options[2], options[3], draws)
            path, stop, h = held, min(steps[sample], batch_end), dt
            aside = step == steps[sample] and fractions[sample] > 0.0
            if aside:
                path, stop, h = side, step + 1, fractions[sample] * dt
                for row in range(len(held)):
                    store(side, row, load(held, row, 1))
            wary = _advance(path, setting, step, stop, dt, h, options, wary, draws, work)
            if not aside:
                step = stop
            if aside or (step == steps[sample] and fractions[sample] == 0.0):
                store(saved, (sample * len(paths) + group) * VARIABLES, load(path, 0, VARIABLES))
                sample += 1
        for later in range(sample, len(steps)):
            store(saved, (later * len(paths) + group) * VARIABLES, full(nan, VARIABLES))
        if step >= batch_end:
            batch_stream = stream
        store_stream(streams, group, batch_stream)
