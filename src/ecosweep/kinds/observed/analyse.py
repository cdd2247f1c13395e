import numpy as np
import pandas as pd
import xarray as xr

from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables, tidy, warn
from ecosweep.kinds.observed.outputs import RESULTS
from ecosweep.kinds.observed.spec import ESTIMATED, FEWEST_POINTS, ObservedSpec
from ecosweep.statistics.whittle import MISFIT, NOT_CONVERGED, NOT_IDENTIFIED

FEW_CYCLES = 5  # in so short a series, a few chance swings of red noise pass for a cycle
SIGNIFICANCE = 0.05  # the conventional level, for the test against red noise
PEAK_MARGINS = 0.8, 1.25  # widen the period's interval, as the highest ordinate is noisy too
HEAVY_DAMPING = 3  # γ times the period: under 5% of the autocorrelation is left after one cycle
FEWEST_PER_CYCLE = 3  # values. Nearer Nyquist's 2, a cycle and its alias have similar periods.
VAGUE_PHASE = 0.5  # radians of standard error: the 95% interval then spans about a third of a cycle
FAR_FROM_MEAN = 0.3  # of the equilibrium. Nonlinearity alone can shift a mean somewhat.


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
    too_short, cyclic = table["points"] < FEWEST_POINTS, table["p_value"] <= SIGNIFICANCE
    low, high = PEAK_MARGINS[0] * table["period_low"], PEAK_MARGINS[1] * table["period_high"]
    near_peak = table["peak_period"].between(low, high)
    warnings = {
        f"Under {FEWEST_POINTS} values, which is too few to analyse.": too_short,
        "The values do not vary about their trend.": period.isna() & ~too_short,
        f"Too few cycles (under {FEW_CYCLES}) to trust the period, its interval or the test.": (
            table["cycles"] < FEW_CYCLES
        ),
        "Red noise explains the series, so the period may mean nothing.": (
            table["p_value"] > SIGNIFICANCE
        ),
        "The fitted cycle dies away within one period.": (
            cyclic & (table["damping"] * period > HEAVY_DAMPING)
        ),
        "The highest peak of the spectrum is at another period.": cyclic & ~near_peak,
        "Under 3 values to a cycle: a faster cycle could look the same.": (
            period < FEWEST_PER_CYCLE * data["spacing"].values
        ),
        "Only stretches of this long series are fitted, which widens the interval.": (
            data["share_fitted"].values < 1
        ),
        "The lag is uncertain: this column hardly keeps step with the first.": (
            table["phase_lag_stderr"] > VAGUE_PHASE
        ),
        "The model has no stable equilibrium, and so no linear theory.": has_model
        and period.notna() & np.isnan(data["equilibrium"].values),
        "The equilibrium has no linear theory, as when noise changes a conserved total.": has_model
        and period.notna()
        & (
            data["equilibrium"].notnull() & data["power_linear"].isnull().all("angular_frequency")
        ).values,
    }
    return warn(table, warnings)


def _estimates(data: xr.Dataset) -> pd.DataFrame:
    table = tidy(data[list(ESTIMATED)], ["parameter"]).astype({"identified": bool})
    known, converged = table["identified"], bool(data["converged"])
    measured = data[["series", "equilibrium"]].isel(variable=data["period"].notnull().values)
    gap = abs(measured["series"].mean("time") - measured["equilibrium"])
    spread = measured["series"].std("time")
    far = gap > np.maximum(spread, FAR_FROM_MEAN * abs(measured["equilibrium"]))
    warnings = {
        NOT_CONVERGED: not converged,
        NOT_IDENTIFIED: ~known & converged,
        MISFIT: known & (not data["fits"]),
        "The fitted equilibrium is far from the data's mean. Check the units.": bool(far.any()),
        f"Too few cycles (under {FEW_CYCLES}) to trust the interval.": known
        & bool((data["points"] * data["spacing"] / data["period_linear"]).max() < FEW_CYCLES),
    }
    return warn(table, warnings)
