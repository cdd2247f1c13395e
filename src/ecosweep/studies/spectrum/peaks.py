"""The highest point of a spectrum: of a formula exactly, and of a noisy estimate by a local fit."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from ecosweep.arrays import Array


def exact_peak(density: Callable[[Array], Array], rates: Array) -> tuple[float, float]:
    """Return the peak of a linear system's spectrum, whose eigenvalues ``rates`` say where to look."""
    near = np.abs(rates.imag)[:, None] + np.abs(rates.real)[:, None] * np.linspace(-3, 3, 61)
    sizes = np.abs(rates)
    grid = np.unique([0, *np.geomspace(sizes.min() / 100, sizes.max() * 3, 200), *near[near > 0]])
    heights = density(grid)
    best = int(np.argmax(heights >= heights.max() * (1 - 1e-12)))
    if not best:
        return 0.0, float(heights[0])
    bounds = grid[best - 1], grid[min(best + 1, len(grid) - 1)]
    found = minimize_scalar(
        lambda at: -density(np.array([at]))[0], bounds=bounds, options={"xatol": 1e-10 * grid[best]}
    )
    return float(found.x), float(-found.fun)


def estimated_peak(frequencies: Array, power: Array, residuals: Array) -> tuple[Array, Array]:
    """Return the peak's frequency and height, and each batch's part in their errors.

    Near a resonance 1/S is a quadratic in ω², so that is fitted over the upper half of the peak.
    The highest ordinate alone would be too high, and tied to the grid.
    """
    noise = np.median(np.sqrt((residuals**2).sum(axis=0)) / np.maximum(power, 1e-300))
    smooth = _smoothed(power, noise if noise > 0 else 1.0)
    top = int(np.argmax(smooth))
    low = np.flatnonzero(smooth < 0.55 * smooth[top])
    first, last = low[low < top].max(initial=-1) + 1, low[low > top].min(initial=len(power)) - 1
    band = slice(max(min(first, top - 1), 0), max(last, top + 1, 2) + 1)
    square = frequencies[band] ** 2
    position = (square - square.mean()) / np.ptp(square)
    # A spectrum that only falls is flat at zero, and noise on that plateau is no peak.
    falls = smooth[top] < smooth[:3].mean() * (1 + 1.5 * noise) and first == 0
    design = np.vander(position, min(3, len(position)), increasing=True)

    def peak(heights: Array) -> Array:
        fitted = smooth[band]
        for _ in range(12):  # scoring for Whittle's likelihood
            weighted = design * fitted[:, None]
            terms = np.linalg.lstsq(weighted, 2 - heights / fitted)[0]
            fitted = 1 / np.maximum(design @ terms, 0.2 / fitted)
        at = position[0] if falls else position[np.argmax(fitted)]
        if not falls and len(terms) == 3 and terms[2] > 0:
            at = np.clip(-terms[1] / (2 * terms[2]), position[0], position[-1])
        frequency = (
            np.sqrt(max(at * np.ptp(square) + square.mean(), 0))
            if at > position[0]
            else frequencies[band][0]
        )
        return np.array([frequency, 1 / np.polyval(terms[::-1], at)])

    found = peak(power[band])
    if not 0.5 * smooth[top] < found[1] < 2 * power[band].max():  # a line, narrower than the grid
        top = band.start + int(np.argmax(power[band]))
        return np.array([frequencies[top], power[top]]), residuals[:, top, None] * [np.nan, 1]
    return found, np.array(
        [(peak(power[band] + 0.01 * each[band]) - found) * 100 for each in residuals]
    )


def _smoothed(power: Array, noise: float) -> Array:
    """Average over enough neighbours to bring the noise to a tenth, unless that flattens the peak."""
    reach = min(int((noise / 0.1) ** 2), len(power) // 8)
    while True:
        weights = np.bartlett(2 * reach + 3)[1:-1]
        smooth = np.convolve(np.pad(power, reach, "reflect"), weights / weights.sum(), "valid")
        if not reach or np.count_nonzero(smooth > smooth.max() / 2) > 3 * reach:
            return np.maximum(smooth, 1e-12 * smooth.max())
        reach //= 2
