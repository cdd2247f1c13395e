from functools import partial

import numpy as np
import xarray as xr

from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables, by_slab, evaluated, swept, tidy, warn
from ecosweep.kinds.noise.outputs import TABLES
from ecosweep.kinds.noise.spec import NOTABLE_STEP_ERROR, NoiseSpec
from ecosweep.kinds.stochastic.outputs import EXTINCTIONS
from ecosweep.kinds.stochastic.tables import ending_warnings, extinctions, step_warnings

# The limits for warnings, whose texts quote them.
FEWEST_SURVIVORS = 30  # with fewer, a standard error is itself uncertain by over an eighth
LEAST_SURVIVAL = 0.9  # the paths that end are no random sample, so losing more biases the slope

ROUNDING = 1e-9  # keeps a value that is exactly on a limit from falling to either side by chance


def analyse(study: Study[NoiseSpec], data: xr.Dataset) -> Tables:
    dims = swept(study, data)
    ends = TABLES["summary"].extra_columns(study)
    fitted = ["msd", "msd_residual", "msd_linear", "survivors", "survival", "diverged"]
    table = tidy(by_slab(partial(_measure, study, ends), data[fitted + ends], dims), dims)

    if any(each.spec.fit_per for each in study.variants) or study.spec.fit_per:
        divisor = evaluated(study, table, lambda own: own.spec.fit_per or "1")
        for name in ("msd_slope", "msd_slope_stderr", "msd_slope_linear"):
            table[name] /= np.where(divisor == 0, np.nan, divisor)
        table["msd_slope_stderr"] = table["msd_slope_stderr"].abs()
    survivors, diverged, starters = map(table.pop, ("survivors", "diverged", "@starters"))
    counts, shared = extinctions(study, data), [*map(study.free, EXTINCTIONS)]
    table[shared] = counts[shared]
    spec = study.spec
    # A study of when paths end need not hear that none is left to fit.
    wants_a_slope = (
        not (spec.extinction or spec.ceiling)
        or bool(spec.fit_per)
        or spec.fit_window != [0, spec.time]
    )
    remedy = "If they truly explode, set `ceiling`."
    remedy += "" if study.model_text.get("season") else " Otherwise try a shorter `dt`."
    warnings = {
        "The start is at or below `extinction`, or at or above `ceiling`.": starters == 0,
        f"Some paths overflowed or lost their value. {remedy}": diverged > 0,
        "Some paths were too stiff for the solver within a season.": counts["@step_limit"] > 0,
        "No path survives the fit's window.": (survivors == 0) & wants_a_slope,
        "Under 30 paths survive the fit's window, so errors are rough.": (
            survivors.between(1, FEWEST_SURVIVORS - 1)
        ),
        "Over a tenth of the paths end within the fit's window; the slope is the survivors'.": (
            survivors.between(1, LEAST_SURVIVAL * study.replicates - ROUNDING)
        ),
    }
    warnings |= step_warnings(study, data, NOTABLE_STEP_ERROR)
    warnings |= ending_warnings(study, data, counts)
    return {"summary": warn(table, warnings)}


def _measure(study: Study[NoiseSpec], ends: list[str], slab: xr.Dataset) -> xr.Dataset:
    low, high = study.spec.fit_window or (0, study.spec.time)
    window = slab.sel(time=slice(low - ROUNDING * high, high + ROUNDING * high))
    centred = window["time"] - window["time"].mean()
    weights = centred / (centred**2).sum()

    def slope(name: str) -> xr.DataArray:
        return (window[name] * weights).sum("time", skipna=False)

    # The slope is linear in msd, so each batch's part in its error is the slope of its residual.
    batches = slab.sizes["batch"]
    variance = (
        (slope("msd_residual") ** 2).sum("batch", skipna=False) * batches / (batches - 1 or np.nan)
    )
    last = slab.isel(time=-1, drop=True)
    return xr.Dataset(
        {
            "msd_slope": slope("msd"),
            "msd_slope_stderr": variance**0.5,
            "msd_slope_linear": slope("msd_linear"),
            **{name: last[name] for name in ("survival", *ends, "diverged")},
            "survivors": window["survivors"].isel(time=-1, drop=True),
            "@starters": slab["survivors"].isel(time=0, drop=True),
        }
    )
