"""When a model's clocks ring, and what its events do to a state.

A clock has three rows: its first time, its interval or inf, and the number of its event from 1.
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
    row_any,
    running_sum,
    where,
)
from ecosweep.kernels.vecmath import floor

from .model import JUMPS, STAGES, jump, stages

SAME_TIME = 1 + 1e-13  # a time that is an event's but for rounding comes after it
BEFORE_THE_START = -1e-300


@inlined
def _ring_of(setting: Array, clock: int, after: Lanes) -> Lanes:
    first, interval = load(setting, clock, 1), load(setting, clock + 1, 1)
    passed = floor((after - first) / interval) + 1.0
    ring = where(first == interval, (passed + 1.0) * interval, fma(passed, interval, first))
    return where(after < first, first, ring)


@inlined
def next_ring(setting: Array, clocks: int, after: Lanes) -> Lanes:
    """The clocks fill the rows of ``setting`` from ``clocks`` on."""
    ring = full(inf, 1)
    for clock in range(clocks, len(setting), 3):
        ring = minimum(_ring_of(setting, clock, after * SAME_TIME), ring)
    return ring


@inlined
def ringing(setting: Array, clocks: int, after: Lanes, ring: Lanes) -> Lanes:
    """Mark the events whose next time is the ``ring``."""
    numbers = running_sum(full(1.0, JUMPS))
    due = numbers < 0.0
    for clock in range(clocks, len(setting), 3):
        rings = _ring_of(setting, clock, after * SAME_TIME) <= ring * SAME_TIME
        due |= rings & (numbers == load(setting, clock + 2, 1))
    return due


@inlined
def after_events(x: Lanes, t: Lanes, p: Lanes, due: Lanes, delay: Lanes) -> Lanes:
    """``delay`` is how much later a path beside this one, along its tangent, has the events."""
    for stage in range(STAGES):
        now = due & (stages(x, t, p) == float(stage))
        if flags(row_any(now)):
            x = where(row_any(now), jump(x, t, p, where(now, 1.0, 0.0), delay), x)
    return x
