from typing import Any

import numpy as np
import xarray as xr

from ecosweep.categories import Outcome
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables, by_slab, per_cell, swept, tidy, warn
from ecosweep.kinds.gillespie.outputs import TABLES
from ecosweep.kinds.gillespie.spec import GillespieSpec
from ecosweep.statistics.fluctuations import fluctuations
from ecosweep.statistics.survival import SurvivalCurve

FEWEST_PATHS = 20  # the fluctuations' errors come from the scatter of paths, and fewer are rough
WHOLE_TOLERANCE = 1e-9  # a start this near a whole number is one, but for rounding


def analyse(study: Study[GillespieSpec], data: xr.Dataset) -> Tables:
    dims = swept(study, data)
    summary = per_cell(_extinctions, data[["outcome", "end_time", "events"]], dims)
    ends = TABLES["summary"].extra_columns(study)
    if ends:
        last = per_cell(
            lambda cell: [{n: cell[n].item() for n in ends}], data[ends].isel(time=-1), dims
        )
        summary[ends] = last[ends]
    warnings = {
        "Some paths were not seen to die out, so the mean extinction time is a lower bound.": (
            summary["extinct_fraction"].between(0, 1, inclusive="neither")
        ),
        "Some paths reached `max_events`, and the moments leave them out from then on.": (
            summary["event_limit_paths"] > 0
        ),
        "Some paths met a negative or undefined rate. A rate must be a propensity.": (
            summary["negative_rate_paths"] > 0
        ),
        "Some paths exploded.": summary["unbounded_paths"] > 0,
        "A variable falls to zero and stays, which is extinction only if `extinction` says so.": (
            _stays_at_zero(study, data, dims)
        ),
        "A start value is not whole, so paths can step past zero, which counts as extinction.": (
            (summary["extinct_fraction"] > 0) & _starts_between_counts(study, data, dims)
        ),
    }
    tables = {"summary": warn(summary, warnings)}
    if data.sizes["path"] >= FEWEST_PATHS:
        table = per_cell(_fluctuations, data[["sample_paths"]], dims)
        few = table.pop("@measured") < FEWEST_PATHS
        tables["fluctuations"] = warn(table, {"Few paths last long enough. Raise `paths`.": few})
    return tables


def _fluctuations(cell: xr.Dataset) -> list[dict[str, Any]]:
    rows = []
    for name in cell["variable"].values:
        paths = cell["sample_paths"].sel(variable=name).values
        measures, measured = fluctuations(paths, float(cell["time"][1]))
        rows.append({"variable": name, **measures, "@measured": measured})
    return rows


def _extinctions(cell: xr.Dataset) -> list[dict[str, Any]]:
    outcome = cell["outcome"].values
    extinct = outcome == Outcome.EXTINCT
    curve, fraction = SurvivalCurve(cell["end_time"].values, extinct), extinct.mean()
    mean, stderr = curve.mean()
    stopped = (Outcome.EVENT_LIMIT, Outcome.NEGATIVE_RATE, Outcome.UNBOUNDED)
    row = {
        "extinct_fraction": fraction,
        "extinct_fraction_stderr": np.sqrt(fraction * (1 - fraction) / len(outcome)),
        "mean_extinction_time": mean,
        "mean_extinction_time_stderr": stderr,
        "median_extinction_time": curve.median(),
        "mean_events": cell["events"].values.mean(),
    }
    return [row | {f"{why.word}_paths": np.count_nonzero(outcome == why) for why in stopped}]


def _stays_at_zero(study: Study[GillespieSpec], data: xr.Dataset, dims: list[str]) -> Any:
    """Whether, with no `extinction`, a saved path lacks a variable for the run's last quarter."""
    if study.spec.extinction:
        return False

    def of_slab(slab: xr.Dataset) -> xr.Dataset:
        paths = slab["sample_paths"]
        late = paths.isel(time=slice(-max(slab.sizes["time"] // 4, 2), None))
        lost = (late == 0).all("time") & (paths > 0).any("time")
        return xr.Dataset({"@lost": lost.any(["path", "variable"])})

    return tidy(by_slab(of_slab, data[["sample_paths"]], dims), dims)["@lost"]


def _starts_between_counts(study: Study[GillespieSpec], data: xr.Dataset, dims: list[str]) -> Any:
    """Whether a variable with no kick and no `extinction` value starts at a fraction."""
    free = set(study.order) - {*study.spec.kick, *study.spec.extinction}
    start = data["sample_paths"].isel(path=0, time=0, drop=True).load()
    fraction = (abs(start - start.round()) > WHOLE_TOLERANCE) & start["variable"].isin(list(free))
    return tidy(xr.Dataset({"@fraction": fraction.any("variable")}), dims)["@fraction"]
