"""The highest point of a spectrum: of a formula exactly, and of a noisy estimate by a local fit."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from ecosweep.arrays import Array

SIGNIFICANT_RISE = 3.0  # standard errors by which a peak must stand above the lowest frequencies


def exact_peak(density: Callable[[Array], Array], rates: Array) -> tuple[float, float]:
    """Return the peak of a linear system's spectrum. Its eigenvalues, ``rates``, say where."""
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

    The highest ordinate would be too high, and tied to the grid. So a curve is fitted to the upper
    part of the peak. A frequency that is not a smooth summit of that curve has no error.
    """
    noise = float(np.median(np.linalg.norm(residuals, axis=0) / np.maximum(power, 1e-300))) or 1.0
    smooth = _smoothed(power, noise)
    found, parts = _summit(frequencies, power, residuals, smooth, _upper_part(smooth, 0.3), noise)
    # Precise data can show that the curve does not suit so wide a band: a narrower one disagrees.
    for level in (0.6, 0.8):
        band = _upper_part(smooth, level)
        if band.stop - band.start > 6:
            closer, its_parts = _summit(frequencies, power, residuals, smooth, band, noise)
            errors = np.linalg.norm(its_parts, axis=0)
            if 0 < errors[1] < 0.015 * closer[1] and (np.abs(closer - found) > 4 * errors).any():
                found, parts = closer, its_parts
    return found, parts


def _summit(
    frequencies: Array, power: Array, residuals: Array, smooth: Array, band: slice, noise: float
) -> tuple[Array, Array]:
    curve = _Reciprocal(frequencies[band], noise)
    terms, parts = curve.fit(power[band], residuals[:, band], smooth[band])

    grid = np.linspace(curve.low, curve.high, 2001)
    basis = curve.basis(grid)
    best = int(np.argmin(basis @ terms))
    summit = basis[best]
    rise = basis[: best // 3 + 1].mean(axis=0) - summit
    if not curve.low and rise @ terms <= SIGNIFICANT_RISE * np.linalg.norm(parts @ rise):
        # A spectrum that only falls is flat at zero, and noise on that plateau is no peak.
        best, summit = 0, basis[: best + 1].mean(axis=0)
    depth = summit @ terms
    if not 0.5 / power[band].max() < depth < 2 / smooth.max():  # a line, narrower than the grid
        top = band.start + int(np.argmax(power[band]))
        return np.array([frequencies[top], power[top]]), residuals[:, top, None] * [np.nan, 1]

    frequency, shifts = grid[best], np.full(len(parts), np.nan)
    if 0 < best < len(grid) - 1:
        # Newton's step to the summit, which is linear in the terms and so also gives the errors.
        before, here, after = basis[best - 1 : best + 2]
        step = (grid[1] - grid[0]) * (before - after) / (2 * (before - 2 * here + after) @ terms)
        frequency, shifts = frequency + step @ terms, parts @ step
    return np.array([frequency, 1 / depth]), np.stack([shifts, -parts @ summit / depth**2], 1)


class _Reciprocal:
    """1/S over a band. Near a resonance it is a quadratic in ω², skewed if the peak is broad."""

    def __init__(self, frequencies: Array, noise: float) -> None:
        self.frequencies, self.low, self.high = frequencies, frequencies[0], frequencies[-1]
        # Fitting the skew doubles the frequency's error, so it is left out where it is far smaller.
        breadth, count = 1 - self.low / self.high, len(frequencies)
        self.size = 4 if count > 5 and breadth > 2 * noise / np.sqrt(count) else 3

    def basis(self, frequencies: Array) -> Array:
        position = 2 * (frequencies**2 - self.low**2) / (self.high**2 - self.low**2) - 1
        columns = np.vander(position, self.size, increasing=True)
        if self.low:  # so that a term in 1/ω² is exact, as for an oscillator's velocity
            columns[:, 3:] *= (self.high / frequencies[:, None]) ** 2
        return columns

    def fit(self, power: Array, residuals: Array, fitted: Array) -> tuple[Array, Array]:
        """Return the terms of highest Whittle likelihood, and each batch's part in their errors."""
        design = self.basis(self.frequencies)
        for _ in range(12):  # Fisher's scoring, from the first guess in `fitted`
            solver = np.linalg.pinv(design * fitted[:, None])
            terms = solver @ (2 - power / fitted)
            fitted = 1 / np.maximum(design @ terms, 0.2 / fitted)
        return terms, -(residuals / fitted) @ solver.T


def _upper_part(smooth: Array, level: float) -> slice:
    """Return the ordinates about the highest, down to ``level`` of it or a valley: 3 or more."""

    def reach(flank: Array) -> int:
        ends = (flank < level * flank[0]) | (flank > 1.7 * np.minimum.accumulate(flank))
        return int(np.argmin(flank[: ends.argmax()])) if ends.any() else len(flank) - 1

    top = int(np.argmax(smooth))
    first, last = top - max(reach(smooth[top::-1]), 1), top + max(reach(smooth[top:]), 1)
    return slice(max(min(first, len(smooth) - 3), 0), max(last, 2) + 1)


def _smoothed(power: Array, noise: float) -> Array:
    """Average over neighbours to bring the noise to a tenth, unless that flattens the peak."""
    reach = min(int((noise / 0.1) ** 2), len(power) // 8)
    while True:
        weights = np.bartlett(2 * reach + 3)[1:-1]
        smooth = np.convolve(np.pad(power, reach, "reflect"), weights / weights.sum(), "valid")
        if not reach or np.count_nonzero(smooth > smooth.max() / 2) > 3 * reach:
            return np.maximum(smooth, 1e-12 * smooth.max())
        reach //= 2
