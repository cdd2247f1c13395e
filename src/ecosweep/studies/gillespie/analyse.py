from typing import Any

import numpy as np
import xarray as xr

from ecosweep.categories import Outcome
from ecosweep.studies.gillespie.fluctuations import fluctuations
from ecosweep.studies.gillespie.outputs import TABLES
from ecosweep.studies.gillespie.survival import SurvivalCurve
from ecosweep.studies.study import Study
from ecosweep.studies.tables import Tables, per_cell, swept, warn

FEWEST_PATHS = 20


def analyse(study: Study, data: xr.Dataset) -> Tables:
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
    }
    tables = {"summary": warn(summary, warnings)}
    if data.sizes["path"] >= FEWEST_PATHS:
        swings = per_cell(fluctuations, data[["sample_paths"]], dims)
        few = swings.pop("measured") < FEWEST_PATHS
        tables["fluctuations"] = warn(swings, {"Few paths last long enough. Raise `paths`.": few})
    return tables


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
