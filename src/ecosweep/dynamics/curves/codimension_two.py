"""The points on a curve of folds or of Hopf points at which a second condition holds."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np

from ecosweep.arrays import Array, select
from ecosweep.categories import Bifurcation, CodimensionTwo
from ecosweep.dynamics.conservation import law_weights
from ecosweep.dynamics.curves.defining import Defining
from ecosweep.dynamics.curves.tracing import Astray, Point, where_zero
from ecosweep.dynamics.normal_forms import hopf_form, multilinear
from ecosweep.model.calculus import linearise

SIGNED = 1e-7  # of the largest squared frequency: at the curve's very end there is no coefficient
VANISHES = 1e-3  # of a test's size on either side, or else it has passed through a pole


def special_points(
    system: Defining, points: list[Point]
) -> Iterator[tuple[CodimensionTwo, int, Point]]:
    """Yield each with the number of the point that it follows."""
    if system.plane.model.season or system.sort not in (Bifurcation.FOLD, Bifurcation.HOPF):
        return
    if system.sort == Bifurcation.HOPF:
        turning = [system.rotation(each.spectrum) for each in points]
        values = [
            _lyapunov(system, p) if r > SIGNED * max(turning) else 0
            for p, r in zip(points, turning, strict=True)
        ]
    else:
        sides = [_null_vectors(system, each) for each in points]
    for number, (one, other) in enumerate(pairwise(points)):
        tests: dict[CodimensionTwo, Callable[[Point], float]] = {}
        if system.sort == Bifurcation.FOLD:
            tests[CodimensionTwo.BOGDANOV_TAKENS] = partial(_alignment, system, sides[number])
            tests[CodimensionTwo.CUSP] = partial(_quadratic, system, sides[number])
        elif values[number] * values[number + 1] < 0:
            tests[CodimensionTwo.BAUTIN] = partial(_lyapunov, system)
        for sort, test in tests.items():
            with suppress(Astray):
                if (before := test(one)) * (after := test(other)) < 0:
                    found = where_zero(system, one, other, test)
                    if abs(test(found)) <= VANISHES * max(abs(before), abs(after)):
                        yield sort, number, found


def _lyapunov(system: Defining, point: Point) -> float:
    column = point.unknowns[:, None]
    state, cell = system.states(column)[:, 0], select(system.values(column), 0)
    frequency = np.sqrt(max(system.rotation(point.spectrum), 0)) / 2
    return hopf_form(system.plane.model, state, cell, frequency).lyapunov_coefficient


def _null_vectors(system: Defining, point: Point, like: Array | None = None) -> Array:
    """Return the left one, the right one and the variables' units, with the signs of ``like``."""
    model, column, present = system.plane.model, point.unknowns[:, None], system.present
    state, cell = system.states(column)[:, 0], select(system.values(column), 0)
    unit = np.where(model.populations, state, system.sizes)[present]
    matrix = linearise(model, state, cell)[0][np.ix_(present, present)] * unit / unit[:, None]
    laws = law_weights(model, cell)[:, present] * unit
    laws *= (np.abs(matrix).max() or 1) / (np.abs(laws).max(axis=1, keepdims=True) + 1e-300)
    pair = np.array([np.linalg.svd(np.vstack([each, laws]))[2][-1] for each in (matrix.T, matrix)])
    signs = 1 if like is None else np.sign((pair * like[:2]).sum(axis=1))[:, None]
    return np.vstack([pair * signs, unit])


def _alignment(system: Defining, like: Array, point: Point) -> float:
    """The two null vectors are at right angles where the zero eigenvalue is double."""
    left, right, _ = _null_vectors(system, point, like)
    return float(left @ right)


def _quadratic(system: Defining, like: Array, point: Point) -> float:
    left, right, unit = _null_vectors(system, point, like)
    column, vector = point.unknowns[:, None], np.zeros(len(system.present))
    vector[system.present] = right * unit
    state, cell = system.states(column)[:, 0], select(system.values(column), 0)
    curvature = multilinear(system.plane.model, state, cell, vector, vector).real
    return float(left @ (curvature[system.present] / unit))
