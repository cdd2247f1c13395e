"""The smallest displacement from an attractor that does not come back to it.

The search begins at the nearest sampled start with another fate. Each round tries points around
the best so far and a little closer in. The result is a real shock, so an upper bound on the least.
"""

import numpy as np

from ecosweep.arrays import Array, select, spread_points, total
from ecosweep.categories import Fate
from ecosweep.studies.basins import signatures
from ecosweep.studies.basins.attractors import Attractors, has_signature
from ecosweep.studies.basins.fates import Landscape, decide
from ecosweep.studies.basins.tracing import trace

ROUNDS, TRIALS = 14, 8


def smallest_shocks(
    landscape: Landscape, attractors: Attractors, starts: Array, reached: Array, fate: Array
) -> Array:
    """Return a displacement for each attractor, shape (attractors, variables), inf if no decided
    start leaves it. ``starts`` has the shape (variables, cells, starts), like the other two."""
    values = select(landscape.values, attractors.cell)
    orbits = trace(landscape.model, values, attractors.fate, attractors.signature)
    shocks = np.full((len(orbits), len(starts)), np.inf)
    anchors = np.zeros_like(shocks)
    for row, (cell, orbit) in enumerate(zip(attractors.cell, orbits, strict=True)):
        outside = starts[:, cell, (reached[cell] != row) & (fate[cell] != Fate.UNDECIDED)]
        if outside.size:
            near, shock = _from_nearest(orbit, outside)
            best = np.argmin(total(shock**2))
            anchors[row], shocks[row] = near[:, best], shock[:, best]
    if not (rows := np.flatnonzero(np.isfinite(shocks[:, 0]))).size:
        return shocks

    size, cell = len(starts), np.repeat(attractors.cell[rows], TRIALS)
    # Never exactly zero, where a species would be absent for good.
    lowest = 1e-9 * landscape.typical[:, cell] if landscape.model.nonnegative else -np.inf
    pattern = spread_points(ROUNDS * TRIALS, size + 1).reshape(size + 1, ROUNDS, 1, TRIALS)
    for number in range(ROUNDS):
        stride, best = 0.6 * 0.72**number, shocks[rows].T[:, :, None]
        length = np.sqrt(total(best**2))
        turned = best + stride * length * (2 * pattern[:-1, number] - 1) * (size > 1)
        closer = 1 - stride * (0.02 + 0.98 * pattern[-1, number] ** 2)
        moves = turned * (closer * length / (np.sqrt(total(turned**2)) + 1e-300))
        trials = np.maximum((anchors[rows].T[:, :, None] + moves).reshape(size, -1), lowest)
        leaves = _leaves(landscape, attractors, np.repeat(rows, TRIALS), trials).reshape(-1, TRIALS)
        trials = trials.reshape(size, -1, TRIALS)
        for index in np.flatnonzero(leaves.any(axis=1)):
            row = rows[index]
            near, shock = _from_nearest(orbits[row], trials[:, index, leaves[index]])
            squares = total(shock**2)
            if squares.min() < length[index, 0] ** 2:
                anchors[row], shocks[row] = near[:, squares.argmin()], shock[:, squares.argmin()]
    return shocks


def _from_nearest(orbit: Array, points: Array) -> tuple[Array, Array]:
    """Return the state of the orbit nearest each point, and the way from there to the point."""
    near = orbit
    if orbit.shape[1] > 1:
        blocks = np.array_split(points, -(-points.shape[1] // 1024), axis=1)
        squares = (total((block[:, None] - orbit[:, :, None]) ** 2) for block in blocks)
        near = orbit[:, np.concatenate([each.argmin(axis=0) for each in squares])]
    return np.broadcast_to(near, points.shape), points - near


def _leaves(landscape: Landscape, attractors: Attractors, rows: Array, starts: Array) -> Array:
    cell = attractors.cell[rows]
    fates = decide(landscape, cell, starts)
    returns = attractors.of_trap[cell, fates.trap] == rows
    if (
        alike := has_signature(fates.fate, fates.trap) & (fates.fate == attractors.fate[rows])
    ).any():
        apart = signatures.distance(fates.signature[alike], attractors.signature[rows[alike]])
        returns[alike] = apart < 2 * signatures.tolerance(fates.fate[alike])
    return ~returns & (fates.fate != Fate.UNDECIDED)
