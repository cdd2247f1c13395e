"""Dormand and Prince's explicit Runge-Kutta step: order 5, with an error estimate of order 4."""

from ecosweep.arrays import Array
from ecosweep.kernels.compiler import inlined
from ecosweep.kernels.lanes import Lanes, fma, row_sum, weighted

from .field import rates

A3 = 3 / 40, 9 / 40
A4 = 44 / 45, -56 / 15, 32 / 9
A5 = 19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729
A6 = 9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656
B = 35 / 384, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84
ERROR = 71 / 57600, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40


@inlined
def attempt(x: Lanes, k1: Lanes, t: Lanes, h: Lanes, p: Lanes, work: Array) -> tuple[Lanes, ...]:
    """Return the new state, its slope, the error, the time over which rounding adds up, and
    where stability rather than accuracy limits the step."""
    k2 = rates(fma(h * (1 / 5), k1, x), fma(h, 1 / 5, t), p)
    k3 = rates(fma(h, weighted(A3, (k1, k2)), x), fma(h, 3 / 10, t), p)
    k4 = rates(fma(h, weighted(A4, (k1, k2, k3)), x), fma(h, 4 / 5, t), p)
    k5 = rates(fma(h, weighted(A5, (k1, k2, k3, k4)), x), fma(h, 8 / 9, t), p)
    sixth = fma(h, weighted(A6, (k1, k2, k3, k4, k5)), x)
    k6 = rates(sixth, t + h, p)
    new = fma(h, weighted(B, (k1, k3, k4, k5, k6)), x)
    k7 = rates(new, t + h, p)
    error = h * weighted(ERROR, (k1, k3, k4, k5, k6, k7))
    # The last two stages share a time, so they measure the fastest rate (Hairer and Wanner, IV.2).
    stiff = h * row_sum(abs(k7 - k6)) > row_sum(abs(new - sixth))
    return new, k7, error, h, stiff
