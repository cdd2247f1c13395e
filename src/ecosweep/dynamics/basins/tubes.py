"""A thin tube around each limit cycle that is already known in a cell.

A path inside one has landed on that cycle, which spares it a probe of its own.
"""

from collections import defaultdict

import numpy as np

from ecosweep.arrays import Array, Arrays, select, total
from ecosweep.categories import Fate
from ecosweep.dynamics.basins import signatures
from ecosweep.dynamics.basins.attractors import Attractors
from ecosweep.dynamics.basins.tracing import trace
from ecosweep.model.model import Model

# Relative to the cycle's extent, and to a population itself. A wider tube could take in paths
# bound for another attractor, and a thinner one leaves more to be probed.
RADIUS = 1e-3
HALF_LENGTH = 0.6  # of each straight piece, in chords: over a half, so that neighbours overlap


class Tubes:
    def __init__(self, model: Model, values: Arrays, attractors: Attractors) -> None:
        rows = np.flatnonzero(attractors.fate == Fate.CYCLE)
        self.cells, self.signature = attractors.cell[rows], attractors.signature[rows]
        orbits = trace(model, select(values, self.cells), attractors.fate[rows], self.signature)
        self._in_cell = defaultdict(list)
        for row, (cell, orbit) in enumerate(zip(self.cells, orbits, strict=True)):
            _, low, high, _ = signatures.parts(self.signature[row])
            # A species that is absent may invade later, which only a probe can tell.
            if (high > low).all() and orbit.shape[1] > 2:
                self._in_cell[cell].append((row, _Tube(orbit, low, high)))

    def holding(self, cell: Array, states: Array) -> Array:
        """Return the row of ``signature`` for each state, or −1. ``cell`` must be sorted."""
        found = np.full(len(cell), -1)
        for number, tubes in self._in_cell.items():
            here = slice(*np.searchsorted(cell, [number, number + 1]))
            for row, tube in tubes if here.stop > here.start else ():
                found[here][tube.holds(states[:, here])] = row
        return found


class _Tube:
    def __init__(self, orbit: Array, low: Array, high: Array) -> None:
        from scipy.spatial import KDTree  # slow to import, and most studies meet no cycle

        self._extent, self._positive = (high - low)[:, None], (low > 0)[:, None]
        self._points = points = self._scaled(orbit[:, :-1])
        self._chords = (np.roll(points, -1, axis=1) - np.roll(points, 1, axis=1)) / 2
        self._tree = KDTree(points.T)

    def _scaled(self, states: Array) -> Array:
        logarithms = np.log(np.maximum(states, 1e-300)).astype(np.float32)  # the same on any CPU
        return states / self._extent + logarithms * self._positive

    def holds(self, states: Array) -> Array:
        scaled = self._scaled(states)
        nearest = self._tree.query(scaled.T)[1]
        offset, chord = scaled - self._points[:, nearest], self._chords[:, nearest]
        along = total(offset * chord) / (total(chord**2) + 1e-300)
        along = np.clip(along, -HALF_LENGTH, HALF_LENGTH)
        return total((offset - along * chord) ** 2) < RADIUS**2
