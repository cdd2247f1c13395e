"""Fixed steps of dx = f dt + g dW, in Itô's sense.

Euler-Maruyama has order 1 in the drift. Heun's scheme takes the trapezoidal rule for the drift
(order 2), and g at the midpoint that the drift alone would reach, which is known before dW is and
so keeps the integral Itô's. Both have weak order 1 in general, and strong order ½.
"""

from math import nan, sqrt

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import compiled, inlined
from ecosweep.kernels.lanes import Lanes, flags, fma, full, load, minimum, row_any, store, where
from ecosweep.kernels.streams import (
    gaussian_pair,
    load_stream,
    next_bits,
    store_stream,
    unit_interval,
)

from .model import CONSTANTS, NOISES, NONNEGATIVE, VARIABLES, noise, rates, stratonovich_drift

BATCH = 16  # steps whose random numbers are drawn together


@inlined
def _draw(stream: Lanes, gaussian: bool, draws: Array) -> Lanes:
    for row in range(0, BATCH * NOISES, 2):
        first, stream = next_bits(stream)
        second, stream = next_bits(stream)
        if gaussian:
            one, other = gaussian_pair(first, second)
        else:
            one = fma(unit_interval(first), sqrt(12.0), -sqrt(3.0))
            other = fma(unit_interval(second), sqrt(12.0), -sqrt(3.0))
        store(draws, row, one)
        store(draws, row + 1, other)
    return stream


@inlined
def _drift(x: Lanes, t: Lanes, p: Lanes, stratonovich: bool) -> Lanes:
    f = rates(x, t, p)
    return f + stratonovich_drift(x, t, p) if stratonovich else f


@inlined
def _inside(x: Lanes) -> Lanes:
    """Mirror a trial point that strays below zero, where a population's rates may not exist."""
    return abs(x) if NONNEGATIVE else x


@inlined
def _step(x: Lanes, t: float, h: float, w: Lanes, p: Lanes, options: tuple[bool, ...]) -> Lanes:
    heun, stratonovich, reflect, _ = options
    f = _drift(x, full(t, 1), p, stratonovich)
    if heun:
        kicked = x + noise(_inside(fma(f, 0.5 * h, x)), full(t + 0.5 * h, 1), p, w)
        ahead = _drift(_inside(fma(f, h, kicked)), full(t + h, 1), p, stratonovich)
        new = fma(f + ahead, 0.5 * h, kicked)
    else:
        new = fma(f, h, x + noise(x, full(t, 1), p, w))
    return abs(new) if reflect else new


@compiled
def sde(
    states: Array,
    streams: Array,
    setting: Array,
    dt: float,
    options: tuple[bool, ...],
    first_step: int,
    steps: Array,
    fractions: Array,
    saved: Array,
    draws: Array,
) -> None:
    """Advance ``states`` (the variables, then the lowest that each has been) from ``first_step``.

    Sample i lies ``fractions[i]`` of a step beyond step ``steps[i]``. It is reached by a side step
    that the path does not continue from, so saving changes no path. Ended paths are saved as NaN.
    """
    p, floors = load(setting, 0, CONSTANTS), load(setting, CONSTANTS, VARIABLES)
    root_dt = sqrt(dt)
    for group in range(len(states)):
        held = states[group]
        x, lowest = load(held, 0, VARIABLES), load(held, VARIABLES, VARIABLES)
        # The stream is stored as it was when the current batch began.
        stream = batch_stream = load_stream(streams, group)
        step = first_step
        batch_end = step - step % BATCH
        sample = 0
        while sample < len(steps):
            if step >= batch_end:
                batch_stream, batch_end = stream, batch_end + BATCH
                stream = _draw(stream, options[3], draws)
            while step < min(steps[sample], batch_end):
                w = load(draws, (step & (BATCH - 1)) * NOISES, NOISES) * root_dt
                x = _step(x, step * dt, dt, w, p, options)
                lowest = minimum(x, lowest)
                step += 1
            if step == batch_end:
                continue
            shown = x
            if fractions[sample] > 0.0:
                h = fractions[sample] * dt
                w = load(draws, (step & (BATCH - 1)) * NOISES, NOISES) * sqrt(h)
                shown = _step(x, step * dt, h, w, p, options)
            ended = row_any((lowest < floors) | ~(abs(x) < 1e150))
            lost = ended | row_any(shown < floors)
            store(saved, (sample * len(states) + group) * VARIABLES, where(lost, nan, shown))
            sample += 1
            if not flags(~ended):
                for later in range(sample, len(steps)):
                    store(saved, (later * len(states) + group) * VARIABLES, full(nan, VARIABLES))
                break
        store(held, 0, x)
        store(held, VARIABLES, lowest)
        store_stream(streams, group, batch_stream)
