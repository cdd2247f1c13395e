"""Solves for a bifurcation from an equilibrium close to it.

The unknowns are the state and one parameter. The equations say that the state is an equilibrium,
and that an eigenvalue (fold, transcritical, pitchfork) or the sum of a pair (Hopf) is zero.
Species that are absent stay so, which keeps the equations regular where a species invades.
At a kink of min, max or abs the eigenvalues jump, so there the equation is that of the kink.
"""

from collections.abc import Iterator

import numpy as np

from ecosweep.arrays import Array, Arrays, join, select, total
from ecosweep.categories import Bifurcation
from ecosweep.dynamics.equilibria import Equilibria, find_equilibria, is_community, model_faces
from ecosweep.dynamics.equilibria.level import level_equations, level_values, linearise_on_level
from ecosweep.dynamics.newton import Linearised, newton
from ecosweep.model.calculus import at_states, linearise
from ecosweep.model.functions import Expr, absolute, magnitude, maximum, minimum
from ecosweep.model.model import Model, names_in

ITERATIONS = 40  # where branches cross, each gains only one bit
CONVERGED = 1e-12  # a relative step that rounding alone would give
ACCURACY = 1e-7  # what a double root keeps: about the root of the rounding error
DIFFERENCE_STEP = 1e-6  # relative, for central differences
DAMPING = 1e-10  # the error of those differences
STRAYED = 50  # widths of the bracket, beyond which a search is after another point
CLOSING_IN = 0.3  # at 1/64 of the offset, branches that meet are 1/4 as far apart, or less
FAR, CLOSE = 4, 1 / 16  # those two offsets, in widths of the bracket
SHORTFALL = 0.05  # of the way that it came, by which a slow search may stop short
SMALLEST_SCALE = 1e-6  # of the largest variable, so that one near zero can still be differenced
PARAMETER_SCALE = 1e3  # widths of the bracket, for a parameter that is near zero
FLATTEST = 1e-3  # of a rate's terms: the least that it is scaled by, as its slopes may vanish
SOLVED_TOGETHER = 2**21  # entries of the differenced Jacobians in memory at once

Test = Bifurcation | Expr  # what vanishes: an eigenvalue (FOLD), a pair's sum (HOPF), or a switch


def solve_critical(model: Model, name: str, cells: Arrays, states: Array, width: Array) -> Arrays:
    """Return the bifurcations within about ``width`` of the given equilibria, as columns: the
    cells' own, and ``@type``, ``@state`` and ``@frequency``."""
    parts, step = [], max(SOLVED_TOGETHER // (2 * len(states) ** 3), 1)
    batches = np.split(np.arange(len(width)), range(step, len(width), step))
    for test in _tests(model):
        with np.errstate(all="ignore"):
            ends = [
                _Search(model, name, select(cells, some), states[:, some], width[some], test).run()
                for some in batches
            ]
        point, converged = map(np.hstack, zip(*ends, strict=True))
        kept = _distinct(point, states, cells[""], width, np.flatnonzero(converged))
        found, state = select(cells | {name: point[-1]}, kept), point[:-1, kept]
        frequency = np.full(state.shape[1], np.nan)
        if test is Bifurcation.HOPF:
            spectrum = _spectrum(model, state, level_values(model, found))
            neutral = np.abs(spectrum.real) < ACCURACY * np.abs(spectrum.imag)
            frequency = np.where(neutral, spectrum.imag, 0).max(axis=1)
            # A real pair can sum to zero too, and a centre can stay one.
            crosses = (frequency > 0) & ~_stays_neutral(model, name, found, state, width[kept])
            kind = np.where(crosses, Bifurcation.HOPF, -1)
        else:
            kind = np.full(len(kept), Bifurcation.TRANSCRITICAL)
            rest = np.flatnonzero(~_invaded(model, found, state))
            kind[rest] = _sort_of_zero(
                model, name, select(found, rest), state[:, rest], width[kept[rest]]
            )
            if test is not Bifurcation.FOLD:  # most equilibria merely pass through a kink
                kind = np.where(kind == Bifurcation.FOLD, kind, -1)
        columns = found | {"@type": kind, "@state": state.T, "@frequency": frequency}
        parts.append(select(columns, kind >= 0))
    return join(parts)


def _tests(model: Model) -> Iterator[Test]:
    yield Bifurcation.FOLD
    if len(model.variables) - len(level_equations(model)) > 1:
        yield Bifurcation.HOPF
    kinks = {k for rate in model.equations.values() for k in rate.atoms(minimum, maximum, absolute)}
    switches = {kink.args[0] - sum(kink.args[1:]) for kink in kinks}
    yield from sorted((s for s in switches if names_in([s]) & set(model.variables)), key=str)


def _around(model: Model, name: str, cells: Arrays, states: Array, offset: Array) -> Equilibria:
    """Return the equilibria at a nearby value: in a community, only those on the same face."""
    only = states != 0 if is_community(model) else None
    return find_equilibria(model, cells | {name: cells[name] + offset}, only=only)


def _distinct(points: Array, seeds: Array, line: Array, width: Array, found: Array) -> Array:
    """Keep, of the searches on a line that end at one point, the one that began nearest to it.

    Along the outer branches of a pitchfork a search converges slowly, and stops a little short.
    """
    moved = np.abs(points[:-1] - seeds)
    reach = np.concatenate([SHORTFALL * moved + ACCURACY * np.abs(seeds), width[None]])
    by_value, kept = found[np.argsort(points[-1, found])], np.zeros(len(width), bool)
    window = width + width.max(initial=0)
    first, last = (np.searchsorted(points[-1, by_value], points[-1] + w) for w in (-window, window))
    for one in found[np.argsort(total(moved[:, found]), kind="stable")]:
        near = by_value[first[one] : last[one]]
        others = near[kept[near] & (line[near] == line[one])]
        apart = np.abs(points[:, others] - points[:, [one]]) > reach[:, others] + reach[:, [one]]
        kept[one] = apart.any(axis=0).all()
    return np.flatnonzero(kept)


def _stays_neutral(model: Model, name: str, cells: Arrays, states: Array, width: Array) -> Array:
    stays = np.zeros(len(width), bool)
    for side in (-FAR, FAR) if len(width) else ():
        found = _around(model, name, cells, states, side * width)
        centres = ((found.real == 0) & (np.abs(found.imag) > 0)).any(axis=0)
        nearest = found.nearest(states, found.exists)
        stays |= (found.nearest(states, centres) == nearest).all(axis=0)
    return stays


def _invaded(model: Model, cells: Arrays, states: Array) -> Array:
    """Say where, in a community, the zero eigenvalue is the growth rate of absent species.

    Counting branches would not tell, as a community's negative equilibria are not listed.
    """
    if not is_community(model):
        return np.zeros(states.shape[1], bool)
    jacobian, sizes = (np.nan_to_num(m.T) for m in linearise(model, states, model.values(cells)))
    absent = states.T == 0
    size = (sizes.diagonal(axis1=1, axis2=2) * absent).max(axis=1)[:, None]
    block = np.where(
        absent[:, None] & absent[..., None], jacobian, np.eye(len(states)) * size[..., None]
    )
    return np.asarray((np.abs(np.linalg.eigvals(block)) < ACCURACY * size).any(axis=1))


def _spectrum(model: Model, states: Array, values: Arrays) -> Array:
    matrices = np.moveaxis(linearise_on_level(model, states, values)[0], (0, 1), (-2, -1))
    finite = np.asarray(np.isfinite(matrices).all(axis=(-2, -1)))
    spectrum = np.linalg.eigvals(np.where(finite[..., None, None], matrices, 0)).astype(complex)
    return np.where(finite[..., None], spectrum, np.nan)


class _Search:
    def __init__(
        self, model: Model, name: str, cells: Arrays, states: Array, width: Array, test: Test
    ) -> None:
        self.model, self.name, self.cells, self.width, self.test = model, name, cells, width, test
        self.origin = np.concatenate([states, cells[name][None]])
        sizes = np.abs(states) + SMALLEST_SCALE * np.abs(states).max(axis=0, initial=0)
        # A variable is free unless it is zero and would stay zero if the parameter moved.
        moved = model.values(cells | {name: cells[name] + width})
        absent = (states == 0) & (
            at_states(model, model.equations.values(), states * 1.01, moved) == 0
        )
        scales = np.where(absent, 0, np.where(sizes > 0, sizes, 1))
        self.scale = np.concatenate([scales, (np.abs(cells[name]) + PARAMETER_SCALE * width)[None]])
        # Per capita, a community's many branches cross no others as they leave their faces.
        rates, laws = list(model.equations.values()), level_equations(model)
        self.idle = np.zeros((len(rates) + len(laws), len(width)), bool)
        if is_community(model):
            rates, self.idle[: len(states)] = model_faces(model).rates[: len(states)], absent
        self.equations = [*rates, *laws]
        self.terms = [magnitude(equation) for equation in self.equations]

    def _values(self, point: Array, chosen: Array) -> Arrays:
        return level_values(self.model, select(self.cells, chosen) | {self.name: point[-1]})

    def _residual(self, point: Array, chosen: Array) -> Array:
        values = self._values(point, chosen)
        rates = at_states(self.model, self.equations, point[:-1], values)
        rates = np.where(self.idle[:, chosen], 0, rates)
        if not isinstance(self.test, Bifurcation):
            return np.concatenate([rates, at_states(self.model, [self.test], point[:-1], values)])
        spectrum = _spectrum(self.model, point[:-1], values)
        if self.test is Bifurcation.HOPF:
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
            # The eigenvalues are costly, and an absent species is not moved.
            move, system = np.nonzero(np.vstack([np.ones(len(which)), scale, scale]))
            found = self._residual(around[:, move, system], which[system])
            values = np.repeat(found[:, None, : len(which)], 2 * size + 1, axis=1)
            values[:, move, system] = found
            slopes = (values[:, 1 : size + 1] - values[:, size + 1 :]) / (2 * DIFFERENCE_STEP)
            rows = self._row_sizes(x, which, slopes)
            residual[which] = np.abs(values[:, 0] / rows).max(axis=0)
            slopes = np.nan_to_num(slopes / rows[:, None], posinf=0, neginf=0)
            return Linearised(values[:, 0] / rows, slopes, scale)

        def advance(x: Array, step: Array, which: Array) -> tuple[Array, Array]:
            x = x + step
            near = np.abs(x[-1] - self.origin[-1, which]) < STRAYED * self.width[which]
            return x, near & (np.abs(step) > CONVERGED * self.scale[:, which]).any(axis=0)

        starts = self.origin.copy()
        if self.test is Bifurcation.HOPF:
            spectrum = _spectrum(self.model, starts[:-1], level_values(self.model, self.cells))
            starts[:, ~spectrum.imag.any(axis=1)] = np.nan
        point, step = newton(linearise, advance, starts, iterations=ITERATIONS, damping=DAMPING)
        point[:-1][np.abs(point[:-1]) < ACCURACY * self.scale[:-1]] = 0
        point[-1, np.abs(point[-1]) < 10 * CONVERGED * self.scale[-1]] = 0
        found = (residual < ACCURACY) & (np.abs(step) <= ACCURACY * self.scale).all(axis=0)
        found &= np.abs(point[-1] - self.origin[-1]) <= 2 * self.width
        return point, found & self.model.admits(point[:-1])

    def _row_sizes(self, x: Array, chosen: Array, slopes: Array) -> Array:
        terms = at_states(self.model, self.terms, x[:-1], self._values(x, chosen))
        sizes = np.abs(slopes).max(axis=1)
        sizes[:-1] = np.fmax(sizes[:-1], FLATTEST * terms)
        return sizes + 1e-300


def _sort_of_zero(model: Model, name: str, cells: Arrays, states: Array, width: Array) -> Array:
    """Tell the types apart by the equilibria that meet there, counted on either side."""
    if not len(width):
        return np.empty(0, int)
    fewer, more = meeting_branches(model, name, cells, states, width)
    kind = sort_by_branches(fewer, more)
    on_boundary = (states == 0).any(axis=0) & (fewer > 0)  # the other branch may not be real
    return np.where((kind < 0) & on_boundary, Bifurcation.TRANSCRITICAL, kind)


def meeting_branches(
    model: Model, name: str, cells: Arrays, states: Array, width: Array
) -> tuple[Array, Array]:
    """Count the equilibria that come much closer when the parameter does: on the side that has
    fewer of them, and on the other."""
    counts = []
    for side in (-1, 1):
        distances = []
        for offset in (FAR * width, CLOSE * width):
            points = _around(model, name, cells, states, side * offset).points
            distance = np.sqrt(((points - states[:, None]) ** 2).sum(axis=0))
            distances.append(np.sort(distance, axis=0)[:3])
        rows = min(map(len, distances))
        far, close = distances[0][:rows], distances[1][:rows]
        counts.append(
            (close <= CLOSING_IN * far + ACCURACY * np.abs(states).max(axis=0)).sum(axis=0)
        )
    return np.minimum(*counts), np.maximum(*counts)


def sort_by_branches(fewer: Array, more: Array) -> Array:
    """Return the type of bifurcation, or −1 for none."""
    cases = [(fewer == 0) & (more > 0), (fewer == 1) & (more == 3), more >= 2]
    return np.select(
        cases, [Bifurcation.FOLD, Bifurcation.PITCHFORK, Bifurcation.TRANSCRITICAL], -1
    )
