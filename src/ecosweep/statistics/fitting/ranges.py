"""Where each parameter is sought, and the scale on which it is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecosweep.arrays import Array

UNITS_IN_A_RANGE = 4  # of a linear scale, so that one unit is as long a step as one e-fold
DIFFERENCE_STEP = 1e-5  # relative; central, so its own error is about the solver's
SMALLEST = 1e-3  # of a linear range: a value nearer zero gets the step of this one


@dataclass(frozen=True)
class Ranges:
    """A parameter whose range keeps its sign has its logarithm as its coordinate."""

    bounds: Array  # (2, parameters)
    likely: Array  # the part of each range that starts are drawn from

    def __len__(self) -> int:
        return int(self.bounds.shape[1])

    @cached_property
    def logarithmic(self) -> Array:
        return np.asarray(np.sign(self.bounds).prod(axis=0) > 0)

    @cached_property
    def _units(self) -> Array:
        low, high = self.bounds
        return np.where(self.logarithmic, np.sign(low), (high - low) / UNITS_IN_A_RANGE)

    @cached_property
    def limits(self) -> Array:
        """The bounds as coordinates."""
        return self.coordinates(self.bounds)

    def coordinates(self, values: Array) -> Array:
        """The parameters lie along the last axis, here and in `values`."""
        scaled = values / self._units
        return np.where(
            self.logarithmic, self._units * np.log(np.where(self.logarithmic, scaled, 1)), scaled
        )

    def values(self, coordinates: Array) -> Array:
        powers = np.exp(np.where(self.logarithmic, self._units * coordinates, 0))
        values = self._units * np.where(self.logarithmic, powers, coordinates)
        return np.asarray(np.minimum(np.maximum(values, self.bounds[0]), self.bounds[1]))

    def drawn(self, unit: Array) -> Array:
        """Return the coordinates of points of the unit cube, laid over the likely part."""
        low, high = self.coordinates(self.likely)
        return np.asarray(low + unit * (high - low))

    def stencil(self, point: Array) -> Array:
        """Return the point, and then a step down and a step up along each coordinate, as rows."""
        sizes = np.where(self.logarithmic, 1, np.maximum(abs(point), SMALLEST * UNITS_IN_A_RANGE))
        steps = np.diag(DIFFERENCE_STEP * sizes)
        points = np.concatenate([point[None], point - steps, point + steps])
        return np.asarray(np.minimum(np.maximum(points, self.limits[0]), self.limits[1]))


def slopes_on(stencil: Array, heights: Array) -> Array:
    """Return central differences along the last axis, or one-sided ones beside a path that ends."""
    size = stencil.shape[1]
    moved = stencil[1:].reshape(2, size, size).diagonal(axis1=1, axis2=2)
    ends = heights[..., 1:].reshape(*heights.shape[:-1], 2, size)
    if (ended := np.isnan(ends)).any():
        ends, moved = (
            np.where(ended, heights[..., :1, None], ends),
            np.where(ended, stencil[0], moved),
        )
    widths = moved[..., 1, :] - moved[..., 0, :]
    return np.asarray((ends[..., 1, :] - ends[..., 0, :]) / (widths + (widths == 0)))
