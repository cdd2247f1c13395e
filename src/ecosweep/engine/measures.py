"""The measures of a study's `sensitivity`: picked from its tables, and then explained."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ecosweep.arrays import Array
from ecosweep.engine.outputs import INDICES
from ecosweep.engine.spec import Spec
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables, rows_where

NOTABLE_SAMPLING = 0.01  # of the variance, which it adds to every total index
MOST_WORDS = 12


class Measures:
    """Collects each measure's value in every cell, from tables that may come in parts."""

    def __init__(self, study: Study[Spec]) -> None:
        self._study, self._shape = study, [len(axis) for axis in study.sweep.values()]
        self._numbers: dict[str, Array] = {}
        self._words: dict[str, dict[str, Array]] = defaultdict(dict)
        self._squared_errors: dict[str, Array] = {}  # summed over the points, for each swept cell
        self._remarks: dict[str, dict[str, None]] = defaultdict(dict)
        self._warned: dict[str, int] = defaultdict(int)

    def take(self, tables: Tables) -> None:
        for name, pick in self._study.measures.items():
            table = tables.get(pick["table"])
            if table is not None and {pick["column"], *pick["where"]} <= set(table):
                self._take(name, pick, rows_where(table, pick["where"]))

    def _take(self, name: str, pick: Mapping[str, Any], rows: pd.DataFrame) -> None:
        places = [self._places(rows[dim], dim, pick) for dim in self._study.sweep]
        cells, reduce = np.ravel_multi_index(places, self._shape), pick["reduce"]
        values = rows[pick["column"]]
        if "warning" in rows:
            self._warned[name] += len(np.unique(cells[rows["warning"].astype(bool)]))
        if pick["equals"] is not None:
            values = values.index.isin(rows_where(rows, {pick["column"]: pick["equals"]}).index)
        elif values.dtype.kind not in "fiub" and reduce != "count":
            for word in values.unique():
                if word not in self._words[name]:
                    self._words[name][word] = np.zeros(self._shape, bool)
                self._words[name][word].flat[cells[values == word]] = True
            return
        if name not in self._numbers:
            self._numbers[name] = np.full(
                self._shape, 0.0 if reduce in ("count", "sum") else np.nan
            )
        found = self._reduced(name, np.ones(len(cells)) if reduce == "count" else values, cells)
        self._numbers[name].flat[found.index] = found.to_numpy()
        if (errors := f"{pick['column']}_stderr") in rows and reduce in (None, "sum"):
            squares = np.nan_to_num(rows[errors].to_numpy(float)) ** 2
            swept = np.prod(self._shape[1:], dtype=int)
            sums = np.bincount(cells % swept, squares, swept).reshape(self._shape[1:])
            self._squared_errors[name] = self._squared_errors.get(name, 0) + sums

    def _places(self, column: "pd.Series[Any]", dim: str, pick: Mapping[str, Any]) -> Array:
        """A measure that is taken across an axis is kept at its first value."""
        if dim in pick["across"]:
            return np.zeros(len(column), int)
        axis = self._study.sweep[dim]
        return column.to_numpy(int) if type(axis) is range else pd.Index(axis).get_indexer(column)

    def _reduced(self, name: str, values: Any, cells: Array) -> "pd.Series[float]":
        by_cell = pd.Series(np.asarray(values, float)).groupby(cells)
        lacking, reduce = by_cell.count() < by_cell.size(), self._study.measures[name]["reduce"]
        if reduce:
            return by_cell.agg("sum" if reduce == "count" else reduce).mask(lacking)
        if (several := by_cell.max() > by_cell.min()).any():
            self._remarks[name][
                "Several rows match at some points; add to `where`, or `reduce`."
            ] = None
        return by_cell.max().mask(lacking | several)

    def _each(self) -> Iterator[tuple[str, str, Array]]:
        """Yield the name of each measure, the one that it has in the results, and its values."""
        for name in self._study.measures:
            if words := self._words.get(name):
                listed = sorted(words)[:MOST_WORDS]
                yield from ((name, f"{name}={word}", words[word]) for word in listed)
            else:
                yield name, name, self._numbers.get(name, np.broadcast_to(np.nan, self._shape))

    def table(self, points: slice) -> pd.DataFrame:
        """Return a row for each cell at these points, and a column for each measure. An axis that
        all the measures are taken across is left blank."""
        sweep, picks = self._study.sweep, self._study.measures
        axes = {dim: axis[points] if type(axis) is range else axis for dim, axis in sweep.items()}
        axes |= {dim: [np.nan] for dim in sweep if all(dim in p["across"] for p in picks.values())}
        shape, values = [len(axis) for axis in axes.values()], {}
        for name, shown, each in self._each():
            kept = [slice(1 if dim in picks[name]["across"] else None) for dim in sweep]
            values[shown] = np.broadcast_to(each[(points, *kept[1:])], shape).astype(float).ravel()
        cells = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
        return cells.to_frame(index=False).assign(**values)

    def indices(self, data: xr.Dataset) -> pd.DataFrame:
        from ecosweep.statistics.sensitivity import MOST_RANKED, sensitivity  # slow to import

        design, (_, *swept) = self._study.design, self._study.sweep.items()
        assert design
        first = data[design.names].isel({design.dimension: slice(MOST_RANKED * design.group)})
        columns = (first[name].values.reshape(-1, design.group)[:, :2] for name in design.names)
        inputs, rows = np.dstack([column.copy() for column in columns]), []
        wanted = []  # the points that each row would need
        for cell, (name, shown, values) in product(np.ndindex(*self._shape[1:]), self._each()):
            across = self._study.measures[name]["across"]
            places = {dim: place for (dim, _), place in zip(swept, cell, strict=True)}
            if any(places[dim] for dim in across):
                continue
            outputs = np.asarray(values[(slice(None), *cell)], float).reshape(-1, design.group)
            found = sensitivity(outputs, inputs, design.seed)
            share, warnings = self._sampling(name, cell, found.variance)
            labels = {dim: np.nan if dim in across else axis[places[dim]] for dim, axis in swept}
            said = [*found.warnings, *warnings, *self._remarks_on(name)]
            warning = " ".join(f"For `{shown}`, {text[0].lower()}{text[1:]}" for text in said)
            for column, parameter in enumerate(design.names):
                row = labels | {"measure": shown, "parameter": parameter}
                for place, index in enumerate(INDICES):
                    value, margin = found.estimates[place, column], found.margins[place, column]
                    low, high = np.clip([value - margin, value + margin], -1, max(value, 1))
                    row |= {index: value, f"{index}_low": low, f"{index}_high": high}
                rows.append(row | {"sampling_share": share, "warning": warning})
                wanted.append(found.enough)
        for row in (row for row, enough in zip(rows, wanted, strict=True) if enough):
            remedy = f"raise `points` to {max(wanted)}."
            text = f"{row['warning']} There are too few points to rank the parameters; {remedy}"
            row["warning"] = text.lstrip()
        return pd.DataFrame(rows)

    def _sampling(
        self, name: str, cell: tuple[int, ...], variance: float
    ) -> tuple[float, list[str]]:
        """Return the share of the variance that is sampling error, and what must be said of it."""
        if not variance > 0:
            return np.nan, []
        if name not in self._squared_errors:
            if not self._study.measures[name]["random"]:
                return 0.0, []
            unknown = "The measure has no standard error, so how much of its variance is sampling"
            return np.nan, [f"{unknown} error is unknown; that share adds to every total."]
        share = min(float(self._squared_errors[name][cell]) / self._shape[0] / variance, 1.0)
        text = (
            f"Sampling error is {share:.0%} of the measure's variance, and adds about that much to "
            "every total index; more replicates would lessen it."
        )
        return share, [text] if share >= NOTABLE_SAMPLING else []

    def _remarks_on(self, name: str) -> list[str]:
        remarks, pick = list(self._remarks[name]), self._study.measures[name]
        if warned := self._warned[name]:
            remarks.append(f"At {warned:,} points its row of `{pick['table']}` has a warning.")
        return remarks
