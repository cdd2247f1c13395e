"""A search for equilibria face by face, for equations that elimination cannot solve."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from ecosweep.arrays import Array, Arrays, rank_in_group, select
from ecosweep.dynamics.equilibria import lotka_volterra
from ecosweep.dynamics.equilibria.faces import MOST_SPECIES, Faces, faces_of
from ecosweep.dynamics.equilibria.multistart import Multistart
from ecosweep.dynamics.equilibria.roots import Roots
from ecosweep.dynamics.equilibria.scales import balanced_scales
from ecosweep.model.functions import Expr
from ecosweep.model.program import evaluate

MOST_STARTS = 128  # on a face of three variables or more; smaller ones need fewer
COMMUNITY_STARTS = 2048  # in a cell, shared among its faces, of which each gets at least two
BATCH = 600_000  # entries of Jacobians at a time, to stay near the cache
TASKS = 2**16  # faces times cells in memory at once

Found = tuple[Array, Array, Array]  # states (variables, roots), each one's cell and continuum flag


def starts_on_face(faces: Faces, size: int) -> int:
    most = MOST_STARTS >> max(3 - size, 0)
    return (
        int(np.clip(COMMUNITY_STARTS // faces.searched.shape[1], 2, most))
        if faces.community
        else most
    )


def seconds(faces: Faces) -> float:
    """Roughly the time to search one cell."""
    size, by_size = len(faces.unknowns), np.bincount(faces.searched.sum(axis=0)).tolist()
    if faces.community and faces.linear:
        return 1e-7 * size**2 * sum(by_size)
    return 1e-5 * size * sum(count * starts_on_face(faces, k) for k, count in enumerate(by_size))


def search(
    equations: tuple[Expr, ...],
    swept: Mapping[str, Array],
    cells: int,
    *,
    unknowns: tuple[Expr, ...],
    start: Array,
    nonnegative: bool,
    only: Array | None = None,
) -> Roots:
    """``start`` is a rough size for each unknown, and ``only`` the one face to search in each cell.

    If the variables are ``nonnegative``, a community's negative roots are left out.
    """
    faces = faces_of(equations, unknowns)
    # Cells that differ in nothing here, as in a sweep of starts, are searched once.
    rows = np.vstack([np.zeros(cells), *swept.values(), *(() if only is None else only)])
    _, first, alike = np.unique(rows, axis=1, return_index=True, return_inverse=True)
    listed = faces.searched[:, None] if only is None else faces.closure(only)[:, first, None]
    present = np.broadcast_to(listed, (len(unknowns), len(first), listed.shape[2]))
    roots, step = Roots.none(len(unknowns), len(first)), max(TASKS // listed.shape[2], 1)
    for batch in np.split(np.arange(len(first)), range(step, len(first), step)):
        values = select({**swept, "": rows[0]}, first[batch])
        roots.replace(batch, _Cells(faces, values, start, nonnegative).search(present[:, batch]))
    alike = alike.ravel()
    return Roots(roots.points[..., alike], roots.on_continuum[:, alike], roots.exhaustive[alike])


class _Cells:
    def __init__(self, faces: Faces, values: Arrays, start: Array, nonnegative: bool) -> None:
        self.faces, self.values, self.start = faces, values, start
        self.signed = not (nonnegative and faces.community)
        self.linear = faces.community and faces.linear
        self.exhaustive = np.full(len(values[""]), self.linear and faces.species <= MOST_SPECIES)

    def search(self, present: Array) -> Roots:
        """``present`` has shape (variables, cells, faces)."""
        sizes, parts = present.sum(axis=0), [self._origin(np.nonzero(~present.any(axis=0))[0])]
        for size in np.unique(sizes[sizes > 0]):
            cell, face = np.nonzero(sizes == size)
            index = np.nonzero(present[:, cell, face].T)[1].reshape(-1, size).T
            if self.linear:
                states, singular = lotka_volterra.solve_faces(*self._coefficients, index, cell)
                kept = (states >= (-np.inf if self.signed else 0)).all(axis=0)
                parts.append((states[:, kept], cell[kept], np.zeros(kept.sum(), bool)))
                index, cell = index[:, singular], cell[singular]
                self.exhaustive[cell] = False
            parts.extend(self._newton(index, cell))
        states, cell, continuum = map(np.hstack, zip(*parts, strict=True))
        place = rank_in_group(cell)
        shape = place.max(initial=-1) + 1, len(self.exhaustive)
        roots = Roots(
            np.full((len(states), *shape), np.nan), np.zeros(shape, bool), self.exhaustive
        )
        roots.points[:, place, cell], roots.on_continuum[place, cell] = states, continuum
        return roots

    @cached_property
    def _coefficients(self) -> tuple[Array, Array]:
        return lotka_volterra.coefficients(self.faces, self.values)

    @cached_property
    def _scales(self) -> tuple[Array, Array]:
        return balanced_scales(self.faces.equations, self.faces.unknowns, self.values, self.start)

    def _origin(self, cell: Array) -> Found:
        zeros = {unknown.name: 0 for unknown in self.faces.unknowns}
        rates = evaluate(self.faces.equations, select(self.values, cell) | zeros)
        cell = cell[(rates == 0).all(axis=0)]
        return np.zeros((len(zeros), len(cell))), cell, np.zeros(len(cell), bool)

    def _newton(self, indices: Array, cells: Array) -> Iterator[Found]:
        count = starts_on_face(self.faces, len(indices))
        step = max(BATCH // (count * (len(self.start) + 2) ** 2), 1)
        for first in range(0, len(cells), step):
            index, cell = indices[:, first : first + step], cells[first : first + step]
            scale, spread = (each[index, cell] for each in self._scales)
            values, start = select(self.values, cell), self.start[index]
            tasks = Multistart(self.faces, index, values, scale, spread, start, self.signed)
            states, continuum = tasks.search(count)
            task, root = np.nonzero(~np.isnan(states[0].T))
            yield states[:, root, task] + 0.0, cell[task], continuum[root]
