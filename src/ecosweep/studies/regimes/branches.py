"""Joins scattered points into curves for drawing."""

import numpy as np

from ecosweep.arrays import Array


def follow_branches(points: Array) -> list[tuple[Array, Array]]:
    """Join the equilibria (variables, equilibria, steps) of successive steps, nearest to nearest.

    Return the equilibrium's and the step's index of the points along each branch.
    """
    scale = np.fmax.reduce(np.abs(points).reshape(len(points), -1), axis=1)[:, None, None] + 1e-300
    scaled = points / scale
    branches: list[list[tuple[int, int]]] = []
    growing: dict[int, list[tuple[int, int]]] = {}
    for step in range(points.shape[2]):
        here, before = scaled[:, None, :, step], scaled[:, :, None, step - 1]
        apart = np.abs(here - before).max(axis=0) + 0.02 * ((here == 0) != (before == 0)).sum(
            axis=0
        )
        apart = np.nan_to_num(apart, nan=np.inf)
        continued = {}
        for index in np.flatnonzero(~np.isnan(here[0, 0])).tolist():
            source = int(apart[:, index].argmin())
            if source in growing and apart[source].argmin() == index and apart[source, index] < 0.2:
                continued[index] = growing[source]
            else:
                branches.append(continued.setdefault(index, []))
            continued[index].append((index, step))
        growing = continued
    return [tuple(np.array(branch).T) for branch in branches]


def chain(points: Array, reach: float) -> Array:
    """Order points (count, 2) of the unit square along their curves, with −1 between curves."""
    left, order = set(range(len(points))), []
    while left:
        curve = [left.pop()]
        for _ in range(2):  # grow one end, then the other
            while left:
                others = np.fromiter(left, int)
                apart = np.hypot(*(points[others] - points[curve[-1]]).T)
                if apart.min() > reach:
                    break
                curve.append(others[apart.argmin()])
                left.remove(curve[-1])
            curve.reverse()
        order += [*curve, -1]
    return np.array(order, int)
