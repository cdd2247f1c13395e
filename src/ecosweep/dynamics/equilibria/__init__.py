"""The equilibria of a model in each cell of a sweep, with their stability."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np

from ecosweep.arrays import Array
from ecosweep.categories import EquilibriumType, Regime
from ecosweep.dynamics.equilibria.faces import Faces, faces_of
from ecosweep.dynamics.equilibria.level import level_equations, level_values, linearise_on_level
from ecosweep.dynamics.equilibria.roots import Roots
from ecosweep.dynamics.equilibria.solving import can_eliminate, roots_of
from ecosweep.dynamics.equilibria.stability import eigenvalues
from ecosweep.dynamics.equilibria.thresholds import find_in_zones, system_of
from ecosweep.dynamics.equilibria.zones import zones_of
from ecosweep.model.calculus import at_states, linearise
from ecosweep.model.functions import Expr
from ecosweep.model.model import Model

JACOBIAN_ENTRIES = 2**21  # in memory at once
MOST_COMPARED = 16  # equilibria in a cell, up to which comparing all pairs beats a sort

# Equilibria are listed in this order, so the first one decides the regime.
_REGIME_BY_RANK = np.array(
    [Regime.STABLE, Regime.NEUTRAL, Regime.UNSTABLE]
    + [Regime.NON_PHYSICAL] * 3  # on the boundary and stable, on the boundary, negative
    + [Regime.NO_EQUILIBRIUM],
    np.int8,
)


@dataclass(frozen=True)
class Equilibria:
    """Coexistence comes first (stable, neutral, unstable), then the boundary, then the rest."""

    points: Array  # (variables, equilibria, cells), padded with NaN
    real: Array  # eigenvalues, likewise, the leading one first; a NaN at the end for each law
    imag: Array
    on_continuum: Array  # (equilibria, cells)
    regime: Array  # (cells,)
    exhaustive: Array  # (cells,)
    half_turn: Array | float = np.nan  # of a season: the frequency of a negative multiplier

    @property
    def exists(self) -> Array:
        return ~np.isnan(self.points[0])

    @property
    def stable(self) -> Array:
        return self.real[0] < 0

    @cached_property
    def types(self) -> Array:
        turning = (np.abs(self.imag) > 0) & (np.abs(self.imag) != self.half_turn)
        rotating = turning.any(axis=0)
        first, last, zero = self.real[0], np.fmin.reduce(self.real), self.real == 0
        kind = EquilibriumType
        cases = {
            kind.NONE: ~self.exists,
            kind.NON_ISOLATED: self.on_continuum,
            kind.NON_SMOOTH: np.isnan(first),
            kind.CENTRE: (zero & turning | np.isnan(self.real)).all(axis=0),
            kind.NON_HYPERBOLIC: zero.any(axis=0),
            kind.STABLE_FOCUS: (first < 0) & rotating,
            kind.STABLE_NODE: first < 0,
            kind.UNSTABLE_FOCUS: (last > 0) & rotating,
            kind.UNSTABLE_NODE: last > 0,
            kind.SADDLE_FOCUS: rotating,
        }
        codes = [np.int8(case) for case in cases]
        return np.select(list(cases.values()), codes, np.int8(kind.SADDLE))

    def nearest(self, states: Array, eligible: Array) -> Array:
        """Return the eligible equilibrium nearest each cell's state, or NaN."""
        distance = np.where(eligible, ((self.points - states[:, None]) ** 2).sum(axis=0), np.inf)
        chosen = np.take_along_axis(self.points, distance.argmin(axis=0)[None, None], axis=1)
        return np.where(eligible.any(axis=0), chosen[:, 0], np.nan)


@lru_cache(maxsize=32)
def _exact_equations(model: Model, on_level: bool) -> tuple[Expr, ...]:
    return (*map(model.exact, model.equations.values()), *_exact_laws(model, on_level))


def _exact_laws(model: Model, on_level: bool) -> tuple[Expr, ...]:
    return tuple(map(model.exact, level_equations(model) if on_level else ()))


def model_faces(model: Model, on_level: bool = True) -> Faces:
    return faces_of(_exact_equations(model, on_level), tuple(model.symbols))


def is_algebraic(model: Model, on_level: bool = True) -> bool:
    """Whether elimination solves the equations, and so finds every real equilibrium."""
    systems = [system_of(model, zone, _exact_laws(model, on_level)) for zone in zones_of(model)]
    whole = _exact_equations(model, on_level), tuple(model.symbols)
    return all(can_eliminate(*system) for system in systems or [whole])


def is_community(model: Model) -> bool:
    """Whether the search goes through many faces, so that a search of one is much cheaper."""
    return model_faces(model).community and not (zones_of(model) or is_algebraic(model))


def find_equilibria(
    model: Model, cells: Mapping[str, Array], on_level: bool = True, only: Array | None = None
) -> Equilibria:
    """Return the real equilibria in each cell; ``cells`` has a column for each swept name.

    With conserved totals they are those ``on_level`` of the start, or else continua. A numerical
    search can be confined to one face in each cell: ``only`` says which variables are present.
    """
    values = level_values(model, cells) if on_level else model.values(cells)
    if zones_of(model):
        roots, spectrum = find_in_zones(model, _exact_laws(model, on_level), values)
        real, imag = spectrum.real, spectrum.imag
    else:
        equations = _exact_equations(model, on_level)
        roots = roots_of(model, equations, tuple(model.symbols), values, only)
        real, imag = _spectra(model, roots.points, values, on_level)
    return ranked(roots, real, imag, partial(_undefined, model, values))


def ranked(
    roots: Roots, real: Array, imag: Array, undefined: Callable[[Array], Array]
) -> Equilibria:
    """Put the roots in order. ``undefined`` is asked about the cells that have none."""
    count = roots.points.shape[2]
    exists = ~np.isnan(roots.points[0])
    real = np.where(exists, real, np.nan)
    real[0] = np.where(roots.on_continuum, np.maximum(real[0], 0), real[0])
    imag = np.where(np.isnan(real), np.nan, imag)
    rank = _rank(roots.points, real[0])
    regime = _REGIME_BY_RANK[rank.min(axis=0)]
    if (empty := np.flatnonzero(regime == Regime.NO_EQUILIBRIUM)).size:
        regime[empty[undefined(empty)]] = Regime.UNDEFINED

    order = _order([rank, *-roots.points])[: max(exists.sum(axis=0).max(), 1)]
    flat = order * count + np.arange(count)
    points, real, imag = (
        part.reshape(len(part), -1).take(flat, axis=1) for part in (roots.points + 0.0, real, imag)
    )
    on_continuum = (roots.on_continuum & exists).take(flat)
    return Equilibria(points, real, imag, on_continuum, regime, roots.exhaustive)


def _spectra(model: Model, points: Array, values: Mapping[str, Array], on_level: bool) -> Array:
    real, imag = parts = np.full((2, *points.shape), np.nan)
    step = max(JACOBIAN_ENTRIES // (len(points) ** 2 * points.shape[2]), 1)
    for some in (slice(first, first + step) for first in range(0, points.shape[1], step)):
        with np.errstate(all="ignore"):
            linear = (linearise_on_level if on_level else linearise)(model, points[:, some], values)
            real[: len(linear[0]), some], imag[: len(linear[0]), some] = eigenvalues(*linear)
    return parts


def _rank(points: Array, leading: Array) -> Array:
    lowest = points.min(axis=0)
    inside = lowest > 0
    cases = [inside & (leading < 0), inside & (leading == 0), inside]
    cases += [(lowest == 0) & (leading < 0), lowest == 0, lowest < 0]
    return np.select(cases, list(np.arange(6, dtype=np.int8)), np.int8(6))


def _order(keys: list[Array]) -> Array:
    """Sort each cell's equilibria by the keys."""
    size, cells = keys[0].shape
    if size > MOST_COMPARED:
        return np.lexsort(keys[::-1], axis=0)
    position = np.zeros((size, cells), np.intp)
    for later in range(1, size):
        ahead = np.zeros((later, cells), bool)
        for key in reversed(keys):
            ahead = (key[later] < key[:later]) | ((key[later] == key[:later]) & ahead)
        position[:later] += ahead
        position[later] += later - ahead.sum(axis=0)
    order = np.empty_like(position)
    np.put_along_axis(order, position, np.arange(size)[:, None], axis=0)
    return order


def _undefined(model: Model, values: Mapping[str, Array], cells: Array) -> Array:
    """Say where the equations have no value at any state tried, as when a divisor is 0."""
    states = np.outer(1 + np.arange(len(model.variables)) / 7, [0.0137, 1.37, 1370])[:, :, None]
    chosen = {name: column[cells] for name, column in values.items()}
    rates = at_states(model, model.equations.values(), states, chosen)
    return np.logical_not(np.isfinite(rates).all(axis=0).any(axis=0))
