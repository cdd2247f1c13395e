"""The rates, with the weights of thresholds that slide together solved for."""

from math import nan

from ecosweep.kernels.compiler import inlined
from ecosweep.kernels.lanes import Lanes, flags, full, row_any, stack, take, where

from .model import CONSTANTS, COUPLED, MODES, SWITCHES, weights
from .model import rates as rates_at_weights

MOST_ITERATIONS, CONVERGED = 400, 1e-14
SLIDING, WEIGHTS, FIXED = 2 * SWITCHES, 3 * SWITCHES, CONSTANTS - MODES  # rows of p


@inlined
def balanced(x: Lanes, t: Lanes, p: Lanes) -> Lanes:
    """Put the weights into ``p``. Each is known from the others, so Jacobi's iteration finds them,
    damped as two thresholds may be the same."""
    if COUPLED:
        sliding = take(p, SLIDING, SWITCHES) > 0.0
        going, w = row_any(sliding), full(0.5, SWITCHES)
        for iteration in range(MOST_ITERATIONS):
            if not flags(going):
                break
            p = stack((take(p, 0, WEIGHTS), w, take(p, MODES, FIXED)))
            change = where(sliding & going, weights(x, t, p) - w, 0.0)
            going &= row_any(abs(change) > CONVERGED)
            w += where(going, change * (0.5 if iteration else 1.0), 0.0)
        p = stack((take(p, 0, WEIGHTS), where(going, nan, w), take(p, MODES, FIXED)))
    return p


@inlined
def rates(x: Lanes, t: Lanes, p: Lanes) -> Lanes:
    return rates_at_weights(x, t, balanced(x, t, p))
