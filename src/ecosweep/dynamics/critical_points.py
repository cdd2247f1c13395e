"""Solves for a bifurcation from an equilibrium close to it.

The unknowns are the state and one parameter. The equations say that the state is an equilibrium,
and that an eigenvalue (fold, transcritical, pitchfork) or the sum of a pair (Hopf) is zero.
Species that are absent stay so, which keeps the equations regular where a species invades.
"""

import numpy as np

from ecosweep.arrays import Array, Arrays, join, select, total
from ecosweep.categories import Bifurcation
from ecosweep.dynamics.equilibria import find_equilibria
from ecosweep.dynamics.newton import Linearised, newton
from ecosweep.model.calculus import at_states, linearise
from ecosweep.model.functions import magnitude
from ecosweep.model.model import Model

ITERATIONS = 40  # where branches cross, each gains only one bit
CONVERGED = 1e-12  # a relative step that rounding alone would give
ACCURACY = 1e-7  # what a double root keeps: about the root of the rounding error
DIFFERENCE_STEP = 1e-6  # relative, for central differences
DAMPING = 1e-10  # the error of those differences
STRAYED = 50  # widths of the bracket, beyond which a search is after another point
CLOSING_IN = 0.3  # at 1/64 of the offset, branches that meet are 1/4 as far apart, or less


def solve_critical(model: Model, name: str, cells: Arrays, states: Array, width: Array) -> Arrays:
    """Return the bifurcations within about ``width`` of the given equilibria, as columns: the
    cells' own, and ``@type``, ``@state`` and ``@frequency``."""
    parts = []
    for hopf in [False, True] if len(states) > 1 else [False]:
        with np.errstate(all="ignore"):
            point, converged = _Search(model, name, cells, states, width, hopf).run()
        kept = _distinct(point, states, cells[""], width, np.flatnonzero(converged))
        found, state = select(cells | {name: point[-1]}, kept), point[:-1, kept]
        if hopf:
            spectrum = _spectrum(model, state, model.values(found))
            neutral = np.abs(spectrum.real) < ACCURACY * np.abs(spectrum.imag)
            frequency = np.where(neutral, spectrum.imag, 0).max(axis=1)
            # A real pair can sum to zero too, and a centre can stay one.
            crosses = (frequency > 0) & ~_stays_neutral(model, name, found, state, width[kept])
            kind = np.where(crosses, Bifurcation.HOPF, -1)
        else:
            frequency = np.full(state.shape[1], np.nan)
            kind = _sort_of_zero(model, name, found, state, width[kept])
        columns = found | {"@type": kind, "@state": state.T, "@frequency": frequency}
        parts.append(select(columns, kind >= 0))
    return join(parts)


def _distinct(points: Array, seeds: Array, line: Array, width: Array, found: Array) -> Array:
    """Keep, of the searches on a line that end at one point, the one that began nearest to it.

    Along the outer branches of a pitchfork a search converges slowly, and stops a little short.
    """
    moved = np.abs(points[:-1] - seeds)
    reach = np.concatenate([0.05 * moved + ACCURACY * np.abs(seeds), width[None]])
    kept: dict[float, list[int]] = {}
    for one in found[np.argsort(total(moved[:, found]), kind="stable")]:
        others = kept.setdefault(line[one], [])
        apart = np.abs(points[:, others] - points[:, [one]]) > reach[:, others] + reach[:, [one]]
        if apart.any(axis=0).all():
            others.append(one)
    return np.array([one for each in kept.values() for one in each], int)


def _stays_neutral(model: Model, name: str, cells: Arrays, states: Array, width: Array) -> Array:
    stays = np.zeros(len(width), bool)
    for side in (-4, 4) if len(width) else ():
        found = find_equilibria(model, cells | {name: cells[name] + side * width})
        centres = ((found.real == 0) & (found.imag != 0)).any(axis=0)
        nearest = found.nearest(states, found.exists)
        stays |= (found.nearest(states, centres) == nearest).all(axis=0)
    return stays


def _spectrum(model: Model, states: Array, values: Arrays) -> Array:
    matrices = np.moveaxis(linearise(model, states, values)[0], (0, 1), (-2, -1))
    finite = np.asarray(np.isfinite(matrices).all(axis=(-2, -1)))
    spectrum = np.linalg.eigvals(np.where(finite[..., None, None], matrices, 0)).astype(complex)
    return np.where(finite[..., None], spectrum, np.nan)


class _Search:
    def __init__(
        self, model: Model, name: str, cells: Arrays, states: Array, width: Array, hopf: bool
    ) -> None:
        self.model, self.name, self.cells, self.width, self.hopf = model, name, cells, width, hopf
        self.origin = np.concatenate([states, cells[name][None]])
        sizes = np.abs(states) + 1e-6 * np.abs(states).max(axis=0, initial=0)
        # A variable is free unless it is zero and would stay zero if the parameter moved.
        moved = model.values(cells | {name: cells[name] + width})
        absent = (states == 0) & (
            at_states(model, model.equations.values(), states * 1.01, moved) == 0
        )
        scales = np.where(absent, 0, np.where(sizes > 0, sizes, 1))
        self.scale = np.concatenate([scales, (np.abs(cells[name]) + 1e3 * width)[None]])

    def _residual(self, point: Array, chosen: Array) -> Array:
        values = self.model.values(select(self.cells, chosen) | {self.name: point[-1]})
        rates = at_states(self.model, self.model.equations.values(), point[:-1], values)
        spectrum = _spectrum(self.model, point[:-1], values)
        if self.hopf:
            first, second = np.triu_indices(spectrum.shape[-1], 1)
            spectrum = spectrum[..., first] + spectrum[..., second]
        # The smallest of them, signed like their product, which does not jump when they swap.
        size = np.sort(np.abs(spectrum), axis=-1)
        test = np.sign(np.prod(spectrum / np.abs(spectrum), axis=-1).real) * size[..., 0]
        return np.concatenate([rates, np.where(size[..., 0] == 0, 0, test)[None]])

    def run(self) -> tuple[Array, Array]:
        """Gauss-Newton, which still converges, if slowly, where two branches cross."""
        size, count = self.origin.shape
        residual = np.full(count, np.inf)

        def linearise(x: Array, which: Array) -> Linearised:
            scale = self.scale[:, which]
            moves = DIFFERENCE_STEP * np.eye(size)[:, :, None] * scale[:, None]
            around = np.concatenate([x[:, None], x[:, None] + moves, x[:, None] - moves], axis=1)
            values = self._residual(around, which)
            slopes = (values[:, 1 : size + 1] - values[:, size + 1 :]) / (2 * DIFFERENCE_STEP)
            rows = self._row_sizes(x, which, slopes)
            residual[which] = np.abs(values[:, 0] / rows).max(axis=0)
            slopes = np.nan_to_num(slopes / rows[:, None], posinf=0, neginf=0)
            return Linearised(values[:, 0] / rows, slopes, scale)

        def advance(x: Array, step: Array, which: Array) -> tuple[Array, Array]:
            x = x + step
            near = np.abs(x[-1] - self.origin[-1, which]) < STRAYED * self.width[which]
            return x, near & (np.abs(step) > CONVERGED * self.scale[:, which]).any(axis=0)

        point, step = newton(
            linearise, advance, self.origin, iterations=ITERATIONS, damping=DAMPING
        )
        point[:-1][np.abs(point[:-1]) < ACCURACY * self.scale[:-1]] = 0
        point[-1, np.abs(point[-1]) < 10 * CONVERGED * self.scale[-1]] = 0
        found = (residual < ACCURACY) & (np.abs(step) <= ACCURACY * self.scale).all(axis=0)
        found &= np.abs(point[-1] - self.origin[-1]) <= 2 * self.width
        if self.model.nonnegative:
            found &= (point[:-1] >= 0).all(axis=0)
        return point, found

    def _row_sizes(self, x: Array, chosen: Array, slopes: Array) -> Array:
        values = self.model.values(select(self.cells, chosen) | {self.name: x[-1]})
        terms = map(magnitude, self.model.equations.values())
        sizes = np.abs(slopes).max(axis=1)
        sizes[:-1] = np.maximum(sizes[:-1], 1e-3 * at_states(self.model, terms, x[:-1], values))
        return sizes + 1e-300


def _sort_of_zero(model: Model, name: str, cells: Arrays, states: Array, width: Array) -> Array:
    """Tell the types apart by the equilibria that meet there, counted on either side."""
    if not len(width):
        return np.empty(0, int)
    # Those that meet are the ones that come much closer when the parameter does.
    counts = []
    for side in (-1, 1):
        distances = []
        for offset in (4 * width, width / 16):
            points = find_equilibria(model, cells | {name: cells[name] + side * offset}).points
            distance = np.sqrt(((points - states[:, None]) ** 2).sum(axis=0))
            distances.append(np.sort(distance, axis=0)[:3])
        rows = min(map(len, distances))
        far, close = distances[0][:rows], distances[1][:rows]
        counts.append(
            (close <= CLOSING_IN * far + ACCURACY * np.abs(states).max(axis=0)).sum(axis=0)
        )
    fewer, more = np.minimum(*counts), np.maximum(*counts)
    cases = [(fewer == 0) & (more > 0), (fewer == 1) & (more == 3), more >= 2]
    on_boundary = (states == 0).any(axis=0) & (fewer > 0)  # the other branch may not be real
    return np.select(
        cases,
        [Bifurcation.FOLD, Bifurcation.PITCHFORK, Bifurcation.TRANSCRITICAL],
        np.where(on_boundary, Bifurcation.TRANSCRITICAL, -1),
    )
