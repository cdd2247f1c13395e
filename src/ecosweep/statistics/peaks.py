"""The highest point of a spectrum: of a formula exactly, and of a noisy estimate by a local fit."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from ecosweep.arrays import Array

SIGNIFICANT_RISE = 3.0  # standard errors by which a peak must stand above the lowest frequencies
TIE_TOLERANCE = 1e-12  # heights this close differ by rounding, so the lowest frequency is taken
FREQUENCY_TOLERANCE = 1e-10  # relative: so small that rounding, not this, limits the search

# The band runs down to a share of the peak's height. A wide one has less noise, and more bias.
WIDE_LEVEL, NARROW_LEVELS = 0.3, (0.6, 0.8)
# A narrow band is preferred only with ordinates to spare, a height with under this relative
# error, and a peak this many standard errors away. Otherwise noise would choose the band.
FEWEST_NARROW_ORDINATES, PRECISE_HEIGHT, SIGNIFICANT_SHIFT = 7, 0.015, 4
VALLEY_RISE = 1.7  # a flank that climbs by this factor has met another peak, rather than noise
HEIGHT_FACTOR = 2  # a fitted height further than this from the ordinates does not describe them
FEWEST_SKEW_ORDINATES = 6  # two more than the terms of a skewed curve
CURVE_POINTS = 2001  # so close that one Newton step from the best reaches the maximum
SCORING_STEPS = 12  # a fixed number, as the smoothed spectrum is already a close guess
LEAST_STEP_RATIO = 0.2  # 1/S keeps at least this share of itself in a step, and so stays positive

SMOOTHED_NOISE = 0.1  # relative: well under the changes that end a band
SMOOTHING_DIVISOR = 8  # the kernel's half-width is at most the spectrum's length over this
PEAK_HALF_WIDTHS = 3  # a peak no wider than this many of the kernel's half-widths is flattened
SMOOTHED_FLOOR = 1e-12  # of the highest ordinate, so that 1/S is finite


def exact_peak(density: Callable[[Array], Array], rates: Array) -> tuple[float, float]:
    """Return the peak of a linear system's spectrum. Its eigenvalues, ``rates``, say where."""
    # The grid is fine within three half-widths of each resonance, and coarse over all the rates.
    near = np.abs(rates.imag)[:, None] + np.abs(rates.real)[:, None] * np.linspace(-3, 3, 61)
    sizes = np.abs(rates)
    grid = np.unique([0, *np.geomspace(sizes.min() / 100, sizes.max() * 3, 200), *near[near > 0]])
    heights = density(grid)
    best = int(np.argmax(heights >= heights.max() * (1 - TIE_TOLERANCE)))
    if not best:
        return 0.0, float(heights[0])
    bounds = grid[best - 1], grid[min(best + 1, len(grid) - 1)]
    options = {"xatol": FREQUENCY_TOLERANCE * grid[best]}
    found = minimize_scalar(lambda at: -density(np.array([at]))[0], bounds=bounds, options=options)
    return float(found.x), float(-found.fun)


def estimated_peak(frequencies: Array, power: Array, residuals: Array) -> tuple[Array, Array]:
    """Return the peak's frequency and height, and each batch's part in their errors.

    The highest ordinate would be too high, and tied to the grid. So a curve is fitted to the upper
    part of the peak. A frequency that is not a smooth maximum of that curve has no error.
    """
    noise = float(np.median(np.linalg.norm(residuals, axis=0) / np.maximum(power, 1e-300))) or 1.0
    smooth = _smoothed(power, noise)
    band = _upper_part(smooth, WIDE_LEVEL)
    found, parts = _fit_peak(frequencies, power, residuals, smooth, band, noise)
    # Precise data can show that the curve does not suit so wide a band: a narrower one disagrees.
    for level in NARROW_LEVELS:
        band = _upper_part(smooth, level)
        if band.stop - band.start >= FEWEST_NARROW_ORDINATES:
            closer, its_parts = _fit_peak(frequencies, power, residuals, smooth, band, noise)
            errors = np.linalg.norm(its_parts, axis=0)
            precise = 0 < errors[1] < PRECISE_HEIGHT * closer[1]
            if precise and (np.abs(closer - found) > SIGNIFICANT_SHIFT * errors).any():
                found, parts = closer, its_parts
    return found, parts


def _fit_peak(
    frequencies: Array, power: Array, residuals: Array, smooth: Array, band: slice, noise: float
) -> tuple[Array, Array]:
    curve = _Reciprocal(frequencies[band], noise)
    terms, parts = curve.fit(power[band], residuals[:, band], smooth[band])

    grid = np.linspace(curve.low, curve.high, CURVE_POINTS)
    basis = curve.basis(grid)
    best = int(np.argmin(basis @ terms))
    at_peak = basis[best]
    rise = basis[: best // 3 + 1].mean(axis=0) - at_peak
    if not curve.low and rise @ terms <= SIGNIFICANT_RISE * np.linalg.norm(parts @ rise):
        # A spectrum that only falls is flat at zero, and noise on that plateau is no peak.
        best, at_peak = 0, basis[: best + 1].mean(axis=0)
    reciprocal = at_peak @ terms
    if not 1 / HEIGHT_FACTOR / power[band].max() < reciprocal < HEIGHT_FACTOR / smooth.max():
        # A line, narrower than the grid.
        top = band.start + int(np.argmax(power[band]))
        return np.array([frequencies[top], power[top]]), residuals[:, top, None] * [np.nan, 1]

    frequency, shifts = grid[best], np.full(len(parts), np.nan)
    if 0 < best < len(grid) - 1:
        # Newton's step to the maximum, which is linear in the terms and so also gives the errors.
        before, here, after = basis[best - 1 : best + 2]
        step = (grid[1] - grid[0]) * (before - after) / (2 * (before - 2 * here + after) @ terms)
        frequency, shifts = frequency + step @ terms, parts @ step
    height_parts = -parts @ at_peak / reciprocal**2
    return np.array([frequency, 1 / reciprocal]), np.stack([shifts, height_parts], 1)


class _Reciprocal:
    """1/S over a band. Near a resonance it is a quadratic in ω², skewed if the peak is broad."""

    def __init__(self, frequencies: Array, noise: float) -> None:
        self.frequencies, self.low, self.high = frequencies, frequencies[0], frequencies[-1]
        # Fitting the skew doubles the frequency's error, so it is left out where it is far smaller.
        breadth, count = 1 - self.low / self.high, len(frequencies)
        skewed = count >= FEWEST_SKEW_ORDINATES and breadth > 2 * noise / np.sqrt(count)
        self.size = 4 if skewed else 3

    def basis(self, frequencies: Array) -> Array:
        position = 2 * (frequencies**2 - self.low**2) / (self.high**2 - self.low**2) - 1
        columns = np.vander(position, self.size, increasing=True)
        if self.low:  # so that a term in 1/ω² is exact, as for an oscillator's velocity
            columns[:, 3:] *= (self.high / frequencies[:, None]) ** 2
        return columns

    def fit(self, power: Array, residuals: Array, fitted: Array) -> tuple[Array, Array]:
        """Return the terms of highest Whittle likelihood, and each batch's part in their errors."""
        design = self.basis(self.frequencies)
        for _ in range(SCORING_STEPS):  # Fisher's scoring, from the first guess in `fitted`
            solver = np.linalg.pinv(design * fitted[:, None])
            terms = solver @ (2 - power / fitted)
            fitted = 1 / np.maximum(design @ terms, LEAST_STEP_RATIO / fitted)
        return terms, -(residuals / fitted) @ solver.T


def _upper_part(smooth: Array, level: float) -> slice:
    """Return the ordinates about the highest, down to ``level`` of it or a valley: 3 or more."""

    def reach(flank: Array) -> int:
        ends = (flank < level * flank[0]) | (flank > VALLEY_RISE * np.minimum.accumulate(flank))
        return int(np.argmin(flank[: ends.argmax()])) if ends.any() else len(flank) - 1

    top = int(np.argmax(smooth))
    first, last = top - max(reach(smooth[top::-1]), 1), top + max(reach(smooth[top:]), 1)
    return slice(max(min(first, len(smooth) - 3), 0), max(last, 2) + 1)


def _smoothed(power: Array, noise: float) -> Array:
    """Average over neighbours to bring the noise to a tenth, unless that flattens the peak."""
    reach = min(int((noise / SMOOTHED_NOISE) ** 2), len(power) // SMOOTHING_DIVISOR)
    while True:
        weights = np.bartlett(2 * reach + 3)[1:-1]
        smooth = np.convolve(np.pad(power, reach, "reflect"), weights / weights.sum(), "valid")
        if not reach or np.count_nonzero(smooth > smooth.max() / 2) > PEAK_HALF_WIDTHS * reach:
            return np.maximum(smooth, SMOOTHED_FLOOR * smooth.max())
        reach //= 2
