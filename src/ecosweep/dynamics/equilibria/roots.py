"""What a search for equilibria hands on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecosweep.arrays import Array


@dataclass
class Roots:
    points: Array  # (variables, roots, cells), NaN where a cell has fewer
    on_continuum: Array  # (roots, cells): the point stands for a whole line or surface of roots
    exhaustive: Array  # (cells,): algebra shows that there are no others

    @classmethod
    def none(cls, variables: int, cells: int) -> "Roots":
        points = np.empty((variables, 0, cells))
        return cls(points, np.empty((0, cells), bool), np.ones(cells, bool))

    def add(self, points: Array, on_continuum: Array | bool) -> None:
        self.points = np.concatenate([self.points, points], axis=1)
        flags = np.broadcast_to(on_continuum, points.shape[1:])
        self.on_continuum = np.concatenate([self.on_continuum, flags])

    def replace(self, cells: Array | Sequence[int], other: "Roots") -> None:
        variables, have, total = self.points.shape
        need = other.points.shape[1]
        if need > have:
            self.add(np.full((variables, need - have, total), np.nan), False)
        self.points[:, :, cells] = np.nan
        self.points[:, :need, cells] = other.points
        self.on_continuum[:need, cells] = other.on_continuum
        self.exhaustive[cells] = other.exhaustive


def representative(points: Array) -> Array:
    """Keep, of samples of a continuum, the one with most positive coordinates in each cell."""
    if not points.shape[1]:
        return points
    score = np.sign(points).sum(axis=0) + (points >= 0).all(axis=0) * len(points)
    best = np.nan_to_num(score, nan=-np.inf).argmax(axis=0)
    return np.take_along_axis(points, best[None, None], axis=1)
