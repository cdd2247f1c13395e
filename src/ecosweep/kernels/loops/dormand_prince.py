"""Dormand and Prince's explicit Runge-Kutta step: order 5, with an error estimate of order 4."""

from ecosweep.arrays import Array
from ecosweep.kernels.lanes import Lanes, fma, inlined, row_sum

from .model import rates


@inlined
def attempt(x: Lanes, k1: Lanes, t: Lanes, h: Lanes, p: Lanes, work: Array) -> tuple[Lanes, ...]:
    """Return the new state, its slope, the error, the time over which rounding adds up, and
    where stability rather than accuracy limits the step."""
    k2 = rates(fma(h * (1 / 5), k1, x), fma(h, 1 / 5, t), p)
    mix = fma(k2, 9 / 40, k1 * (3 / 40))
    k3 = rates(fma(h, mix, x), fma(h, 3 / 10, t), p)
    mix = fma(k3, 32 / 9, fma(k2, -56 / 15, k1 * (44 / 45)))
    k4 = rates(fma(h, mix, x), fma(h, 4 / 5, t), p)
    mix = fma(k3, 64448 / 6561, fma(k2, -25360 / 2187, k1 * (19372 / 6561)))
    k5 = rates(fma(h, fma(k4, -212 / 729, mix), x), fma(h, 8 / 9, t), p)
    mix = fma(k4, 49 / 176, fma(k3, 46732 / 5247, fma(k2, -355 / 33, k1 * (9017 / 3168))))
    sixth = fma(h, fma(k5, -5103 / 18656, mix), x)
    k6 = rates(sixth, t + h, p)
    mix = fma(k5, -2187 / 6784, fma(k4, 125 / 192, fma(k3, 500 / 1113, k1 * (35 / 384))))
    new = fma(h, fma(k6, 11 / 84, mix), x)
    k7 = rates(new, t + h, p)
    mix = fma(k4, 71 / 1920, fma(k3, -71 / 16695, k1 * (71 / 57600)))
    error = h * fma(k7, -1 / 40, fma(k6, 22 / 525, fma(k5, -17253 / 339200, mix)))
    # The last two stages share a time, so they measure the fastest rate (Hairer and Wanner, IV.2).
    stiff = h * row_sum(abs(k7 - k6)) > row_sum(abs(new - sixth))
    return new, k7, error, h, stiff
