"""The exact Gaussian likelihood of a noisy cycle at any times, by a Kalman filter.

The covariance at lag τ is, up to a common factor,

    exp(−γτ)·(cos ωτ + shape·γ/ω·sin ωτ) + harmonic·exp(−2γτ)·cos 2ωτ
        + red·exp(−κτ) + white·[τ = 0].

The first term is that of any variable of a two-dimensional linear system driven by noise, and at
γ = 0 it is a sinusoid. The second is that of its square: without it, the sharp peaks of a
population cycle would pull ω up. The factor and the trend are integrated out.
"""

import math

import numba
import numpy as np

from ecosweep.arrays import Array

# A point holds ω, the shape in [−1, 1], and the logarithms of the rest.
FREQUENCY, DAMPING, SHAPE, WHITE, RED, RATE, HARMONIC = range(7)
ABSENT = -60.0  # the logarithm of a term that is left out
DIFFERENCE_STEP = 1e-4


@numba.njit(cache=True)
def _turned(x: float, y: float, cos: float, sin: float) -> tuple[float, float]:
    return cos * x + sin * y, cos * y - sin * x


@numba.njit(cache=True, nogil=True, error_model="numpy")
def deviance(point: Array, steps: Array, weights: Array, columns: Array) -> tuple[float, float]:
    """Return −2 log likelihood and the common factor.

    ``columns`` holds the trend's terms and then the values, each the mean of ``weights`` readings.
    """
    frequency, damping = point[FREQUENCY], math.exp(point[DAMPING])
    white, red, rate = math.exp(point[WHITE]), math.exp(point[RED]), math.exp(point[RATE])
    # The state is the red term, then a turning pair for the cycle and one for its harmonic.
    states = 3 if point[HARMONIC] == ABSENT else 5
    skew, harmonic = point[SHAPE] * damping / frequency, math.exp(point[HARMONIC])
    with_value = np.array([red, 1.0, skew, harmonic, 0.0])  # each state's covariance with it
    size, width = columns.shape
    # Rows of `known`: the covariance of the predicted state, then that state for each column.
    known, gain = np.zeros((states + width, 5)), np.zeros(5)
    gram, innovation = np.zeros((width, width)), np.zeros(width)
    cos = sin = cos2 = sin2 = decay = logarithms = 0.0
    step, product = -1.0, 1.0
    for row in range(size):
        if abs(steps[row] - step) > 1e-12 * step:
            step = steps[row]
            fading, decay = math.exp(-damping * step), math.exp(-rate * step)
            cos, sin = fading * math.cos(frequency * step), fading * math.sin(frequency * step)
            cos2, sin2 = cos * cos - sin * sin, 2 * cos * sin
        for i in range(states + width):
            known[i, 0] *= decay
            known[i, 1], known[i, 2] = _turned(known[i, 1], known[i, 2], cos, sin)
            known[i, 3], known[i, 4] = _turned(known[i, 3], known[i, 4], cos2, sin2)
        for i in range(states):
            known[0, i] *= decay
            known[1, i], known[2, i] = _turned(known[1, i], known[2, i], cos, sin)
            if states == 5:
                known[3, i], known[4, i] = _turned(known[3, i], known[4, i], cos2, sin2)
        for i in range(states):
            gain[i] = with_value[i] - known[i, 0] - known[i, 1] - known[i, 3]
        variance = max(gain[0] + gain[1] + gain[3], 0.0) + white / weights[row]
        precision = 1 / variance
        for i in range(width):
            at = states + i
            innovation[i] = columns[row, i] - known[at, 0] - known[at, 1] - known[at, 3]
            for j in range(i + 1):
                gram[i, j] += innovation[i] * precision * innovation[j]
        for i in range(states + width):
            share = precision * (gain[i] if i < states else innovation[i - states])
            for j in range(5):
                known[i, j] += share * gain[j]
        product *= variance
        if not 1e-100 < product < 1e100:
            logarithms, product = logarithms + math.log(product), 1.0
    for k in range(width - 1):
        logarithms += math.log(gram[k, k])
        for i in range(k + 1, width):
            for j in range(k + 1, i + 1):
                gram[i, j] -= gram[i, k] * gram[j, k] / gram[k, k]
    freedom = size - width + 1
    factor = gram[width - 1, width - 1] / freedom
    total = logarithms + math.log(product) + freedom * math.log(factor)
    return (total if math.isfinite(total) else 1e12), factor


@numba.njit(cache=True, nogil=True, error_model="numpy")
def deviance_and_slopes(
    point: Array, units: Array, steps: Array, weights: Array, columns: Array
) -> tuple[float, Array]:
    """The slopes are per ``units`` of each coordinate, and 0 where that is."""
    slopes, moved = np.zeros(len(point)), point.copy()
    for axis in range(len(point)):
        if units[axis]:
            for sign in (-1, 1):
                moved[axis] = point[axis] + sign * DIFFERENCE_STEP * units[axis]
                slopes[axis] += (
                    sign * deviance(moved, steps, weights, columns)[0] / (2 * DIFFERENCE_STEP)
                )
            moved[axis] = point[axis]
    return deviance(point, steps, weights, columns)[0], slopes


def autocovariance(point: Array, lags: Array) -> Array:
    """Without the white term and the common factor."""
    frequency, damping = point[FREQUENCY], np.exp(point[DAMPING])
    turns, skew = frequency * lags, point[SHAPE] * damping / frequency
    cycle = np.exp(-damping * lags) * (np.cos(turns) + skew * np.sin(turns))
    harmonic = np.exp(point[HARMONIC] - 2 * damping * lags) * np.cos(2 * turns)
    return cycle + harmonic + np.exp(point[RED] - np.exp(point[RATE]) * lags)
