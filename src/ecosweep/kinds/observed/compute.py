from functools import partial
from typing import Any

import numpy as np

from ecosweep.arrays import Array, Arrays, fit_to
from ecosweep.engine.study import Study
from ecosweep.kinds.observed.spec import (
    ESTIMATED,
    FEWEST_POINTS,
    OF_THE_MODEL,
    SCALARS,
    SPECTRA,
    ObservedSpec,
)
from ecosweep.statistics.series.description import describe
from ecosweep.statistics.series.periodogram import Axis, expected_power
from ecosweep.statistics.series.phase import phase_lag
from ecosweep.statistics.series.sampling import Record

DEGREES = {"none": 0, "linear": 1, "quadratic": 2}


def compute(study: Study[ObservedSpec], cells: Arrays, replicates: range) -> Arrays:
    times, values = study.inputs["times"], study.inputs["values"]
    records = _records(study, times, np.log(values) if study.spec.transform == "log" else values)
    axis = Axis.of(list(records.values()) or [Record(times, times, 0)])
    # Every column gets the same stream, so that its result does not depend on the others.
    found = {
        name: describe(record, axis, np.random.default_rng(study.seed))
        for name, record in records.items()
    }
    first = study.spec.columns[0]
    for name in records if first in records else ():
        frequency = 2 * np.pi / found[first]["period"]
        lag = (0.0, 0.0) if name == first else phase_lag(records[first], records[name], frequency)
        found[name] |= {"phase_lag": lag[0], "phase_lag_stderr": lag[1]}
        found[name] |= {"lag": lag[0] / frequency, "lag_stderr": lag[1] / frequency}

    arrays = _by_variable(study, found, dict.fromkeys(SCALARS, ()))
    arrays |= _by_variable(study, found, dict.fromkeys(SPECTRA, (axis.count,)))
    arrays["points"] = np.count_nonzero(~np.isnan(values), axis=1)
    arrays["angular_frequency"] = axis.frequencies
    if study.spec.noise:
        arrays |= _compare_model(study, records, axis)
    return {name: np.asarray(array)[None] for name, array in arrays.items()}


def _records(study: Study[ObservedSpec], times: Array, values: Array) -> dict[str, Record]:
    """Leave out the columns that are too short, or that hold nothing but their trend."""
    records = {}
    for name, column in zip(study.variables, values, strict=True):
        if np.count_nonzero(~np.isnan(column)) >= FEWEST_POINTS:
            record = Record.of(times, column, DEGREES[study.spec.detrend])
            if record.values.std() > 1e-13 * np.nanmax(np.abs(column)):
                records[name] = record
    return records


def _by_variable(
    study: Study[ObservedSpec], found: dict[str, dict[str, Any]], shapes: dict[str, tuple[int, ...]]
) -> Arrays:
    def entry(name: str, key: str) -> Array:
        value = found.get(name, {}).get(key)
        return (
            np.full(shapes[key], np.nan) if value is None else fit_to(np.array(value), shapes[key])
        )

    return {key: np.array([entry(name, key) for name in study.variables]) for key in shapes}


def _compare_model(study: Study[ObservedSpec], records: dict[str, Record], axis: Axis) -> Arrays:
    # Only a study with a model needs sympy.
    from ecosweep.dynamics.equilibria.stability import SPLIT
    from ecosweep.statistics.estimation import LinearModel, linear_autocovariance
    from ecosweep.statistics.series.model_fit import fit_model, scaled_system

    spec, variables = study.spec, study.model.variables
    linear = LinearModel(study.model_text, spec.estimate or [], spec.noise, {})
    logged, logarithms = spec.transform == "log", np.zeros(len(linear.names))
    white, arrays = dict.fromkeys(records, 0.0), {}
    if linear.names and records:
        result = fit_model(
            linear,
            {variables.index(name): record for name, record in records.items()},
            logged=logged,
            measurement_error=bool(spec.measurement_error),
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
    turning = rates[rates.imag > SPLIT * np.abs(rates.real)]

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
    shapes = dict.fromkeys(OF_THE_MODEL, ())
    return arrays | _by_variable(study, found, {**shapes, "power_linear": (axis.count,)})
