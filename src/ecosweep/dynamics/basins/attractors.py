"""The distinct attractors of each cell: its traps, and the clusters of what else paths reached."""

from dataclasses import dataclass

import numpy as np

from ecosweep.arrays import Array, Arrays, join, select
from ecosweep.categories import Fate
from ecosweep.dynamics.basins import signatures

UNLABELLED = -2  # in place of a trap: the path's attractor is not to be told from others


def has_signature(fate: Array, trap: Array) -> Array:
    attracted = (fate == Fate.EQUILIBRIUM) | (fate == Fate.CYCLE) | (fate == Fate.IRREGULAR)
    return attracted & (trap == -1)


def sightings(cell: Array, fate: Array, signature: Array) -> Arrays:
    """Reduce paths to one of each bin of signatures. The result can be joined and reduced again."""
    return _distinct(
        {
            "key": signatures.bins(signature, fate, cell),
            "cell": cell,
            "fate": fate,
            "signature": signature,
        }
    )


def _distinct(seen: Arrays) -> Arrays:
    return select(seen, signatures.representatives(seen["key"], seen["signature"]))


@dataclass(frozen=True)
class Attractors:
    """One row per attractor and cell."""

    cell: Array
    fate: Array
    signature: Array
    of_trap: Array  # (cells, traps + 1): the row of each trap; −1 for none, and in the last column
    keys: Array  # the bins of signatures, sorted
    of_key: Array

    @classmethod
    def collect(cls, centres: Array, seen: list[Arrays]) -> "Attractors":
        """``centres`` has the shape (cells, traps, variables)."""
        cell, trap = np.nonzero(~np.isnan(centres[:, :, 0]))
        of_trap = np.full((len(centres), centres.shape[1] + 1), -1)
        of_trap[cell, trap] = np.arange(len(cell))
        fate = np.full(len(cell), Fate.EQUILIBRIUM, np.int8)
        rows: Arrays = {
            "cell": cell,
            "fate": fate,
            "signature": signatures.of_equilibria(centres[cell, trap]),
        }
        keys = of_key = np.empty(0, int)
        if seen:
            others = _distinct(join(seen))
            leader = signatures.cluster(others["signature"], others["fate"], others["cell"])
            leaders, of_key = np.unique(leader, return_inverse=True)
            keys, of_key = others["key"], of_key + len(cell)
            rows = join([rows, select(others, leaders)])
        return cls(rows["cell"], rows["fate"], rows["signature"], of_trap, keys, of_key)

    def reached(self, cell: Array, fate: Array, trap: Array, signature: Array) -> Array:
        """Return the row that each of the paths it was collected from reached, or −1.

        ``signature`` has a row for each path that has one.
        """
        row = self.of_trap[cell, np.maximum(trap, -1)]
        if (signed := has_signature(fate, trap)).any():
            keys = signatures.bins(signature, fate[signed], cell[signed])
            row[signed] = self.of_key[np.searchsorted(self.keys, keys)]
        return row
