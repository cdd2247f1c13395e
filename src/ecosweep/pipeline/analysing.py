"""From a study's dataset to its tables."""

from pathlib import Path

import xarray as xr
from xarray.backends import ZarrBackendEntrypoint

from ecosweep.reading.csv_text import write_table
from ecosweep.studies import stage_of
from ecosweep.studies.study import Study


def open_data(folder: Path) -> xr.Dataset:
    """Open lazily and without dask: each stage chooses its own slabs."""
    return xr.open_dataset(folder / "data.zarr", engine=ZarrBackendEntrypoint, cache=False)


def write_tables(study: Study, data: xr.Dataset, folder: Path) -> list[str]:
    tables = stage_of(study.kind, "analyse").analyse(study, data)
    for name, table in tables.items():
        write_table(table, folder / f"{name}.csv")
    return list(tables)
