"""Gives each attractor a number that follows it along the sweep.

Attractors can share a label only if they are of one sort and have the same species present. Where
a cell holds several such, those of neighbouring cells are joined nearest first, and never so that
a label would occur twice in a cell.
"""

from collections import defaultdict

import numpy as np

from ecosweep.arrays import Array
from ecosweep.studies.basins import signatures
from ecosweep.studies.basins.attractors import Attractors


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
        if (np.diff(cells) == 0).any():
            branch = _branches(cells, attractors.signature[rows, : 3 * mean.shape[1]], shape)
        labels[rows] = used + 1 + branch
        used += branch.max() + 1
    return labels


def _branches(cells: Array, features: Array, shape: tuple[int, ...]) -> Array:
    features = features / (np.abs(features).max(axis=0) + 1e-300)
    rows_in = defaultdict(list)
    for row, cell in enumerate(cells.tolist()):
        rows_in[cell].append(row)
    links = []
    for axis, length in enumerate(shape):
        stride = int(np.prod(shape[axis + 1 :]))
        for cell, here in rows_in.items():
            if cell // stride % length + 1 < length and (there := rows_in.get(cell + stride)):
                apart = np.abs(features[here][:, None] - features[there]).max(axis=2)
                mutual = (apart == apart.min(axis=0)) & (apart == apart.min(axis=1)[:, None])
                links += [(apart[i, j], here[i], there[j]) for i, j in np.argwhere(mutual)]

    branch = list(range(len(cells)))
    members = {row: {cell: row} for row, cell in enumerate(cells.tolist())}
    for _, one, other in sorted(links):
        small, large = sorted((branch[one], branch[other]), key=lambda each: len(members[each]))
        if small != large and not any(cell in members[large] for cell in members[small]):
            for row in members[small].values():
                branch[row] = large
            members[large] |= members.pop(small)
    numbers: dict[int, int] = {}
    return np.array([numbers.setdefault(each, len(numbers)) for each in branch])
