from functools import partial
from typing import Any

import numpy as np

from ecosweep.arrays import Array, Arrays, fit_to
from ecosweep.studies.observed.cycle import Cycle, fit_cycle
from ecosweep.studies.observed.frozen import DEGREES, FEWEST_POINTS, thaw
from ecosweep.studies.observed.outputs import ESTIMATED, RESULTS
from ecosweep.studies.observed.periodogram import Axis, expected_power, highest_peak, lomb_scargle
from ecosweep.studies.observed.phase import phase_lag
from ecosweep.studies.observed.red_noise import against_red_noise
from ecosweep.studies.observed.sampling import Record
from ecosweep.studies.study import Study

MANY_CYCLES, NEAR = 100, 0.1
SPECTRA = ("power", "power_fit", "power_red_noise", "power_threshold")


def compute(study: Study, cells: Arrays, replicates: range) -> Arrays:
    times, values = thaw(study)
    records = _records(
        study, times, np.log(values) if study.settings["transform"] == "log" else values
    )
    axis = Axis.of(list(records.values()) or [Record(times, times, 0)])
    # Every column gets the same stream, so that its result does not depend on the others.
    found = {
        name: describe(record, axis, np.random.default_rng(study.seed))
        for name, record in records.items()
    }
    first = study.settings["columns"][0]
    for name in records if first in records else ():
        frequency = 2 * np.pi / found[first]["period"]
        lag = (0.0, 0.0) if name == first else phase_lag(records[first], records[name], frequency)
        found[name] |= {"phase_lag": lag[0], "phase_lag_stderr": lag[1]}
        found[name] |= {"lag": lag[0] / frequency, "lag_stderr": lag[1] / frequency}

    scalars = [*RESULTS, "spacing", "share_fitted"]
    arrays = _by_variable(study, found, dict.fromkeys(scalars, ()))
    arrays |= _by_variable(study, found, dict.fromkeys(SPECTRA, (axis.count,)))
    arrays["points"] = np.count_nonzero(~np.isnan(values), axis=1)
    arrays["angular_frequency"] = axis.frequencies
    if "noise" in study.settings:
        arrays |= _compare_model(study, records, axis)
    return {name: np.asarray(array)[None] for name, array in arrays.items()}


def _records(study: Study, times: Array, values: Array) -> dict[str, Record]:
    """Leave out the columns that are too short, or that hold nothing but their trend."""
    records = {}
    for name, column in zip(study.variables, values, strict=True):
        if np.count_nonzero(~np.isnan(column)) >= FEWEST_POINTS:
            record = Record.of(times, column, DEGREES[study.settings["detrend"]])
            if record.values.std() > 1e-13 * np.nanmax(np.abs(column)):
                records[name] = record
    return records


def _by_variable(
    study: Study, found: dict[str, dict[str, Any]], shapes: dict[str, tuple[int, ...]]
) -> Arrays:
    def entry(name: str, key: str) -> Array:
        value = found.get(name, {}).get(key)
        return (
            np.full(shapes[key], np.nan) if value is None else fit_to(np.array(value), shapes[key])
        )

    return {key: np.array([entry(name, key) for name in study.variables]) for key in shapes}


def describe(record: Record, axis: Axis, random: np.random.Generator) -> dict[str, Any]:
    """Return what can be said of one column alone."""
    power, red = lomb_scargle(record, axis), against_red_noise(record, random)
    frequencies = axis.frequencies[: len(power)]
    peak, width = highest_peak(record, frequencies, power), 2 * np.pi / record.span
    candidates = [peak]
    for rough in red.suspects:
        sharp = frequencies[np.where(np.abs(frequencies - rough) <= width, power, -1).argmax()]
        harmonic = peak > 4 * width and abs(sharp - round(sharp / peak) * peak) < width
        if not harmonic and all(abs(sharp - other) > width for other in candidates):
            candidates.append(sharp)
    cycle = fit_cycle(record, candidates)
    fitted = expected_power(record, axis, cycle.autocovariance, cycle.white)
    # A smooth wave with many harmonics can pass for a broad peak, which its fundamental belies.
    towers = power.max() > (3 + np.log(peak / width)) * fitted[power.argmax()]
    if towers and peak > 4 * width and abs(peak / cycle.frequency - 1) > 2 * NEAR:
        cycle = fit_cycle(record, [peak], line=True)
        fitted = expected_power(record, axis, cycle.autocovariance, cycle.white)
    background = expected_power(record, axis, red.autocovariance, red.white)
    frequency = _reported(cycle, peak, record.span)
    low, high = min(cycle.low, frequency), max(cycle.high, frequency)
    return {
        "period": 2 * np.pi / frequency,
        "period_low": 2 * np.pi / high,
        "period_high": 2 * np.pi / low if low else np.inf,
        "fit_period": 2 * np.pi / cycle.frequency,
        "peak_period": 2 * np.pi / peak,
        "damping": cycle.damping,
        "cycles": record.span * frequency / (2 * np.pi),
        "p_value": red.p_value,
        "spacing": record.spacing,
        "share_fitted": cycle.share_fitted,
        "power": power,
        "power_fit": fitted,
        "power_red_noise": background,
        "power_threshold": red.threshold * background,
    }


def _reported(cycle: Cycle, peak: float, span: float) -> float:
    """The peak is what a reader sees in the spectrum, so it stands where the fit bears it out.
    It does not settle as a series grows, though, and the fit does."""
    agrees = 2 * cycle.low - cycle.frequency <= peak <= 2 * cycle.high - cycle.frequency
    near = abs(peak / cycle.frequency - 1) < NEAR
    short = cycle.frequency * span / (2 * np.pi) < MANY_CYCLES
    return peak if agrees and near and short else cycle.frequency


def _compare_model(study: Study, records: dict[str, Record], axis: Axis) -> Arrays:
    # Only a study with a model needs sympy.
    from ecosweep.studies.estimation import LinearModel, linear_autocovariance
    from ecosweep.studies.observed.model_fit import fit_model, scaled_system

    settings, variables = study.settings, study.model.variables
    linear = LinearModel(study, settings.get("estimate", []), settings["noise"], {})
    logged, logarithms = settings["transform"] == "log", np.zeros(len(linear.names))
    white, arrays = dict.fromkeys(records, 0.0), {}
    if linear.names and records:
        result = fit_model(
            linear,
            {variables.index(name): record for name, record in records.items()},
            logged=logged,
            measurement_error=settings["measurement_error"],
            random=np.random.default_rng(study.seed),
        )
        rows = linear.rows(result.fit, result.stderr, result.quantile, result.fits)
        arrays = {key: np.array([row[key] for row in rows], float) for key in ESTIMATED}
        arrays |= {"converged": np.array(result.fit.converged, np.int8)}
        arrays |= {"fits": np.array(result.fits, np.int8)}
        logarithms = result.fit.parameters[: len(rows)]
        white = dict(zip(records, result.white, strict=True))

    state, system = linear.at(logarithms)[0], scaled_system(linear, logarithms, logged)
    rates = np.linalg.eigvals(np.nan_to_num(system[0]))
    turning = rates[rates.imag > 0]

    def autocovariance(index: int, lags: Array) -> Array:
        return linear_autocovariance(*system, lags)[index]

    found = {}
    for name, record in records.items():
        index = variables.index(name)
        found[name] = {
            "equilibrium": state[index],
            "measurement_sd": np.sqrt(white[name]) if arrays else np.nan,
            "period_linear": 2 * np.pi / turning[turning.real.argmax()].imag
            if turning.size
            else None,
            "power_linear": expected_power(
                record, axis, partial(autocovariance, index), white[name]
            ),
        }
    shapes = dict.fromkeys(("equilibrium", "measurement_sd", "period_linear"), ())
    return arrays | _by_variable(study, found, {**shapes, "power_linear": (axis.count,)})
