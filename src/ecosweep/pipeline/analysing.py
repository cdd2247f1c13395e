"""From a study's dataset to its tables."""

from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr
import zarr
from xarray.backends import ZarrBackendEntrypoint

from ecosweep.engine.kind import AnyKind
from ecosweep.engine.outputs import TIME_SERIES
from ecosweep.engine.series import tidy_series
from ecosweep.engine.spec import SeriesSpec, Spec
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables
from ecosweep.pipeline.store import TABLES
from ecosweep.reading.csv_text import write_table


def open_data(store: Any) -> xr.Dataset:
    """Open lazily and without dask: each stage chooses its own slabs."""
    return xr.open_dataset(store, engine=ZarrBackendEntrypoint, cache=False)


def analyse(kind: AnyKind, study: Study[Spec], data: xr.Dataset, store: Any) -> Tables:
    """Return the tables in the order of their declaration, with those that `gather` has made."""
    tables = kind.analyse()(study, data)
    if study.warnings:
        own = tables["summary"]["warning"]
        tables["summary"]["warning"] = [" ".join([*study.warnings, text]).strip() for text in own]
    root: Any = zarr.open_group(store, mode="r")
    for name, group in root[TABLES].groups() if TABLES in root else ():
        columns = {column: group[column][...] for column in group.attrs["columns"]}
        tables[name] = pd.DataFrame(
            {
                n: values if values.dtype.kind in "fib" else pd.Series(values.tolist(), dtype=str)
                for n, values in columns.items()
            }
        )
    order = list(kind.outputs.tables).index
    return {name: tables[name].reset_index(drop=True) for name in sorted(tables, key=order)}


def export(kind: AnyKind, study: Study[Spec], data: xr.Dataset) -> dict[str, str]:
    """Return the text of each file that the kind writes beside its tables."""
    return kind.export()(study, data) if kind.export else {}


def write_series(kind: AnyKind, study: Study[Spec], data: xr.Dataset, folder: Path) -> None:
    """Write time_series.csv if the study asks for it, without ever holding it whole."""
    if kind.outputs.series and isinstance(study.spec, SeriesSpec) and study.spec.series_csv:
        for number, rows in enumerate(tidy_series(kind.outputs.series, study, data)):
            write_table(rows, folder / f"{TIME_SERIES}.csv", append=number > 0)
