import numpy as np

from ecosweep.arrays import Array
from ecosweep.engine.planning import DataFile, Draft, Planned
from ecosweep.engine.study import Cost
from ecosweep.errors import InputError, located, suggest
from ecosweep.kinds.measured.reading import read_data
from ecosweep.kinds.observed.settings import Settings
from ecosweep.kinds.observed.spec import FEWEST_POINTS, ObservedSpec
from ecosweep.kinds.stochastic.planning import check_estimated, checked_noise
from ecosweep.limits import check_limit
from ecosweep.reading.headings import folded, without_unit
from ecosweep.reading.series import Series
from ecosweep.statistics.estimation import LinearModel

TO_FIT = "To fit the model's path to the data, use `kind: fit`, without `noise`."


def plan(given: Settings, draft: Draft) -> Planned[ObservedSpec]:
    noise = _plan_noise(given, draft)
    estimate = check_estimated(given.estimate, noise, draft) if noise and given.estimate else None
    if estimate and not LinearModel(draft.model.as_mapping(), estimate, noise, {}).can_be_stable():
        raise InputError(
            f"needs a stable equilibrium, and this model has none. {TO_FIT}", "estimate"
        )
    path, series = read_data(given, given.columns, draft.folder)
    with located(file=path):
        _check_values(series, given)
    columns = series.columns if given.model is None else _by_variable(series.columns, draft)

    spec = ObservedSpec(
        data=path.name,
        columns=list(columns),
        time_unit=series.time_unit or None,
        transform=given.transform,
        detrend=given.detrend,
        noise=noise,
        estimate=estimate,
        measurement_error=given.measurement_error if estimate else None,
    )
    values = np.array([columns[name] for name in sorted(columns)], float)
    values[np.isnan(values)] = np.nan  # one bit pattern, as the bytes are hashed
    arrays = {"times": series.times.astype(float), "values": values}
    data = DataFile(path, list(columns), arrays, series.reading)
    seconds = 0.5 * len(columns) + 2e-5 * values.size + 2 * len(given.estimate)
    return Planned(spec, Cost(seconds, 32 * values.size), random=True, data=data)


def _plan_noise(given: Settings, draft: Draft) -> str | dict[str, str] | None:
    if given.model is None:
        for key in ("noise", "estimate", "parameters", "start"):
            if getattr(given, key):
                raise InputError("needs a `model`. Add one, or remove this.", key)
        return None
    if given.noise is None and given.estimate:
        problem = "is missing. Add it, to fit the spectrum of noise about a stable equilibrium."
        raise InputError(f"{problem} {TO_FIT}", "noise")
    if given.noise is None:
        raise InputError("is missing. Add it: a model has a spectrum only with noise.", "noise")
    draft.used.extend(draft.model.start.values())
    return checked_noise(given.noise, draft)


def _check_values(series: Series, given: Settings) -> None:
    check_limit("saved times", len(series.times), "Average neighbouring rows.")
    counts = {name: np.count_nonzero(~np.isnan(each)) for name, each in series.columns.items()}
    if max(counts.values()) < FEWEST_POINTS:
        problem = f"has only {max(counts.values())} values in a column."
        raise InputError(
            f"{problem} A period needs at least {FEWEST_POINTS}: give a longer series."
        )
    for name, values in series.columns.items():
        if given.transform == "log" and (values <= 0).any():
            row = (values <= 0).argmax()
            line = series.value_lines[name][row]
            raise InputError(
                f"line {line}: {values[row]:g} under {name!r} has no logarithm. Use "
                "`transform: none`, add a constant to the column, or list it under `missing`."
            )


def _by_variable(columns: dict[str, Array], draft: Draft) -> dict[str, Array]:
    """Give each column the name of the model's variable that it measures."""
    variables, renamed = draft.model.variables, {}
    for name, values in columns.items():
        alike = [each for each in variables if folded(each) == without_unit(name)]
        variable = alike[0] if len(alike) == 1 and name not in variables else name
        if variable not in variables or variable in renamed:
            remedy = f"Pair variables with columns, as in {{{variables[0]}: {name}}}."
            problem = f"{name!r} is not a variable of the model. {suggest(name, variables)}"
            raise InputError(f"{problem} {remedy}", "columns")
        renamed[variable] = values
    return renamed
