"""From a study's dataset to tidy tables, a slab at a time."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from ecosweep.arrays import Array
from ecosweep.engine.points import values_at
from ecosweep.engine.spec import Spec
from ecosweep.engine.study import SpecT, Study, Sweep

Tables: TypeAlias = dict[str, pd.DataFrame]

SLAB_BYTES = 48_000_000

PILED_UP = (
    "Events or switches came ever faster, without end, and the path was stopped there. Make each "
    "event take the state clear of its condition."
)


def swept(study: Study[Spec], data: xr.Dataset) -> list[str]:
    """Return the swept names in the order that the dataset has them."""
    return [name for name in data.attrs["swept"].split() if name in study.sweep]


def slabs(data: xr.Dataset, dims: Sequence[str]) -> Iterator[xr.Dataset]:
    """Load the dataset piece by piece, cut along the longest of ``dims``."""
    if not dims:
        yield data.load()
        return
    longest = max(sorted(dims), key=lambda name: data.sizes[name])
    step = max(int(data.sizes[longest] * SLAB_BYTES / max(data.nbytes, 1)), 1)
    for start in range(0, data.sizes[longest], step):
        yield data.isel({longest: slice(start, start + step)}).load()


def by_slab(
    function: Callable[[xr.Dataset], xr.Dataset], data: xr.Dataset, dims: Sequence[str]
) -> xr.Dataset:
    results = [function(slab) for slab in slabs(data, dims)]
    if len(results) == 1:
        return results[0]
    longest = max(sorted(dims), key=lambda name: data.sizes[name])
    return xr.concat(results, longest, data_vars="minimal", coords="minimal", compat="override")


def words(codes: xr.DataArray) -> xr.DataArray:
    """Turn a category's codes into its words."""
    meanings = np.array(["", *codes.attrs["flag_meanings"].split()], object)
    return xr.DataArray(meanings[codes.values], codes.coords, codes.dims)


def tidy(results: xr.Dataset, dims: Sequence[str]) -> pd.DataFrame:
    """Return a row for each combination of ``dims``, with categories in words."""
    columns = {
        name: words(array) if "flag_meanings" in array.attrs else array
        for name, array in results.data_vars.items()
    }
    if not dims:
        return pd.DataFrame({name: [array.item()] for name, array in columns.items()})
    table = xr.Dataset(columns, {name: results[name] for name in dims})
    return table.to_dataframe(dims).reset_index()[[*dims, *columns]]


def rows_where(table: pd.DataFrame, where: Mapping[str, Any]) -> pd.DataFrame:
    for name, wanted in where.items():
        column = table[name]
        if isinstance(wanted, str) or column.dtype.kind not in "fiu":
            table = table[column.astype(str) == str(wanted)]
        else:
            table = table[np.isclose(column, wanted, rtol=1e-9, atol=0)]
    return table


def warn(table: pd.DataFrame, conditions: Mapping[str, Any]) -> pd.DataFrame:
    """Add the column `warning`: in each row, the messages whose conditions hold there."""
    text = np.full(len(table), "", object)
    for message, holds in conditions.items():
        rows = np.flatnonzero(np.broadcast_to(np.asarray(holds, bool), len(table)))
        text[rows] = [f"{earlier} {message}".lstrip() for earlier in text[rows]]
    return table.assign(warning=pd.Series(text, table.index, str))


def per_cell(
    function: Callable[[xr.Dataset], list[dict[str, Any]]], data: xr.Dataset, dims: Sequence[str]
) -> pd.DataFrame:
    """Collect the rows that ``function`` makes of each cell, behind the cell's swept values."""
    rows = []
    for slab in slabs(data, dims):
        for index in np.ndindex(*(slab.sizes[name] for name in dims)):
            cell = slab.isel(dict(zip(dims, index, strict=True)))
            labels = {name: cell[name].item() for name in dims}
            rows += [labels | row for row in function(cell)]
    return in_sweep_order(pd.DataFrame(rows), {name: data[name].values.tolist() for name in dims})


def in_sweep_order(table: pd.DataFrame, sweep: Sweep) -> pd.DataFrame:
    """Sort rows as :func:`tidy` does, with the last swept name running fastest."""
    if table.empty or not sweep:
        return table
    places = [pd.Index(values).get_indexer(pd.Index(table[name])) for name, values in sweep.items()]
    return table.iloc[np.lexsort(places[::-1])].reset_index(drop=True)


def by_row(array: xr.DataArray, dims: Sequence[str]) -> Array:
    """Return the values with a row for each cell, in the order of a table's."""
    values = array.transpose(*dims, ...).values
    return values.reshape(-1, *values.shape[len(dims) :])


def evaluated(
    study: Study[SpecT], table: pd.DataFrame, text: Callable[[Study[SpecT]], str]
) -> Array:
    """Return in each row the value of an expression of the parameters, which its variant gives."""
    from ecosweep.model.program import evaluate  # sympy, which most tables can do without

    values = np.empty(len(table))
    for labels in [each.labels for each in study.variants] or [{}]:
        own, rows = study.at(labels), (table[[*labels]] == [*labels.values()]).all(axis=1)
        model = own.model
        cells = {n: table.loc[rows, n].to_numpy() for n in own.sweep if n in model.parameters}
        if design := study.design:
            cells |= values_at(design, study.inputs, table.loc[rows, design.dimension].to_numpy())
        values[rows] = evaluate([model.parse(text(own))], model.values(cells))[0]
    return values


def warnings_in(tables: Tables) -> list[str]:
    """Return each warning of the tables once, with how many rows have it if not all do."""
    found = []
    for name, table in tables.items():
        counts = (
            dict(table["warning"].dropna().value_counts(sort=False)) if "warning" in table else {}
        )
        holders = defaultdict(list)
        for text in filter(None, counts):
            for sentence in re.split(r"(?<=\.) ", text):
                holders[sentence].append(text)
        # The sentences of one warning are those that always stand together.
        for texts, sentences in groupby(holders, holders.__getitem__):
            rows = sum(counts[text] for text in texts)
            share = f" This concerns {rows:,} of the {len(table):,} rows of `{name}`."
            found.append(" ".join(sentences) + (share if rows < len(table) else ""))
    return found
