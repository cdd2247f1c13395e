"""Points along an attractor."""

import numpy as np

from ecosweep.arrays import Array, Arrays, select
from ecosweep.categories import Fate
from ecosweep.dynamics.basins import signatures
from ecosweep.kernels.flow import integrate
from ecosweep.model.model import Model

# The points on each sort of attractor, and the periods that they span. One period closes a
# cycle, but an irregular attractor fills in only over many. Fewer points overstate distances to it.
COVERAGE = {Fate.CYCLE: (257, 1), Fate.IRREGULAR: (2049, 64)}


def trace(model: Model, values: Arrays, fate: Array, signature: Array) -> list[Array]:
    """Return an array (variables, points) for each attractor. An equilibrium has one point."""
    states = signatures.parts(signature)[-1]
    orbits = [state[:, None] for state in states]
    for sort, (points, periods) in COVERAGE.items():
        if (rows := np.flatnonzero(fate == sort)).size:
            paths = integrate(
                model,
                select(values, rows),
                states[rows].T,
                floors=np.full((states.shape[1], 1), -np.inf),
                end=signature[rows, -1] * periods,
                samples=points,
                tangents=np.ones((states.shape[1], 1)),  # the kernel that found it has them
            )
            for row, orbit in zip(rows, paths.saved.T, strict=True):
                orbits[row] = orbit[:, ~np.isnan(orbit[0])]
    return orbits
