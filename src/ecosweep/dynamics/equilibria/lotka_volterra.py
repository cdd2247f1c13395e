"""Equilibria where the per-capita rates are linear: one linear solve on each face."""

import numpy as np

from ecosweep.arrays import Array, Arrays, total
from ecosweep.dynamics.equilibria.faces import Faces
from ecosweep.dynamics.equilibria.stability import TOLERANCE
from ecosweep.model.program import evaluate


def coefficients(faces: Faces, swept: Arrays) -> tuple[Array, Array]:
    """Return r and A, with the cells last, for rates r + A·x."""
    size = len(faces.unknowns)
    table = evaluate([*faces.rates, *faces.slopes], swept | {x.name: 0 for x in faces.unknowns})
    return table[:size], table[size:].reshape(size, size, -1)


def solve_faces(growth: Array, matrix: Array, index: Array, cell: Array) -> tuple[Array, Array]:
    """Return the root on each face or NaN, and whether the face is singular, and so left open.

    ``index`` (unknowns, faces) has the variables that are present, and ``cell`` each face's cell.
    """
    r, a = growth[index, cell], matrix[index[:, None], index, cell]
    stacked = np.moveaxis(a, -1, 0)
    inverse = np.full(stacked.shape, np.nan)
    with np.errstate(all="ignore"):
        regular = np.isfinite(np.linalg.slogdet(stacked)[1])
        inverse[regular] = np.linalg.inv(stacked[regular])
        columns = inverse.T.copy()  # (columns, rows, faces)
        x = -total(columns * r[:, None])
        # Skeel's bounds, which do not depend on units.
        condition = total(np.abs(columns * a)).max(axis=0)
        terms = np.abs(r) + total(np.abs(a * x).swapaxes(0, 1))
        error = TOLERANCE * total(np.abs(columns) * terms[:, None])
    singular = ~(condition < 1 / TOLERANCE)
    # A root with a species at zero is listed on the face without it.
    absent = np.abs(x) <= error
    states = np.zeros((len(growth), len(cell)))
    np.put_along_axis(states, index, x, axis=0)
    return np.where(singular | absent.any(axis=0), np.nan, states), singular
