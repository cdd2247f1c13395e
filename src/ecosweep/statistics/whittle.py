"""Fits of a spectrum to a periodogram, by Whittle's likelihood.

The periodogram is compared with its own expectation under the model, which the window has blurred
and the sampling has folded, so neither biases the fit (Sykulski and others, 2019).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ecosweep.arrays import Array

REACH = 25.0  # parameters are logarithms, and stay this close to zero
DIFFERENCE_STEP = 1e-4  # the step for slopes

MISFIT = "The linear-noise spectrum does not fit, so the interval is not to be trusted."
NOT_IDENTIFIED = "It cannot be identified: other values fit as well. Estimate fewer parameters."
NOT_CONVERGED = "The fit did not converge. Give values nearer the truth, with a stable equilibrium."


class Expectation:
    """Maps an autocovariance at multiples of ``spacing`` to the mean periodogram under a window."""

    def __init__(self, window: Array, spacing: float) -> None:
        self.lags = spacing * np.arange(len(window))
        overlap = np.fft.irfft(np.abs(np.fft.rfft(window, 2 * len(window))) ** 2)[: len(window)]
        self._weights = spacing * overlap / overlap[0]

    def __call__(self, autocovariance: Array) -> Array:
        weighted = autocovariance * self._weights
        density = 2 * np.fft.rfft(weighted).real - weighted[..., :1]
        return np.maximum(density, 1e-14 * density.max(axis=-1, keepdims=True))


def oscillator_density(
    frequencies: Array, a: float, b: float, natural: float, damping: float
) -> Array:
    square = frequencies**2
    return (a + b * square) / ((natural**2 - square) ** 2 + damping**2 * square)


def oscillator_autocovariance(
    lags: Array, a: float, b: float, natural: float, damping: float
) -> Array:
    """The autocovariance whose transform is :func:`oscillator_density`."""
    split = np.sqrt(complex(damping**2 / 4 - natural**2)) + 1e-7j * natural
    fast = -damping / 2 - split
    slow_part, fast_part = np.exp(natural**2 / fast * lags), np.exp(fast * lags)
    even, odd = (slow_part + fast_part) / 2, (slow_part - fast_part) * damping / (4 * split)
    return (a / natural**2 * (even + odd) + b * (even - odd)).real / (2 * damping)


@dataclass(frozen=True)
class Fit:
    parameters: Array
    expected: Array
    response: Array  # (parameters, ordinates): how the fit moves with the periodogram
    identified: Array  # false for a parameter that can change without changing the spectrum
    converged: bool


def deviance(periodogram: Array, expected: Array) -> Array:
    """Return residuals whose sum of squares is Whittle's deviance."""
    with np.errstate(all="ignore"):
        excess = np.maximum(periodogram / expected, 1e-300) - 1
        size = np.sqrt(2 * np.maximum(excess - np.log1p(excess), 0))
    return np.nan_to_num(np.sign(excess) * size, nan=1e6, posinf=1e6, neginf=-10)


def fit_spectrum(
    model: Callable[[Array], Array], periodogram: Array, starts: Sequence[Array]
) -> Fit:
    """Fit from each of ``starts``, and keep the best."""

    def residuals(parameters: Array) -> Array:
        return deviance(periodogram, model(parameters))

    def slopes(function: Callable[[Array], Array], at: Array) -> Array:
        increments = DIFFERENCE_STEP * np.eye(len(at))
        changes = [function(at + increment) - function(at - increment) for increment in increments]
        return np.array(changes).T / (2 * DIFFERENCE_STEP)

    results = [
        least_squares(
            residuals, start, lambda at: slopes(residuals, at), (-REACH, REACH), max_nfev=150
        )
        for start in starts
    ]
    best = min(results, key=lambda result: result.cost)
    expected = model(best.x)
    with np.errstate(all="ignore"):
        design = np.nan_to_num(slopes(model, best.x) / expected[:, None])
        left, strengths, directions = np.linalg.svd(design, full_matrices=False)
        firm = strengths > 1e-5 * strengths[0]
        response = (directions[firm].T / strengths[firm]) @ left[:, firm].T / expected
    identified = (np.abs(directions[~firm]) < 0.02).all(axis=0)
    return Fit(
        best.x,
        expected,
        response,
        identified,
        bool(best.status > 0 and np.isfinite(expected).all()),
    )
