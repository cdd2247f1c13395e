"""The cells of a region as columns of values, and what a study's settings come to in each."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ecosweep.arrays import Array, Arrays, count
from ecosweep.engine.region import Region
from ecosweep.engine.spec import SeriesSpec

EVERYWHERE = Region({})  # for arrays that depend on nothing that is swept


def as_array(axis: Sequence[Any]) -> Array:
    return np.arange(axis.start, axis.stop) if isinstance(axis, range) else np.array(axis)


def columns(region: Region) -> Arrays:
    """Return a column per swept name with a row per cell, the last axis running fastest."""
    grids = np.meshgrid(*map(as_array, region.axes.values()), indexing="ij")
    return {name: grid.ravel() for name, grid in zip(region.axes, grids, strict=True)}


def positions(inner: Region, outer: Region) -> Array:
    """Return the rows of ``outer`` that hold the cells of ``inner``, by ``outer``'s own axes."""
    rows = np.zeros(inner.shape, np.intp)
    for name, values in outer.axes.items():
        shape = [-1 if other == name else 1 for other in inner.axes]
        wanted = as_array(inner.axes[name])
        rows = rows * len(values) + np.searchsorted(as_array(values), wanted).reshape(shape)
    return rows.ravel()


def numeric(cells: Arrays) -> Arrays:
    """Leave out the axes of words, but keep the number of cells."""
    kept = {name: column for name, column in cells.items() if column.dtype.kind == "f"}
    return kept | {"": np.zeros(count(cells))}


def round_down(value: float) -> float:
    """Round to 1, 2 or 5 times a power of ten.

    >>> round_down(0.034)
    0.02
    """
    steps = (float(f"{digit}e{math.floor(math.log10(value))}") for digit in (5, 2, 1))
    return next((step for step in steps if step <= value), value)


def sample_times(spec: SeriesSpec) -> Array:
    """Rounded like range values, so that they can be selected by the number one would type."""
    return np.array([float(f"{time:.15g}") for time in np.linspace(0, spec.time, spec.samples)])
