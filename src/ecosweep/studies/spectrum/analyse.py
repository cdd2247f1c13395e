from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from ecosweep.arrays import Array
from ecosweep.model.linear import linear_spectrum, stationary_covariance
from ecosweep.studies.spectrum.outputs import TABLES
from ecosweep.studies.spectrum.peaks import estimated_peak, exact_peak
from ecosweep.studies.spectrum.segments import Segments
from ecosweep.studies.step_error import growth_error
from ecosweep.studies.study import Study
from ecosweep.studies.tables import Tables, per_cell, swept, warn
from ecosweep.studies.whittle import (
    Expectation,
    fit_spectrum,
    oscillator_autocovariance,
    oscillator_density,
)

NOTABLE_BIAS = 0.02
FITTED = ("a", "b", "frequency", "damping")


def analyse(study: Study, data: xr.Dataset) -> Tables:
    dims = swept(study, data)
    needed = data.drop_vars(["sample_path", "power_linear"])
    table = per_cell(partial(_summarise, study), needed, dims)
    columns = [name for name in TABLES["summary"].columns if name != "warning"]
    table = table.reindex(
        columns=list(dict.fromkeys([*dims, "variable", *columns, *table, "misfit"]))
    )
    measured = table["peak_power"].notna()
    warnings = {
        "No path lasts a whole segment. Shorten `segment`, or weaken the noise.": table["segments"]
        == 0,
        "Some paths ended, and the spectrum is that of the survivors.": table["survival"] < 1,
        "There is no stable equilibrium, and so no linear theory.": table["variance_linear"].isna(),
        "Under 8 independent batches, so errors are rough.": table["batches"].between(1, 7),
        "The segment is too short for this peak, and lowers it. Lengthen `segment` and `time`.": (
            table["peak_bias"] < -NOTABLE_BIAS
        ),
        "The sampling is too coarse, and folds power back. Shorten `sample_interval`.": table[
            "folded"
        ],
        "The step `dt` alone changes the linear variance by over 2%.": table["drift"]
        > NOTABLE_BIAS,
        "The fit does not pin down a frequency and a damping.": measured
        & table["fit_frequency"].isna(),
        "The spectrum departs from the fitted form by over 20%.": table["misfit"] > 0.2,
    }
    tables = {"summary": warn(table[[*dims, "variable", *columns]], warnings)}
    if study.analysis["estimate"]:
        tables["estimates"] = per_cell(partial(_estimate, study), needed, dims)
    return tables


def _width(frequencies: Array, power: Array, peak: Array) -> float:
    """The full width at half height of a Lorentzian with this area and height."""
    return 2 / np.pi * np.trapezoid(power, frequencies) / peak[1]


def _band(study: Study, frequencies: Array, power: Array, peak: Array) -> Array:
    """By default the peak and its flanks. Far from it, faint harmonics would rule the fit."""
    reach = max(4 * _width(frequencies, power, peak), 8 * frequencies[1])
    low, high = study.analysis["window"] or (peak[0] - reach, peak[0] + reach)
    return (frequencies > 0) & (frequencies >= low) & (frequencies <= high * (1 + 1e-9))


def _stderr(parts: Array, batches: int) -> Array:
    """From each batch's part in an error, along the first axis."""
    return np.sqrt((parts**2).sum(axis=0) * batches / (batches - 1 if batches > 1 else np.nan))


def _summarise(study: Study, cell: xr.Dataset) -> list[dict[str, Any]]:
    segments, batches = Segments.of(study), int(cell["batches"])
    jacobian, noise = cell["jacobian"].values, cell["noise_covariance"].values
    has_theory = bool(np.isfinite(jacobian + noise).all())
    shared = {name: cell[name].item() for name in ("segments", "batches", "survival")}
    lasting = study.settings["time"] + study.settings["burn_in"]
    shared["drift"] = float(growth_error(study, cell, lasting)) if "dt" in study.settings else 0.0
    nyquist, rows = segments.frequencies[-1], []
    for index, name in enumerate(cell["variable"].values):
        power, residuals = cell["power"].values[index], cell["power_residual"].values[:, index]
        variance = np.trapezoid(power, segments.frequencies) / np.pi
        row = shared | {"variable": name, "mean": cell["mean"].values[index], "variance": variance}
        row["folded"] = False
        if has_theory:
            rates = np.linalg.eigvals(jacobian)
            peak = exact_peak(lambda at, i=index: linear_spectrum(jacobian, noise, at)[i], rates)  # type: ignore[misc]
            row["peak_frequency_linear"], row["peak_power_linear"] = peak
            row["variance_linear"] = stationary_covariance(jacobian, noise)[index, index]
            row["folded"] = peak[0] > 0.7 * nyquist
        if variance > 1e-24 * row["mean"] ** 2:
            found, parts = estimated_peak(segments.frequencies, power, residuals.astype(float))
            row["peak_frequency"], row["peak_power"] = found
            row["peak_frequency_stderr"], row["peak_power_stderr"] = _stderr(parts, batches)
            row["folded"] |= power[-max(len(power) // 16, 1) :].mean() > 0.05 * found[1]
            row |= _fit(study, segments, power, residuals, found, batches)
        rows.append(row)
    return rows


def _fit(
    study: Study, segments: Segments, power: Array, residuals: Array, peak: Array, batches: int
) -> dict[str, float]:
    frequencies = segments.frequencies
    band, width = _band(study, frequencies, power, peak), _width(frequencies, power, peak)
    expectation = Expectation(segments.window, segments.spacing)
    natural = peak[0] or width
    guess = np.array([peak[1] * (width * natural) ** 2 / 2, peak[1] * width**2 / 2, natural, width])

    def expected(logarithms: Array) -> Array:
        return expectation(oscillator_autocovariance(expectation.lags, *guess * np.exp(logarithms)))

    starts = [np.zeros(4), np.array([0, -4.0, 0, 0]), np.array([2, 0, 0.5, 1.5])]
    fit = fit_spectrum(lambda at: expected(at)[band], power[band], starts)
    values = guess * np.exp(fit.parameters)
    errors = _stderr(residuals[:, band] @ fit.response.T, batches)
    known = fit.converged and fit.identified[2:].all() and not (errors[2:] > 0.5).any()
    row = {}
    for name, value, error in zip(FITTED, values, errors, strict=True):
        row[f"fit_{name}"], row[f"fit_{name}_stderr"] = (
            (value, value * error) if known else (np.nan,) * 2
        )

    true_peak = exact_peak(
        lambda at: oscillator_density(at, *values), np.roots([1, values[3], values[2] ** 2])
    )
    blurred = estimated_peak(frequencies, expected(fit.parameters), 1e-9 * power[None])[0]
    misfit = _misfit(power[band], residuals[:, band], fit.expected, batches)
    return row | {"peak_bias": blurred[1] / true_peak[1] - 1, "misfit": misfit}


def _misfit(power: Array, residuals: Array, expected: Array, batches: int) -> float:
    """Return the relative departure from a fit that sampling error clearly cannot explain."""
    noise = np.mean((_stderr(residuals.astype(float), batches) / expected) ** 2)
    allowance = noise * (1 + 4 * np.sqrt(4 / len(power) + 2 / max(batches, 1)))
    return float(np.sqrt(np.fmax(np.mean((power / expected - 1) ** 2) - allowance, 0)))


def _estimate(study: Study, cell: xr.Dataset) -> list[dict[str, Any]]:
    from ecosweep.studies.estimation import LinearModel, linear_autocovariance  # needs sympy

    segments, batches = Segments.of(study), int(cell["batches"])
    expectation, frequencies = Expectation(segments.window, segments.spacing), segments.frequencies
    values = {name: cell[name].item() for name in study.sweep}
    linear = LinearModel(study, study.analysis["estimate"], study.settings["noise"], values)
    cell = cell.sel(variable=study.variables)
    power, residuals = cell["power"].values, cell["power_residual"].values
    used = np.zeros(power.shape, bool)
    for row in np.flatnonzero((power[:, 1:] > 0).all(axis=1)):
        peak = estimated_peak(frequencies, power[row], residuals[:, row].astype(float))[0]
        used[row] = _band(study, frequencies, power[row], peak)
    if not used.any():
        return [{"parameter": name, "warning": "There is no spectrum."} for name in linear.names]

    def expected(logarithms: Array) -> Array:
        return expectation(linear_autocovariance(*linear.at(logarithms)[1:], expectation.lags))[
            used
        ]

    fit = fit_spectrum(expected, power[used], linear.starts(expected, power[used]))
    errors = _stderr(residuals[:, used] @ fit.response.T, batches)
    fits = not _misfit(power[used], residuals[:, used], fit.expected, batches)
    return linear.rows(fit, errors, stdtrit(batches - 1, 0.975), fits)
