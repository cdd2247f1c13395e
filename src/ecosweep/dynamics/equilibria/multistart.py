"""A numerical search for equilibria, for equations that algebra cannot solve. It may miss some.

Newton's method runs from many starts, spread over eight orders of magnitude. Each face of the
state space that is invariant (some species absent) is searched apart, in per-capita rates, so that
the equilibria on the boundary do not draw the starts away from those inside.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np
import sympy

from ecosweep.arrays import Array, select, spread_points
from ecosweep.dynamics.equilibria.roots import Roots, representative
from ecosweep.dynamics.newton import Linearised, equilibrated, newton, newton_step
from ecosweep.model.functions import Expr, magnitude
from ecosweep.model.model import names_in
from ecosweep.model.program import evaluate

ITERATIONS = 60
MOST_ROOTS = 16  # on one face
MOST_SPECIES_FOR_ALL_FACES = 7
SAME_ROOT = 1e-5  # relative; a triple root is found no closer than this
CONVERGED = 1e-11  # the relative step after which the next would be lost in rounding
RESIDUAL = 1e-12  # of a rate's terms: some thousand roundings
ZERO, DIVERGED = 1e-14, 1e18  # of an unknown's scale
DAMPING = 1e-7  # keeps a step on a continuum of roots from running along it
BATCH = 30_000  # starts at a time


def search(
    equations: tuple[Expr, ...],
    swept: Mapping[str, Array],
    cells: int,
    *,
    unknowns: tuple[Expr, ...],
    scale: Array,
) -> Roots:
    """``scale`` is a rough size for each unknown."""
    roots = Roots.none(len(unknowns), cells)
    for present, rates in _faces(equations, unknowns):
        face = _Face(rates, [unknowns[i] for i in present], scale[present])
        step = max(BATCH // face.starts.shape[1], 1)
        found = Roots.none(len(present), cells)
        for first in range(0, cells, step):
            batch = np.arange(first, min(first + step, cells))
            values = {name: column[batch] for name, column in swept.items()}
            found.replace(batch, face.search(values, len(batch)))
        exists = ~np.isnan(found.points).any(axis=0)
        points = np.where(exists, np.zeros((len(unknowns), 1, 1)), np.nan)
        points[present] = found.points
        for known in np.moveaxis(roots.points, 1, 0):
            points[:, _coincide(points, known[:, None], scale)] = np.nan
        roots.add(points, found.on_continuum)
    roots.exhaustive[:] = False
    return roots


@lru_cache(maxsize=16)
def _faces(
    equations: tuple[Expr, ...], unknowns: tuple[Expr, ...]
) -> list[tuple[list[int], list[Expr]]]:
    """Return the species present on each invariant face and its equations, smallest face first."""
    names = sorted(names_in([*equations, *unknowns]))
    generic = {name: np.array([0.731, 1.913]) + index / 29 for index, name in enumerate(names)}

    def vanishing(absent: Sequence[int]) -> Array:
        values = generic | {unknowns[i].name: np.zeros(2) for i in absent}
        return (evaluate(equations, values) == 0).all(axis=1)

    faces = []
    for absent in _subsets(len(unknowns)):
        idle = vanishing(absent)
        if idle[list(absent)].all():
            present = [i for i in range(len(unknowns)) if i not in absent]
            zeros = {unknowns[i]: 0 for i in absent}
            rates = [
                _per_capita(equations[i], unknowns[i])
                if vanishing([*absent, i])[i]
                else equations[i]
                for i in present
                if not idle[i]
            ]
            faces.append((present, [sympy.S(rate.xreplace(zeros)) for rate in rates]))
    return faces


def _subsets(size: int) -> Iterator[tuple[int, ...]]:
    for absent in range(size, -1, -1):
        if size <= MOST_SPECIES_FOR_ALL_FACES or min(absent, size - absent) <= 1:
            yield from combinations(range(size), absent)


def _per_capita(equation: Expr, unknown: Expr) -> Expr:
    return sympy.Add(*(term / unknown for term in sympy.Add.make_args(equation)))


def _coincide(points: Array, other: Array, scale: Array) -> Array:
    margin = SAME_ROOT * np.abs(other) + 1e-10 * scale[:, None, None]
    return (np.abs(points - other) <= margin).all(axis=0)


class _Face:
    def __init__(self, rates: list[Expr], unknowns: list[Expr], scale: Array) -> None:
        self.names, self.scale, self.rates = [x.name for x in unknowns], scale, len(rates)
        slopes = [rate.diff(unknown) for rate in rates for unknown in unknowns]
        self.expressions = [*rates, *map(magnitude, rates), *slopes]
        size = len(unknowns)
        unit = 2 * spread_points(16 * 2 ** min(size, 3) if size else 1, size) - 1
        # Rounded, because a power's last bit differs between CPUs.
        self.starts = (10 ** (2 * unit + 2 * unit**3)).astype(np.float32) * scale[:, None]
        mixed = np.arange(0, self.starts.shape[1], 4)
        negative = (mixed // 4 % max(2**size - 1, 1) + 1) >> np.arange(size)[:, None] & 1
        self.starts[:, mixed] *= 1 - 2 * negative

    def search(self, swept: Mapping[str, Array], cells: int) -> Roots:
        size = len(self.names)
        if not size:
            return Roots(np.empty((0, 1, cells)), np.zeros((1, cells), bool), np.zeros(cells, bool))
        points, singular = self._distinct(*self._converge(self.starts[:, :, None], swept, cells))
        # A root between two others has a narrow basin, but it holds the point midway.
        pairs = list(combinations(range(min(points.shape[1], 6)), 2))
        if pairs:
            between = np.stack([points[:, pair].mean(axis=1) for pair in pairs], axis=1)
            more, more_singular = self._converge(between, swept, cells)
            points, singular = self._distinct(
                np.concatenate([points, more], axis=1), np.concatenate([singular, more_singular])
            )
        continuum = singular & (singular.sum(axis=0) >= 4)
        roots = Roots.none(size, cells)
        roots.add(np.where(continuum, np.nan, points), False)
        roots.add(representative(np.where(continuum, points, np.nan)), True)
        return roots

    def _distinct(self, points: Array, singular: Array) -> tuple[Array, Array]:
        kept, flags, cells = [points[:, :0]], [singular[:0]], np.arange(points.shape[2])
        while len(kept) <= MOST_ROOTS and (left := ~np.isnan(points[0])).any():
            first = left.argmax(axis=0)
            kept.append(points[:, first, cells][:, None])
            flags.append((singular & left)[first, cells][None])
            points = np.where(_coincide(points, kept[-1], self.scale), np.nan, points)
        return np.concatenate(kept, axis=1), np.concatenate(flags)

    def _converge(
        self, starts: Array, swept: Mapping[str, Array], cells: int
    ) -> tuple[Array, Array]:
        """Return the root that each start leads to or NaN, and whether its Jacobian is singular."""
        shape = (len(self.names), starts.shape[1], cells)
        points = np.broadcast_to(starts, shape).reshape(len(self.names), -1).copy()
        values = {name: np.tile(column, shape[1]) for name, column in swept.items()}
        scale = self.scale[:, None]

        def linearise(x: Array, which: Array) -> Linearised:
            return equilibrated(*self._evaluate(x, select(values, which)))

        def advance(x: Array, step: Array, _: Array) -> tuple[Array, Array]:
            # At most tenfold either way, and through zero only from close by.
            reach = np.abs(x) * np.where(step * x > 0, 9.0, 0.9) + SAME_ROOT * scale
            x = x + np.clip(step, -reach, reach)
            moving = (np.abs(step) > CONVERGED * np.abs(x) + 0.01 * ZERO * scale).any(axis=0)
            return x, moving & (np.abs(x) < DIVERGED * scale).all(axis=0)

        points = newton(linearise, advance, points, iterations=ITERATIONS, damping=DAMPING)[0]
        with np.errstate(all="ignore"):
            points[np.abs(points) < ZERO * scale] = 0
            rates, slopes, sizes = self._evaluate(points, values)
            singular = newton_step(equilibrated(rates, slopes, sizes), DAMPING)[1] < 10 * DAMPING
            relative = np.where(np.isfinite(rates), np.abs(rates) / sizes, np.inf)
        residual = np.fmax.reduce(relative, initial=np.nan if self.rates else 0)
        underflowed = np.isnan(residual) & (points != 0).all(axis=0)
        accepted = ~(residual > RESIDUAL) & ~underflowed & np.isfinite(points).all(axis=0)
        return np.where(accepted, points, np.nan).reshape(shape), singular.reshape(shape[1:])

    def _evaluate(self, x: Array, swept: Mapping[str, Array]) -> tuple[Array, Array, Array]:
        """Return the rates, their slopes, and the size of the terms in each rate."""
        table = evaluate(self.expressions, {**swept, **dict(zip(self.names, x, strict=True))})
        rates, sizes, slopes = np.split(table, [self.rates, 2 * self.rates])
        return rates, slopes.reshape(self.rates, *x.shape), sizes
