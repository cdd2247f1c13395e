"""A study's paths as columns, for figures and for time_series.csv."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from ecosweep.arrays import free_name
from ecosweep.engine.outputs import Series
from ecosweep.engine.spec import Spec
from ecosweep.engine.study import Study
from ecosweep.engine.tables import swept

ERRORS = ("_stderr", "_low", "_high")
ROWS_AT_ONCE = 200_000


def with_errors(
    series: Series, data: xr.Dataset, name: str, *, is_variable: bool
) -> dict[str, xr.DataArray]:
    """Return the values of a name under "", and its errors under their endings."""
    array = series.values if is_variable else name
    found = {end: data[array + end] for end in ("", *ERRORS) if array + end in data}
    if not is_variable:
        return found
    found = {end: values.sel(variable=name, drop=True) for end, values in found.items()}
    if series.variance in data:
        count = data[series.count]
        variance = data[series.variance].sel(variable=name, drop=True)
        found["_stderr"] = np.sqrt(variance / count.where(count > 0))  # type: ignore[assignment]
    return found


def tidy_series(series: Series, study: Study[Spec], data: xr.Dataset) -> Iterator[pd.DataFrame]:
    """Yield, some at a time, a row for each cell, saved time, and variable or observable."""
    dims, names = [*swept(study, data), "time"], [*study.order, *sorted(study.observables)]
    labels = [str(name) for name, values in data.coords.items() if set(values.dims) <= {*dims[:-1]}]
    labels.sort(key=lambda name: dims.index(name) if name in dims else len(dims))
    for block in _blocks(data, dims, ROWS_AT_ONCE // len(names)):
        each = [with_errors(series, block, n, is_variable=n in study.order) for n in names]
        endings = ["", "_stderr"] if series.variance else [""]
        columns = {
            free_name(f"value{end}", labels): xr.concat([one[end] for one in each], "variable")
            for end in endings
        }
        table = xr.Dataset(columns, {"variable": names}).to_dataframe([*dims, "variable"])
        yield table.reset_index()[[*labels, "time", "variable", *columns]]


def _blocks(data: xr.Dataset, dims: Sequence[str], most: int) -> Iterator[xr.Dataset]:
    """Cut the dataset into blocks of up to ``most`` entries, in the order of a table's rows."""
    first, *rest = dims
    inner = int(np.prod([data.sizes[name] for name in rest]))
    step = max(most // inner, 1)
    for start in range(0, data.sizes[first], step):
        block = data.isel({first: slice(start, start + step)})
        yield from _blocks(block, rest, most) if inner > most else [block]
