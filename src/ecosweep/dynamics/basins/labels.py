"""Gives each attractor a number that follows it along the sweep.

Attractors can share a label only if they are of one sort and have the same species present. Where
a cell holds several such, they are matched with those of the neighbouring cells.
"""

import numpy as np

from ecosweep.arrays import Array
from ecosweep.dynamics.basins import signatures
from ecosweep.dynamics.basins.attractors import Attractors
from ecosweep.dynamics.branches import match_branches


def assign_labels(attractors: Attractors, shape: tuple[int, ...]) -> Array:
    """Return a label from 1 for each row. ``shape`` is that of the grid of parameters."""
    mean, _, high, _ = signatures.parts(attractors.signature)
    absent = (mean == 0) & (high == 0)
    traits = np.column_stack([absent.sum(axis=1), attractors.fate, absent[:, ::-1]])
    sorts, sort = np.unique(traits, axis=0, return_inverse=True)
    labels, used = np.zeros(len(sort), int), 0
    for number in range(len(sorts)):
        rows = np.flatnonzero(sort.ravel() == number)
        rows = rows[np.lexsort((*-mean[rows].T[::-1], attractors.cell[rows]))]
        cells, branch = attractors.cell[rows], np.zeros(len(rows), int)
        if (np.diff(cells) == 0).any():  # match by the means, minima and maxima
            branch = match_branches(cells, attractors.signature[rows, : 3 * mean.shape[1]], shape)
        labels[rows] = used + 1 + branch
        used += branch.max() + 1
    return labels
