"""Keeps the rows that `where` asks for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ecosweep.arrays import Array
from ecosweep.errors import InputError, suggest
from ecosweep.reading.cells import evident_mark, is_missing, to_number, to_numbers
from ecosweep.reading.form import ANY, listed, setting
from ecosweep.reading.grid import Grid
from ecosweep.reading.headings import folded


def selected(grid: Grid, where: Mapping[str, Any]) -> Grid:
    kept = np.ones(len(grid.lines), bool)
    for column, wanted in where.items():
        index = grid.index_of(column)
        distinct, places = np.unique(grid.cells[:, index], return_inverse=True)
        numbers = to_numbers(distinct, evident_mark(distinct) or ".")
        if isinstance(wanted, Mapping):
            holds = _within(numbers, wanted, grid.titles[index])
        else:
            holds = _among(distinct.tolist(), numbers, wanted, grid.titles[index])
        kept &= holds[places]
    if not kept.any():
        raise InputError(f"no row meets all of {where_setting(where)}. Change or remove a part.")
    selectors = [grid.index_of(key) for key in where if not isinstance(where[key], Mapping)]
    return replace(grid.take(kept), selectors=selectors)


def where_setting(where: Mapping[str, Any]) -> str:
    alone = {name: v[0] for name, v in where.items() if not isinstance(v, Mapping) and len(v) == 1}
    return setting("where", {**where, **alone})


def _within(numbers: Array, limits: Mapping[str, float], title: str) -> Array:
    if np.isnan(numbers).all():
        raise InputError(
            f"{title!r} holds no numbers, so `where` cannot take a range. List values."
        )
    return (numbers >= limits.get("from", -np.inf)) & (numbers <= limits.get("to", np.inf))


def _among(cells: list[str], numbers: Array, wanted: Sequence[str], title: str) -> Array:
    holds = np.zeros(len(cells), bool)
    for value in wanted:
        # The exact spelling wins, so that plots `a` and `A` can be told apart.
        found = np.array([value in (cell, ANY) for cell in cells])
        if not found.any():
            found = np.array([_is_alike(cell, value) for cell in cells])
            found |= numbers == to_number(value, ".")
        if not found.any():
            remedy = suggest(value, cells[:1000])
            if not remedy.startswith("Did"):
                remedy = f"It holds {listed(cells, 20)}."
            raise InputError(f"no row has {value!r} under {title!r}, as `where` asks. {remedy}")
        holds |= found
    return holds


def _is_alike(cell: str, value: str) -> bool:
    return folded(cell) == folded(value) or (is_missing(cell) and is_missing(value))
