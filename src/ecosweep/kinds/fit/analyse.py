from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ecosweep.arrays import Array
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables, by_row, swept, tidy, warn
from ecosweep.kinds.fit.fitted_model import fitted_model
from ecosweep.kinds.fit.outputs import ESTIMATES, FITTED_MODEL
from ecosweep.kinds.fit.spec import SAME_FIT, FitSpec
from ecosweep.statistics.fitting.checks import coverage, is_autocorrelated, is_overdispersed
from ecosweep.statistics.fitting.errors import TINY

LEAST_COVERAGE = 0.9
FAR_OFF = 3  # a held start is so many errors from the first measurement, or so many times it
MOST_RESIDUALS = 1_000_000  # rows, as many as a spreadsheet opens
UNSEEN = 3  # times the distance that a path travels from measurement to measurement
JITTER = 0.1  # of a season
EXACT = 1e-5  # of a column's size: its greatest gap from the path


def analyse(study: Study[FitSpec], data: xr.Dataset) -> Tables:
    dims = swept(study, data)
    tables = {"summary": _summary(study, data, dims), "estimates": _estimates(study, data, dims)}
    if data["residual"].size <= MOST_RESIDUALS:
        columns = data[["measurement_time", "series", "fitted", "residual"]]
        table = tidy(columns, [*dims, "measurement", "variable"]).dropna(subset="series")
        tables["residuals"] = table.rename(
            columns={"measurement_time": "time", "series": "measured"}
        )
    return tables


def export(study: Study[FitSpec], data: xr.Dataset) -> dict[str, str]:
    aic = _aic(data)
    if aic.isnull().all():
        return {}
    place: Any = aic.argmin(...) if aic.dims else {}
    best = data["estimate"].isel(place)
    cell = {name: best[name].item() for name in swept(study, data)}
    spec = study.at(cell).spec
    values = {n: best[n].item() for n in study.varying if n not in study.definitions_swept}
    values |= {name: best.sel(parameter=name).item() for name in spec.searched}
    return {FITTED_MODEL: fitted_model(spec, values)}


def _aic(data: xr.Dataset) -> xr.DataArray:
    return 2 * data["estimate"].count("parameter") - 2 * data["log_likelihood"]


def _summary(study: Study[FitSpec], data: xr.Dataset, dims: list[str]) -> pd.DataFrame:
    spec, aic, points = study.spec, _aic(data), int(data["series"].count())
    columns = {"aic": aic, "aic_difference": aic - aic.min(), "points": xr.DataArray(points)}
    columns = {"log_likelihood": data["log_likelihood"]} | columns
    table = tidy(xr.Dataset(columns | {"starts_at_best": data["starts_at_best"]}), dims)
    fits, agreeing = table["log_likelihood"].notna().to_numpy(), table["starts_at_best"]
    top = data["start_log_likelihood"].max("start_number")
    unknowns = by_row(data["estimate"].count("parameter"), dims)
    warnings = {
        "No start gave a path that lasts to the last measurement: each died out, blew up or took "
        "too many steps. Check the ranges, and that the model and the data have one unit of "
        "time.": ~fits,
        "Only one start reached the best fit, so there may be a better one. Raise `starts`, or "
        "narrow the ranges.": agreeing == 1,
        "No start reached the best fit, which a profile found, so there may be a better one. "
        "Raise `starts`, or narrow the ranges.": fits & (agreeing == 0),
        "A much faster cycle, which goes round unseen between the measurements, fits a little "
        "better. It is set aside.": by_row(top > data["log_likelihood"] + SAME_FIT, dims),
        "The fit has not converged.": fits & ~by_row(data["converged"], dims).astype(bool),
        "There are few values for so many unknowns, so the intervals are too narrow.": (
            fits
            & bool(spec.sizes)
            & (coverage(points, unknowns - len(spec.sizes)) < LEAST_COVERAGE)
        ),
    }
    if spec.interval and not spec.is_map:
        seasons = (data["measurement_time"].values - spec.start_time) / spec.interval
        offsets = seasons - seasons.round()
        warnings[
            "The measurements fall now just before a reset or event, and now just after. Give "
            "them whole times, such as the year alone, if all were taken at one stage."
        ] = (
            (abs(offsets) < JITTER).all()
            and (offsets < -1e-9).any()
            and (offsets[1:] > -1e-9).any()
        )
    if spec.errors == "poisson":
        deviance = by_row((data["residual"] ** 2).sum(["measurement", "variable"]), dims)
        warnings[
            "The counts scatter more than Poisson errors do, so the intervals are too narrow. "
            "Try `errors: negative_binomial`."
        ] = is_overdispersed(deviance, points - unknowns)
    for name in spec.measured:
        for text, holds in _of_column(study, data.sel(variable=name), dims).items():
            warnings[text] = warnings.get(text, False) | holds
    for name in spec.estimate:
        if all(name not in variant.spec.searched for variant in study.variants):
            warnings[f"No variant uses {name}, so it is not estimated."] = bool(study.variants)
    return warn(table, warnings)


def _of_column(study: Study[FitSpec], data: xr.Dataset, dims: list[str]) -> dict[str, Array]:
    spec, name = study.spec, data["variable"].item()
    times, measured = data["measurement_time"].values, data["series"].values
    residuals, fitted = (by_row(data[each], dims) for each in ("residual", "fitted"))
    exact = (~(abs(fitted - measured) > EXACT * np.nanmax(abs(measured)))).all(axis=1)
    exact &= ~np.isnan(residuals).all(axis=1)
    warnings = {
        f"The path meets every value of {name}, so its errors have no size and the intervals "
        "mean little.": exact & bool(spec.sizes),
        f"The residuals of {name} are strongly autocorrelated: the model misses something, and "
        "the intervals are too narrow.": ~exact & [is_autocorrelated(times, r) for r in residuals],
        f"The path of {name} is zero or below where the data are not, which `{spec.errors}` errors "
        "rule out. Check its start.": (spec.errors != "normal")
        & ((fitted <= TINY) & (measured > 0)).any(axis=1),
    }
    if not study.model.driven:  # which may well be measured once in each of its cycles
        path, seen = (
            np.abs(np.diff(each)).sum(axis=1) for each in (by_row(data["path"], dims), fitted)
        )
        unseen = (path > UNSEEN * seen) & (np.ptp(times) > times[0] - spec.start_time)
        warnings[
            "The path moves far more between the measurements than at them, so a slower one may "
            "fit as well. Narrow the ranges of the rates."
        ] = unseen
    first = (times == spec.start_time) & ~np.isnan(measured)
    if first.any() and name not in (*spec.estimate, *spec.observables, *study.varying):
        off = abs(residuals[:, first].mean(axis=1))
        with np.errstate(all="ignore"):
            factor = abs(np.log(fitted[:, first][:, 0] / measured[first].mean()))
        far = (off > FAR_OFF) | ((off > 1) & (factor > np.log(FAR_OFF)))
        warnings[f"The start of {name} is far from the data's. Add {name} to `estimate`."] = far
    return warnings


def _estimates(study: Study[FitSpec], data: xr.Dataset, dims: list[str]) -> pd.DataFrame:
    spec = study.spec
    columns = data[[*ESTIMATES, "low_end", "high_end", "log_likelihood"]]
    listed = columns.sel(parameter=[*(spec.listed or spec.estimate), *spec.sizes])
    table = tidy(listed, [*dims, "parameter"]).astype({"identified": bool})
    # A variant has no row for a name that it does not use.
    table = table[table["estimate"].notna() | table["log_likelihood"].isna()]
    low, high, is_size = table["low_end"], table["high_end"], table["parameter"].isin(spec.sizes)
    open_below, open_above = (low == "bound") & ~is_size, (high == "bound") & ~is_size
    beside_another = (low == "other_bound") | (high == "other_bound")
    ridge, both = beside_another & ~table["identified"], open_below & open_above
    one_end = (open_below | open_above) & ~(both | ridge)
    ranged = table["parameter"].map(spec.estimate).notna()
    to_zero = np.where(table["estimate"] > 0, open_below, open_above)
    warnings = {
        "There is no fit.": table["estimate"].isna(),
        "The data cannot pin this parameter down: it is not identified, and the interval meets "
        "both bounds of its range.": both,
        "The data cannot pin this parameter down: it is not identified, as it trades off with "
        "another, whose bound ends the interval.": ridge,
        "The interval meets the lower bound of its range.": one_end & open_below,
        "The interval meets the upper bound of its range.": one_end & open_above,
        "Widen the range, if values beyond it are possible.": one_end & ranged,
        "It cannot be told from zero; if its sign may change, give it a range.": (
            one_end & ~ranged & to_zero
        ),
        "It cannot be told from one without limit.": one_end & ~ranged & ~to_zero,
        "Another parameter meets its bound at an end of the interval, which would otherwise be "
        "wider.": beside_another & ~ridge,
        "A second fit, nearly as good, lies apart from the best. The interval spans both.": (
            (low == "apart") | (high == "apart")
        ),
        "The profile was not finished, so the interval is too narrow.": table["estimate"].notna()
        & ((low == "unfinished") | (high == "unfinished")),
        "The interval meets the bound of what can be told from Poisson errors.": (
            is_size & (high == "bound") & (spec.errors == "negative_binomial")
        ),
        "The interval meets the lower bound of what can be computed.": is_size & (low == "bound"),
    }
    return warn(table.drop(columns=["low_end", "high_end", "log_likelihood"]), warnings)
