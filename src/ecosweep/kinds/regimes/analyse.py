import numpy as np
import pandas as pd
import xarray as xr

from ecosweep.categories import EquilibriumType, Regime
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables, slabs, swept, tidy, warn
from ecosweep.kinds.regimes.spec import RegimesSpec

MOST_LISTED_CELLS = 20_000


def analyse(study: Study[RegimesSpec], data: xr.Dataset) -> Tables:
    dims = swept(study, data)
    cells, continua = np.zeros(len(Regime) + 1, int), False
    for slab in slabs(data[["regime", "equilibrium_type"]], dims):
        cells += [np.count_nonzero(slab["regime"].values == code) for code in range(len(cells))]
        continua |= bool((slab["equilibrium_type"] == EquilibriumType.NON_ISOLATED).any())
    listed = [regime for regime in Regime if cells[regime] or regime != Regime.UNDEFINED]
    summary = pd.DataFrame({"regime": [regime.word for regime in listed], "cells": cells[listed]})
    summary["fraction"] = summary["cells"] / cells.sum()
    warnings = {
        "The search for equilibria was numerical, and may have missed some.": (
            data.attrs["equilibrium_search"] == "numerical"
        ),
        "Some cells have a continuum of equilibria, listed as one `non_isolated` point.": continua,
        "`regime` counts only equilibria with every variable positive. As this model's may be "
        "negative, see `equilibrium_type` for the others.": (
            (summary["regime"] == "non_physical") & (not study.model.nonnegative)
        ),
        "The equations have no value in these cells.": summary["regime"] == "undefined",
    }
    tables = {"summary": warn(summary, warnings)}
    if cells.sum() <= MOST_LISTED_CELLS:
        tables["equilibria"] = _equilibria(data.load(), dims)
    return tables


def _equilibria(data: xr.Dataset, dims: list[str]) -> pd.DataFrame:
    leading = data.isel(eigenvalue=0, drop=True)
    columns = leading[["regime", "equilibrium_type", "eigenvalue_real", "eigenvalue_imag"]]
    table = tidy(columns, [*dims, "equilibrium"])
    for name in data["variable"].values:
        table[f"{name}_" if name in table else name] = (
            data["equilibria"].sel(variable=name).values.ravel()
        )
    return table[table["equilibrium_type"] != "none"]
