from typing import Any

import numpy as np
import xarray as xr

from ecosweep.arrays import Array
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables, by_row, by_slab, per_cell, swept, warn
from ecosweep.kinds.gillespie.outputs import TABLES
from ecosweep.kinds.gillespie.spec import GillespieSpec
from ecosweep.kinds.stochastic.outputs import EXTINCTIONS
from ecosweep.kinds.stochastic.tables import ending_warnings, extinctions
from ecosweep.statistics.fluctuations import fluctuations

FEWEST_PATHS = 20  # the fluctuations' errors come from the scatter of paths, and fewer are rough
SAMPLES_IN_A_CYCLE = 4  # with fewer, the first trough and peak of correlation can be stepped over


def analyse(study: Study[GillespieSpec], data: xr.Dataset) -> Tables:
    dims, counts = swept(study, data), extinctions(study, data)
    summary = counts[[*dims, *EXTINCTIONS]].copy()
    events = by_slab(lambda slab: slab.mean("replicate"), data[["events"]], dims)["events"]
    summary["mean_events"] = by_row(events, dims)
    for why in ("event_limit", "negative_rate", "unbounded"):
        summary[f"{why}_paths"] = counts[f"@{why}"]
    for name in TABLES["summary"].extra_columns(study):
        summary[name] = by_row(data[name].isel(time=-1), dims)
    warnings = ending_warnings(study, data, counts) | {
        "Some paths reached `max_events`, and the moments leave them out from then on.": (
            summary["event_limit_paths"] > 0
        ),
        "Some paths met a negative or undefined rate. A rate must be a propensity.": (
            summary["negative_rate_paths"] > 0
        ),
        "An event gave a variable no value, and those paths were stopped. Check its `set`.": (
            counts["@solver_failed"] > 0
        ),
        "Some paths exploded, and the moments leave them out from then on. To end them at a size "
        "of your choice, set `ceiling`.": summary["unbounded_paths"] > 0,
    }
    tables = {"summary": warn(summary, warnings | _count_warnings(study, data, dims))}
    if data.sizes["path"] >= FEWEST_PATHS:
        table = per_cell(_fluctuations, data[["sample_paths"]], dims)
        few = table.pop("@measured") < FEWEST_PATHS
        cycles = by_row(data[study.free("shortest_cycle")], dims).repeat(len(study.order))
        aliased = cycles < SAMPLES_IN_A_CYCLE * float(data["time"][1])
        enough = np.ceil(2 * SAMPLES_IN_A_CYCLE * study.spec.time / cycles.min()) + 1
        warnings = {
            "Few paths last long enough. Raise `paths`.": few,
            "The saved times are too far apart for the cycle, which is aliased, so `periodicity` "
            f"and `cycle_time` are wrong. Raise `samples` to {enough:.0f}.": aliased,
        }
        tables["fluctuations"] = warn(table, warnings)
    return tables


def _count_warnings(
    study: Study[GillespieSpec], data: xr.Dataset, dims: list[str]
) -> dict[str, Array]:
    warnings = {}
    starts = by_row(data[study.free("rounded_start")], dims)
    for name, start in zip(study.order, starts.T, strict=True):
        taken = np.unique(start[~np.isnan(start)])
        to = f"{taken[0]:.12g}" if len(taken) == 1 else "the nearest whole number"
        warnings[f"The start of {name} is not whole, and was rounded to {to}."] = ~np.isnan(start)
    overdrawn = by_row(data[study.free("overdrawn")], dims)
    for reaction, variable in np.argwhere(overdrawn.any(axis=0)):
        label, name = data[study.free("reaction")].values[reaction], study.order[variable]
        text = (
            f"The reaction `{label}` fired with too few {name}, which was overdrawn. Make its rate "
            f"zero whenever there are too few, as with {name}*({name} - 1) for a pair."
        )
        warnings[text] = overdrawn[:, reaction, variable] > 0
    return warnings


def _fluctuations(cell: xr.Dataset) -> list[dict[str, Any]]:
    rows = []
    for name in cell["variable"].values:
        paths = cell["sample_paths"].sel(variable=name).values
        measures, measured = fluctuations(paths, float(cell["time"][1]))
        rows.append({"variable": name, **measures, "@measured": measured})
    return rows
