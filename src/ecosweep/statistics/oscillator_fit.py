"""The Whittle fit of a damped oscillator to one variable's averaged spectrum."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import approx_fprime

from ecosweep.arrays import Array
from ecosweep.statistics.peaks import estimated_peak, exact_peak
from ecosweep.statistics.welch import Segments
from ecosweep.statistics.whittle import (
    Expectation,
    fit_spectrum,
    oscillator_autocovariance,
    oscillator_density,
)

FITTED = ("fit_a", "fit_b", "fit_frequency", "fit_damping")
LARGEST_ERRORS = 0.1, 0.5  # relative, of ω0 and Γ. Beyond them a linear error means little.
MISFIT_DEVIATIONS = 4  # standard deviations allowed to sampling error, so chance rarely warns
# The default band on each side of the peak: its flanks, and enough ordinates for four parameters.
BAND_WIDTHS, BAND_ORDINATES = 4, 8
# First guesses, in the terms of `Spectrum._oscillator`.
RESONANT_START, OVERDAMPED_START = (0.5, 0.5, 0, 0), (1, 0, 0.5, 1.5)
NOMINAL_ERROR = 1e-9  # relative, for an exact spectrum: `estimated_peak` takes none as unknown


def stderr(parts: Array, batches: int) -> Array:
    """From each batch's part in an error, along the first axis."""
    return np.linalg.norm(parts, axis=0) * np.sqrt(
        batches / (batches - 1) if batches > 1 else np.nan
    )


def misfit(power: Array, residuals: Array, expected: Array, batches: int) -> float:
    """Return the relative departure from a fit that sampling error clearly cannot explain."""
    noise = np.mean((stderr(residuals, batches) / expected) ** 2)
    allowance = noise * (1 + MISFIT_DEVIATIONS * np.sqrt(4 / len(power) + 2 / max(batches, 1)))
    return float(np.sqrt(np.fmax(np.mean((power / expected - 1) ** 2) - allowance, 0)))


@dataclass(frozen=True)
class Spectrum:
    segments: Segments
    power: Array
    residuals: Array  # (batch, frequency)
    batches: int

    @cached_property
    def peak(self) -> tuple[Array, Array]:
        """Its frequency and height, and their standard errors."""
        found, parts = estimated_peak(self.segments.frequencies, self.power, self.residuals)
        return found, stderr(parts, self.batches)

    @cached_property
    def variance(self) -> float:
        return float(np.trapezoid(self.power, self.segments.frequencies) / np.pi)

    @property
    def overflowed(self) -> bool:
        return bool(np.isinf(self.power).any() or np.isinf(self.residuals).any())

    @property
    def width(self) -> float:
        """The full width at half height of a Lorentzian with this area and height."""
        return 2 * self.variance / self.peak[0][1]

    def band(self, window: list[float] | None) -> Array:
        """By default the peak and its flanks. Far from it, faint harmonics would rule the fit."""
        frequencies, centre = self.segments.frequencies, self.peak[0][0]
        reach = max(BAND_WIDTHS * self.width, BAND_ORDINATES * frequencies[1])
        low, high = window or (centre - reach, centre + reach)
        return (frequencies > 0) & (frequencies >= low) & (frequencies <= high * (1 + 1e-9))

    def fit(self, window: list[float] | None) -> dict[str, float]:
        """Return the fitted values with their errors, if pinned down, `peak_bias` and `misfit`."""
        band, expectation = (
            self.band(window),
            Expectation(self.segments.window, self.segments.spacing),
        )

        def expected(free: Array) -> Array:
            return expectation(oscillator_autocovariance(expectation.lags, *self._oscillator(free)))

        starts = [np.array(RESONANT_START)]
        if self.width > self.peak[0][0] / 2:  # it may be overdamped
            starts.append(np.array(OVERDAMPED_START))
        fit = fit_spectrum(lambda free: expected(free)[band], self.power[band], starts)
        values = self._oscillator(fit.parameters)
        jacobian = approx_fprime(fit.parameters, self._oscillator)
        errors = stderr(self.residuals[:, band] @ (jacobian @ fit.response).T, self.batches)
        row = {
            "@misfit": misfit(self.power[band], self.residuals[:, band], fit.expected, self.batches)
        }
        # One periodogram has no scatter to judge by, but each ordinate's error is about its mean.
        rough = np.sqrt(2) * np.linalg.norm(jacobian @ fit.response * fit.expected, axis=1)
        vague = ((errors if self.batches > 1 else rough)[2:] > values[2:] * LARGEST_ERRORS).any()
        if pinned := fit.converged and fit.identified[2:].all() and not vague:
            row |= dict(zip(FITTED, values, strict=True))
            row |= {f"{name}_stderr": error for name, error in zip(FITTED, errors, strict=True)}

        if not (pinned or self.peak[0][0]):
            # A loose fit can hide any spike at zero, so take a relaxation of the measured width.
            # A peak at zero has no mirror image to share the area, so that width is its rate.
            true_height = 2 / self.width
            blurred = expectation(np.exp(-self.width * expectation.lags))
        elif fit.converged:
            rates = np.roots([1, values[3], values[2] ** 2])
            true_height = exact_peak(lambda at: oscillator_density(at, *values), rates)[1]
            blurred = expected(fit.parameters)
        else:
            return row
        residuals = NOMINAL_ERROR * blurred[None]
        height = estimated_peak(self.segments.frequencies, blurred, residuals)[0][1]
        return row | {"peak_bias": height / true_height - 1}

    def _oscillator(self, free: Array) -> Array:
        """Return a, b, ω0 and Γ from numbers of order 1: the shares of a and b in the peak's
        height, and the logarithms of ω0 and Γ over their first guesses.

        The true a or b is often 0. To forbid the fit a negative one would then bias ω0.
        """
        frequency, height = self.peak[0]
        reference = max(frequency, self.width / 2)
        natural, damping = np.exp(free[2:]) * [reference, self.width]
        numerator = height / oscillator_density(np.array(reference), 1, 0, natural, damping)
        return np.array([*free[:2] * numerator / [1, reference**2], natural, damping])
