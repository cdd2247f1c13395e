"""Between arrays with one column per path and the groups of lanes that kernels load."""

import numpy as np

from ecosweep.arrays import Array
from ecosweep.kernels.lanes import WIDTH


def to_lanes(rows: Array, spare: float | None = None) -> Array:
    """Turn (rows, paths) into (groups, rows, WIDTH). By default spare lanes repeat the last."""
    paths = rows.shape[1]
    padded = np.empty((len(rows), paths + -paths % WIDTH), rows.dtype)
    padded[:, :paths] = rows
    padded[:, paths:] = rows[:, -1:] if spare is None else spare
    return np.ascontiguousarray(padded.reshape(len(rows), -1, WIDTH).swapaxes(0, 1))


def from_lanes(groups: Array, paths: int) -> Array:
    """Turn (groups, ..., WIDTH) into (..., paths)."""
    return np.moveaxis(groups, 0, -2).reshape(*groups.shape[1:-1], -1)[..., :paths]


def in_every_lane(column: Array) -> Array:
    return np.repeat(np.asarray(column, float)[:, None], WIDTH, axis=1)
