"""Between arrays with one column per path and the groups of lanes that kernels load."""

import math
from typing import Any

import numpy as np

from ecosweep.arrays import Array
from ecosweep.kernels.lanes import WIDTH


def aligned(shape: tuple[int, ...], dtype: Any = float) -> Array:
    """Return zeros that begin on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + 64, np.uint8)
    return np.ndarray(shape, dtype, room.data, offset=-room.ctypes.data % 64)


def to_lanes(rows: Array, spare: float | None = None) -> Array:
    """Turn (rows, paths) into (groups, rows, WIDTH). By default spare lanes repeat the last."""
    paths = rows.shape[1]
    padded = np.empty((len(rows), paths + -paths % WIDTH), rows.dtype)
    padded[:, :paths] = rows
    padded[:, paths:] = rows[:, -1:] if spare is None else spare
    groups = aligned((padded.shape[1] // WIDTH, len(rows), WIDTH), rows.dtype)
    groups[:] = padded.reshape(len(rows), -1, WIDTH).swapaxes(0, 1)
    return groups


def from_lanes(groups: Array, paths: int) -> Array:
    """Turn (groups, ..., WIDTH) into (..., paths)."""
    return np.moveaxis(groups, 0, -2).reshape(*groups.shape[1:-1], -1)[..., :paths]


def in_every_lane(column: Array) -> Array:
    rows = aligned((len(column), WIDTH))
    rows.T[:] = column
    return rows
