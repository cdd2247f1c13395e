"""Follows equilibria or attractors from cell to cell of a grid."""

from collections import defaultdict

import numpy as np

from ecosweep.arrays import Array


def match_branches(
    cells: Array, features: Array, shape: tuple[int, ...], reach: float = np.inf
) -> Array:
    """Return a branch's number for each row of ``features``, which lies in one of ``cells``.

    Rows of neighbouring cells are joined if each is the other's nearest, and no feature differs by
    more than ``reach`` of its largest size. The nearest go first, and no branch has a cell twice.

    >>> match_branches(np.array([0, 0, 1, 1]), np.array([[1.0], [5.0], [5.5], [1.2]]), (2,))
    array([0, 1, 1, 0])
    """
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
                mutual &= apart < reach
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
