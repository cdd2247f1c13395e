from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from ecosweep.arrays import Array
from ecosweep.dynamics.linear_noise import linear_spectrum, stationary_covariance
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables, per_cell, swept, warn
from ecosweep.kinds.spectrum.outputs import TABLES
from ecosweep.kinds.spectrum.spec import NOTABLE_BIAS, SpectrumSpec
from ecosweep.kinds.stochastic.tables import step_warnings
from ecosweep.statistics.comoments import FEWEST_BATCHES
from ecosweep.statistics.oscillator_fit import Spectrum, misfit, stderr
from ecosweep.statistics.peaks import exact_peak
from ecosweep.statistics.whittle import Expectation, fit_spectrum

# The limits for warnings, some of whose texts quote them.
NOTABLE_MISFIT = 0.2  # relative, beyond sampling error: the form is only an approximation anyway
ALIASED_PEAK = 0.7  # of the Nyquist frequency: the upper flank of a higher peak folds back
# If the last of this many parts of a spectrum has this share of the peak's height, more is beyond.
TAIL_PARTS, ALIASED_TAIL = 9, 0.05

LEAST_VARIATION = 1e-12  # a standard deviation under this share of the mean is rounding error


def analyse(study: Study[SpectrumSpec], data: xr.Dataset) -> Tables:
    dims = swept(study, data)
    needed = data.drop_vars(["sample_path", "power_linear"])
    columns = [
        *dims,
        "variable",
        *(name for name in TABLES["summary"].columns if name != "warning"),
    ]
    # What only the warnings need is named so that it cannot collide with a swept name.
    table = per_cell(partial(_summarise, study), needed, dims)
    table = table.reindex(columns=list(dict.fromkeys([*columns, *table, "@misfit"])))
    measured = table["@segments"] > 0
    remedy = "weaken the noise" if study.spec.method == "sde" else "raise `max_events`"
    warnings: dict[str, Any] = {
        f"No path lasts a whole segment. Shorten `segment`, or {remedy}.": ~measured,
        "Some paths ended or lost a species, and the spectrum is that of the survivors.": (
            measured & (table["@survival"] < 1)
        ),
        "The paths grow without bound, and have no spectrum.": table["@overflowed"],
        "No noise reaches this variable at the equilibrium, so this may be only the transient.": (
            table["peak_power"].notna() & (table["variance_linear"] == 0)
        ),
        "There is no stable equilibrium, and so no linear theory.": (~table["@rests"]),
        "The paths are far from the stable equilibrium, or it lies on a threshold, so linear "
        "theory does not apply.": (
            table["@rests"] & table["variance_linear"].isna() & ~table["@leaks"]
        ),
        "The paths drift, which inflates the variance and the lowest frequencies. Lengthen "
        "`burn_in`.": table["@drifts"],
        "The noise changes a conserved total, so there is no linear theory.": table["@leaks"],
        "Under 8 independent batches, so errors are rough.": (
            table["@batches"].between(1, FEWEST_BATCHES - 1)
        ),
        "The segment is too short for this peak, and lowers it. Lengthen `segment` and `time`.": (
            table["peak_bias"] < -NOTABLE_BIAS
        ),
        "The sampling is too coarse, and folds power back. Shorten `sample_interval`.": (
            table["@aliased"]
        ),
        "Linear theory has a peak, but none stands out from the sampling error.": (
            (table["peak_frequency"] == 0) & (table["peak_frequency_linear"] > 0)
        ),
        "The fit does not pin down a frequency and a damping.": (
            (table["peak_frequency"] > 0) & table["fit_frequency"].isna()
        ),
        "The spectrum departs from the fitted form by over 20%.": table["@misfit"] > NOTABLE_MISFIT,
    }
    for text, cells in step_warnings(study, data, NOTABLE_BIAS).items():
        warnings[text] = cells.repeat(len(study.order))
    tables = {"summary": warn(table[columns], warnings)}
    if study.spec.estimate:
        estimates = per_cell(partial(_estimate, study), needed, dims)
        tables["estimates"] = estimates.reindex(columns=[*dims, *TABLES["estimates"].columns])
    return tables


def _spectra(study: Study[SpectrumSpec], cell: xr.Dataset) -> list[Spectrum]:
    segments, batches = study.spec.segments, int(cell["batches"])
    residuals = cell["power_residual"].values.swapaxes(0, 1).astype(float)
    pairs = zip(cell["power"].values, residuals, strict=True)
    return [Spectrum(segments, power, parts, batches) for power, parts in pairs]


def _summarise(study: Study[SpectrumSpec], cell: xr.Dataset) -> list[dict[str, Any]]:
    shared = {f"@{name}": cell[name].item() for name in ("segments", "batches", "survival")}
    shared["@rests"] = bool(np.isfinite(cell["equilibrium"]).all())
    rows = []
    for index, spectrum in enumerate(_spectra(study, cell)):
        row = shared | _theory(cell["jacobian"].values, cell["noise_covariance"].values, index)
        row |= {name: cell[name].values[index] for name in ("variable", "mean")}
        row["@leaks"] = "variance_linear" not in row and np.isfinite(cell["jacobian"].values).all()
        row["@drifts"] = bool(cell[study.free("drifts")][index])
        row["variance"] = spectrum.variance
        nyquist = spectrum.segments.frequencies[-1]
        row["@aliased"] = row.get("peak_frequency_linear", 0) > ALIASED_PEAK * nyquist
        row["@overflowed"] = spectrum.overflowed
        varies = spectrum.variance**0.5 > LEAST_VARIATION * abs(row["mean"])
        if varies and not spectrum.overflowed:
            found, errors = spectrum.peak
            row["peak_frequency"], row["peak_power"] = found
            row["peak_frequency_stderr"], row["peak_power_stderr"] = errors
            tail = np.array_split(spectrum.power, TAIL_PARTS)[-1]
            row["@aliased"] |= tail.mean() > ALIASED_TAIL * found[1]
            row |= spectrum.fit(study.spec.fit_window)
        rows.append(row)
    return rows


def _theory(jacobian: Array, noise: Array, index: int) -> dict[str, float]:
    if not np.isfinite(jacobian + noise).all():
        return {}
    rates = np.linalg.eigvals(jacobian)
    frequency, height = exact_peak(lambda at: linear_spectrum(jacobian, noise, at)[index], rates)
    return {
        "peak_frequency_linear": frequency,
        "peak_power_linear": height,
        "variance_linear": stationary_covariance(jacobian, noise)[index, index] + 0.0,
    }


def _estimate(study: Study[SpectrumSpec], cell: xr.Dataset) -> list[dict[str, Any]]:
    from ecosweep.statistics.estimation import LinearModel, linear_autocovariance  # needs sympy

    segments, batches = study.spec.segments, int(cell["batches"])
    expectation = Expectation(segments.window, segments.spacing)
    study = study.at({name: cell[name].item() for name in study.definitions_swept})
    values = {name: cell[name].item() for name in study.varying}
    linear = LinearModel(study.model_text, study.spec.estimate or [], study.spec.noise, values)
    cell = cell.sel(variable=study.variables)
    used = np.zeros(cell["power"].shape, bool)
    for row, spectrum in enumerate(_spectra(study, cell)):
        if (spectrum.power[1:] > 0).all() and not spectrum.overflowed:
            used[row] = spectrum.band(study.spec.fit_window)
    if not used.any() or batches < 2:
        one = "One segment gives no errors. Lengthen `time`, or add replicates."
        warning = one if used.any() else "There is no spectrum."
        return [
            {"parameter": name, "given": given, "identified": False, "warning": warning}
            for name, given in zip(linear.names, linear.given, strict=True)
        ]
    power, residuals = cell["power"].values[used], cell["power_residual"].values[:, used]

    def expected(logarithms: Array) -> Array:
        autocovariance = linear_autocovariance(*linear.at(logarithms)[1:], expectation.lags)
        return expectation(autocovariance)[used]

    fit = fit_spectrum(expected, power, linear.starts(expected, power))
    errors = stderr(residuals @ fit.response.T, batches)
    fits = not misfit(power, residuals.astype(float), fit.expected, batches)
    return linear.rows(fit, errors, stdtrit(batches - 1, 0.975), fits)  # a 95% interval
