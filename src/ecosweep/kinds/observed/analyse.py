import numpy as np
import pandas as pd
import xarray as xr

from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables, tidy, warn
from ecosweep.kinds.observed.outputs import RESULTS
from ecosweep.kinds.observed.spec import ESTIMATED, FEWEST_POINTS, ObservedSpec
from ecosweep.statistics.whittle import MISFIT, NOT_CONVERGED, NOT_IDENTIFIED

FEW_CYCLES = 5


def analyse(study: Study[ObservedSpec], data: xr.Dataset) -> Tables:
    tables = {"summary": _summary(study, data)}
    if "estimate" in data:
        tables["estimates"] = _estimates(data)
    return tables


def _summary(study: Study[ObservedSpec], data: xr.Dataset) -> pd.DataFrame:
    table = tidy(data[list(RESULTS)], ["variable"])
    has_model, period = "equilibrium" in data, table["period"]
    table["period_linear"] = data["period_linear"].values if has_model else np.nan
    table["time_unit"] = study.spec.time_unit
    too_short, cyclic = table["points"] < FEWEST_POINTS, table["p_value"] <= 0.05
    near_peak = table["peak_period"].between(0.8 * table["period_low"], 1.25 * table["period_high"])
    warnings = {
        f"Under {FEWEST_POINTS} values, which is too few to analyse.": too_short,
        "The values do not vary about their trend.": period.isna() & ~too_short,
        f"Too few cycles (under {FEW_CYCLES}) to trust the period, its interval or the test.": (
            table["cycles"] < FEW_CYCLES
        ),
        "Red noise explains the series, so the period may mean nothing.": table["p_value"] > 0.05,
        "The fitted cycle dies away within one period.": cyclic & (table["damping"] * period > 3),
        "The highest peak of the spectrum is at another period.": cyclic & ~near_peak,
        "Under 3 values to a cycle: a faster cycle could look the same.": (
            period < 3 * data["spacing"].values
        ),
        "Only stretches of this long series are fitted, which widens the interval.": (
            data["share_fitted"].values < 1
        ),
        "The lag is uncertain: this column hardly keeps step with the first.": (
            table["phase_lag_stderr"] > 0.5
        ),
        "The model has no stable equilibrium, and so no linear theory.": has_model
        and period.notna() & np.isnan(data["equilibrium"].values),
    }
    return warn(table, warnings)


def _estimates(data: xr.Dataset) -> pd.DataFrame:
    table = tidy(data[list(ESTIMATED)], ["parameter"]).astype({"identified": bool})
    known, converged = table["identified"], bool(data["converged"])
    measured = data[["series", "equilibrium"]].isel(variable=data["period"].notnull().values)
    gap = abs(measured["series"].mean("time") - measured["equilibrium"])
    far = gap > np.maximum(measured["series"].std("time"), 0.3 * abs(measured["equilibrium"]))
    warnings = {
        NOT_CONVERGED: not converged,
        NOT_IDENTIFIED: ~known & converged,
        MISFIT: known & (not data["fits"]),
        "The fitted equilibrium is far from the data's mean. Check the units.": bool(far.any()),
        f"Too few cycles (under {FEW_CYCLES}) to trust the interval.": known
        & bool((data["points"] * data["spacing"] / data["period_linear"]).max() < FEW_CYCLES),
    }
    return warn(table, warnings)
