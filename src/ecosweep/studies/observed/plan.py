from pathlib import Path

import numpy as np

from ecosweep.arrays import Array
from ecosweep.errors import InputError, located, suggest
from ecosweep.limits import check_limit
from ecosweep.reading.layout import folded, without_unit
from ecosweep.reading.series import Form, Series, read_series
from ecosweep.reading.text import require_file
from ecosweep.studies.observed.frozen import FEWEST_POINTS, freeze
from ecosweep.studies.observed.settings import Settings
from ecosweep.studies.planning import Draft
from ecosweep.studies.stochastic_plans import check_estimated, plan_noise
from ecosweep.studies.study import Cost


def plan(given: Settings, draft: Draft) -> Cost:
    _plan_model(given, draft)
    with located("data"):
        path = require_file(draft.folder / Path(given.data).expanduser())
    form = Form(**given.model_dump(include=set(Form.__dataclass_fields__)))
    series = read_series(path, given.time_column, given.columns, form)
    with located(file=path):
        _check_values(series, given)
    columns = series.columns if given.model is None else _by_variable(series.columns, draft)

    draft.files.append(path)
    draft.order, draft.random = list(columns), True
    draft.settings |= {
        "data": path.name,
        "columns": draft.order,
        "time_unit": series.time_unit or None,
        "transform": given.transform,
        "detrend": given.detrend,
        "_series": freeze(series.times, columns),
    }
    values = len(series.times) * len(columns)
    return Cost(0.5 * len(columns) + 2e-5 * values + 2 * len(given.estimate), 32 * values)


def _plan_model(given: Settings, draft: Draft) -> None:
    if given.model is None:
        for key in ("noise", "estimate", "parameters", "start"):
            if getattr(given, key):
                raise InputError("needs a `model`. Add one, or remove this.", key)
        return
    if given.noise is None:
        raise InputError("is missing. Add it: a model has a spectrum only with noise.", "noise")
    draft.refuse(seasons=True, forcing=True)
    plan_noise(given.noise, draft)
    draft.used += draft.model.start.values()
    if given.estimate:
        draft.settings["estimate"] = check_estimated(given.estimate, draft)
        draft.settings["measurement_error"] = given.measurement_error


def _check_values(series: Series, given: Settings) -> None:
    check_limit("saved times", len(series.times), "Average neighbouring rows.")
    check_limit("columns to analyse", len(series.columns), "Choose some with `columns`.")
    counts = {name: np.count_nonzero(~np.isnan(each)) for name, each in series.columns.items()}
    if max(counts.values()) < FEWEST_POINTS:
        problem = f"has only {max(counts.values())} values in a column."
        raise InputError(
            f"{problem} A period needs at least {FEWEST_POINTS}: give a longer series."
        )
    for name, values in series.columns.items():
        if given.transform == "log" and (values <= 0).any():
            row = (values <= 0).argmax()
            raise InputError(
                f"line {series.lines[row]}: {values[row]:g} under {name!r} has no logarithm. Use "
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
