"""The equilibria of a model with thresholds: those of each zone that do lie in it.

One that slides is a pseudo-equilibrium (Kuznetsov, Rinaldi and Gragnani, 2003). Its eigenvalues are
those of the motion along the threshold, and ±∞ across it, as that takes a finite time.
"""

from collections.abc import Mapping

import numpy as np
import sympy

from ecosweep.arrays import Array
from ecosweep.dynamics.equilibria.algebraic import Equations
from ecosweep.dynamics.equilibria.roots import Roots
from ecosweep.dynamics.equilibria.solving import roots_of
from ecosweep.dynamics.equilibria.stability import TOLERANCE, eigenvalues
from ecosweep.dynamics.equilibria.zones import Slid, Zone, zones_of
from ecosweep.model.calculus import along, at_states, jacobian
from ecosweep.model.functions import COMPARISONS, Expr, floor, magnitude
from ecosweep.model.model import Model
from ecosweep.model.program import evaluate

ON = 1e-10  # of the terms of a level, or of a weight: a root is not known any better
SAME = 1e-9  # relative: two zones that meet give one point


def system_of(model: Model, zone: Zone, laws: Equations) -> tuple[Equations, Equations]:
    """Return the equations, and their unknowns."""
    levels, weights = [each.level for each in zone.slides], [each.weight for each in zone.slides]
    return (*zone.rates, *levels, *laws), (*model.symbols, *weights)


def on_a_threshold(
    model: Model, states: Array, values: Mapping[str, Array], within: float = ON
) -> Array:
    levels = [call.args[0] for call in model.thresholds if call.func in COMPARISONS]
    both = at_states(model, [*levels, *map(magnitude, levels)], states, values)
    return np.asarray((np.abs(both[: len(levels)]) <= within * both[len(levels) :]).any(axis=0))


def on_the_same_sides(model: Model, values: Mapping[str, Array], one: Array, other: Array) -> Array:
    """Say where no threshold of the rates or of an event lies between two states."""
    conditions = (event.condition for event in model.events.values() if event.condition is not None)
    calls = sympy.Tuple(*model.equations.values(), *conditions).atoms(*COMPARISONS, floor)
    sides = (at_states(model, calls, states, values) for states in np.broadcast_arrays(one, other))
    return np.asarray(~(np.abs(np.subtract(*sides)) > 0).any(axis=0))


def find_in_zones(
    model: Model, laws: Equations, values: Mapping[str, Array]
) -> tuple[Roots, Array]:
    """Return the equilibria, and their eigenvalues with shape (variables, roots, cells)."""
    size, count = len(model.variables), len(values[""])
    found, spectra, solved = Roots.none(size, count), [], dict[Equations, Roots]()
    for zone in zones_of(model):
        equations, unknowns = system_of(model, zone, laws)
        if equations not in solved:
            solved[equations] = roots_of(model, equations, unknowns, values)
        roots = solved[equations]
        there = {**values, **{x.name: row for x, row in zip(unknowns, roots.points, strict=True)}}
        with np.errstate(all="ignore"):
            inside = _inside(model, zone, there) & ~np.isnan(roots.points[0])
            chosen = {n: np.broadcast_to(v, inside.shape)[inside] for n, v in there.items()}
            spectrum = np.full((size, *inside.shape), complex(np.nan, np.nan))
            spectrum[:, inside], inside[inside] = _spectrum(model, zone, laws, chosen)
        # A continuum may reach into the zone, though the point that stands for it does not.
        strays = roots.on_continuum & ~inside & ~np.isnan(roots.points[0]) & (not zone.slides)
        found.exhaustive &= roots.exhaustive & ~strays.any(axis=0)
        found.add(np.where(inside, roots.points[:size], np.nan), roots.on_continuum & inside)
        spectra.append(spectrum)
    spectrum = np.concatenate(spectra, axis=1)
    _drop_repeats(found.points, spectrum[0].real)
    return found, spectrum


def _inside(model: Model, zone: Zone, there: Mapping[str, Array]) -> Array:
    weights = evaluate([each.weight for each in zone.slides], there)
    inside = (np.abs(weights - 0.5) <= 0.5 + ON).all(axis=0)
    for border in zone.borders:
        level, size = evaluate([border.level, magnitude(border.level)], there)
        on = np.abs(level) <= ON * size
        # A level without a value belongs to a branch that is not taken.
        beside = ~(border.side * level <= 0) & (border.side != 0)
        # No path is ever on a side that only a negative population could be on.
        inwards = border.side * evaluate(jacobian([border.level], model.symbols), there)
        absent = (evaluate(model.symbols, there) == 0) & model.populations[:, None, None]
        barred = ((inwards == 0) | (absent & (inwards < 0))).all(axis=0) & border.slides
        inside &= np.where(on, border.side == 0 or border.closed & ~barred, beside)
    return np.asarray(inside)


def _drop_repeats(points: Array, leading: Array) -> None:
    """Of a point that lies in several zones, keep the least stable."""
    rank = np.nan_to_num(leading, nan=np.inf)
    for one in range(points.shape[1]):
        point, earlier = points[:, [one]], points[:, :one]
        same = (np.abs(earlier - point) <= SAME * np.abs(point)).all(axis=0)
        worse = same & (rank[:one] < rank[one])
        earlier[:, worse] = np.nan
        points[:, one, (same & ~worse).any(axis=0)] = np.nan


def _spectrum(
    model: Model, zone: Zone, laws: Equations, there: Mapping[str, Array]
) -> tuple[Array, Array]:
    """Return the eigenvalues, the leading one first, and where the switches do act."""
    symbols, size, count = model.symbols, len(model.variables), len(there[""])
    spectrum = np.full((size, count), complex(np.nan, np.nan))
    unit = np.abs(evaluate(symbols, there)).T
    unit = np.where(unit > 0, unit, 1)

    def table(entries: list[Expr], columns: int) -> tuple[Array, Array]:
        """The matrices and the sizes of their terms, with shape (points, rows, columns)."""
        both = evaluate([*entries, *map(magnitude, entries)], there)
        shaped = both.reshape(2, len(entries) // max(columns, 1), columns, count)
        matrices, terms = np.moveaxis(shaped, -1, 1)
        return matrices, terms

    slopes, sizes = table(jacobian(zone.rates, symbols), size)
    held = [_held(slid, zone, symbols) for slid in zone.slides]
    acts, across = np.ones(count, bool), []
    if zone.slides:
        pushes, push_sizes = table(jacobian(zone.rates, [s.weight for s in zone.slides]), len(held))
        normals = table(jacobian(held, symbols), size)[0]
        grip = normals @ pushes
        own, blur = (np.einsum("kii->ik", m) for m in (grip, np.abs(normals) @ push_sizes))
        acts = (np.abs(own) > TOLERANCE * blur).all(axis=0) & np.isfinite(grip).all(axis=(1, 2))
        undone = pushes @ np.linalg.pinv(np.where(acts[:, None, None], grip, 0)) @ normals
        slopes, sizes = slopes - undone @ slopes, sizes + np.abs(undone) @ sizes
        for slid, sign in zip(zone.slides, np.sign(own), strict=True):
            across += _across(slid, zone, symbols, sign, there)
    fixed = [*laws, *held, *(slid.level for slid in zone.slides if slid.degree == 2)]
    slopes, sizes = (each * unit[:, None] / unit[:, :, None] for each in (slopes, sizes))
    if fixed:
        rows = np.nan_to_num(table(jacobian(fixed, symbols), size)[0]) * unit[:, None]
        rows /= np.abs(rows).max(axis=2, keepdims=True) + 1e-300
        free = np.linalg.svd(rows)[2][:, len(fixed) :]
        slopes = free @ slopes @ free.swapaxes(1, 2)
        sizes = np.abs(free) @ sizes @ np.abs(free).swapaxes(1, 2)
    if slopes.shape[1]:
        real, imag = eigenvalues(np.moveaxis(slopes, 0, -1), np.moveaxis(sizes, 0, -1))
        across += [_complex(*parts) for parts in zip(real, imag, strict=True)]
    known = np.array(across[:size]).reshape(min(len(across), size), count)
    spectrum[: len(known)] = np.sort(known, axis=0)[::-1]
    return spectrum, acts


def _held(slid: Slid, zone: Zone, symbols: list[Expr]) -> Expr:
    return slid.level if slid.degree == 1 else along([slid.level], symbols, zone.rates)[0]


def _across(
    slid: Slid, zone: Zone, symbols: list[Expr], sign: Array, there: Mapping[str, Array]
) -> list[Array]:
    """Return the eigenvalues across a threshold, which attracts where the ``sign`` is negative.

    At the second degree paths turn about it ever faster, as at a focus (Filippov, 1988, §19). Each
    half turn changes their speed by the third derivative of the level, which gives the rate.
    """
    if slid.degree == 1:
        return [_complex(sign * np.inf, 0)]
    second = along([_held(slid, zone, symbols)], symbols, zone.rates)[0]
    derivatives = [second, along([second], symbols, zone.rates)[0]]
    (above, above_3), (below, below_3) = (
        evaluate(derivatives, {**there, slid.weight.name: np.array(w)}) for w in (1.0, 0.0)
    )
    gains = below_3 / below**2, above_3 / above**2
    gain = np.where(np.isclose(*gains, rtol=TOLERANCE, atol=0), 0, gains[0] - gains[1])
    rate = gain / (3 * (1 / below - 1 / above))
    return [np.where(sign < 0, _complex(rate, way), _complex(way, 0)) for way in (np.inf, -np.inf)]


def _complex(real: Array | float, imag: Array | float) -> Array:
    """Where real + 1j·imag would make NaN of an infinite part."""
    number = np.empty(np.broadcast(real, imag).shape, complex)
    number.real, number.imag = real, imag
    return number
