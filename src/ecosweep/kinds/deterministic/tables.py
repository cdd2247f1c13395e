"""The long-run table, and the warnings that go with the classifier's doubts."""

import numpy as np
import pandas as pd
import xarray as xr

from ecosweep.arrays import free_name
from ecosweep.categories import Doubt
from ecosweep.engine.spec import Spec
from ecosweep.engine.study import Study
from ecosweep.engine.tables import PILED_UP, swept, tidy
from ecosweep.kinds.deterministic.long_run import MEASURES, TABLE

UNDERFLOWED = "A species sank below 1e-280, where it underflows and is held at 0."
DOUBTS = {
    Doubt.UNDERFLOW: "A species would recover after its underflow, so the long run is unknown. Set "
    "`extinction` to count that as a collapse.",
    Doubt.SLOWING: "Each lap is longer than the last, as near a heteroclinic cycle, so there is no "
    "period.",
    Doubt.GROWING: "A variable keeps growing, as under slow exponential growth or an angle that "
    "turns, so there is no long run.",
    Doubt.CHANGING: "The equations neither repeat in time nor settle, so there is no long run.",
    Doubt.PILED_UP: PILED_UP,
}


def long_run_table(study: Study[Spec], data: xr.Dataset) -> pd.DataFrame:
    dims, observables = swept(study, data), sorted(study.observables)

    def measure(name: str) -> xr.DataArray:
        others = (
            data[f"{each}_long_run_{name}"].expand_dims(variable=[each]) for each in observables
        )
        own = data[f"long_run_{name}"].assign_coords(variable=data["variable"].astype(object))
        return xr.concat([own, *others], "variable").load()

    columns = {name: measure(name) for name in MEASURES}
    with np.errstate(all="ignore"):
        columns["cv"] = columns["sd"] / abs(columns["mean"])
    named = {free_name(name, dims): columns[name] for name in TABLE.columns}
    return tidy(xr.Dataset(named), [*dims, "variable"])
