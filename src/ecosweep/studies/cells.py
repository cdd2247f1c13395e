"""The cells of a box as columns of values, and what a study's settings come to in each."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np

from ecosweep.arrays import Array, Arrays, join, select
from ecosweep.studies.box import Box
from ecosweep.studies.study import Study

# Gives a study's computed arrays box by box: those that are named, or else all.
Pieces: TypeAlias = Callable[..., Iterator[tuple[Box, Arrays]]]

EVERYWHERE = Box({})  # for arrays that depend on nothing that is swept


def columns(box: Box) -> Arrays:
    """Return a column per swept name with a row per cell, the last axis running fastest."""
    grids = np.meshgrid(*map(np.array, box.axes.values()), indexing="ij")
    return {name: grid.ravel() for name, grid in zip(box.axes, grids, strict=True)}


def positions(inner: Box, outer: Box) -> Array:
    """Return the rows of ``outer`` that hold the cells of ``inner``, by ``outer``'s own axes."""
    rows = np.zeros(inner.shape, np.intp)
    for name, values in outer.axes.items():
        shape = [-1 if other == name else 1 for other in inner.axes]
        rows = rows * len(values) + np.searchsorted(values, inner.axes[name]).reshape(shape)
    return rows.ravel()


def count(cells: Arrays) -> int:
    return len(next(iter(cells.values()))) if cells else 1


def numeric(cells: Arrays) -> Arrays:
    """Leave out the axes of words, but keep the number of cells."""
    kept = {name: column for name, column in cells.items() if column.dtype.kind == "f"}
    return kept | {"": np.zeros(count(cells))}


def in_batches(function: Callable[[Arrays], Arrays], cells: Arrays, size: int) -> Arrays:
    """Apply ``function`` to ``size`` cells at a time, to bound memory and stay in the cache."""
    starts = range(0, count(cells), size)
    return join([function(select(cells, slice(start, start + size))) for start in starts])


def sample_times(study: Study) -> Array:
    """Rounded like range values, so that they can be selected by the number one would type."""
    times = np.linspace(0, study.settings["time"], study.settings["samples"])
    return np.array([float(f"{time:.15g}") for time in times])


def option(study: Study, name: str, cells: Any) -> Any:
    """Return a setting that may be swept, such as `dt`, from columns or from a dataset."""
    return cells[name] if study.settings[name] is None else study.settings[name]
