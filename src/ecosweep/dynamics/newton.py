"""Newton's method for many small systems at once.

Steps are taken by least squares (Gauss-Newton) with a trace of damping, so they exist where the
Jacobian is singular or not square. Systems lie along the last axis, and none affects another.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ecosweep.arrays import Array, total


class Linearised(NamedTuple):
    """Equations scaled by the caller, so that residuals and slopes are of order 1."""

    residuals: Array  # (equations, systems)
    slopes: Array  # (equations, unknowns, systems), per `units` of each unknown
    units: Array  # (unknowns, systems); an unknown whose unit is 0 is held


def newton_step(system: Linearised, damping: float) -> tuple[Array, Array]:
    """Return the step, and the smallest pivot, which is about ``damping`` where it is singular.

    The slopes, stacked on the damping, are factored by the modified Gram-Schmidt process.
    """
    equations, size, count = system.slopes.shape
    columns = np.zeros((equations + size, size + 1, count))
    columns[:equations, :size], columns[:equations, size] = system.slopes, -system.residuals
    triangle, step = np.zeros((size, size + 1, count)), np.zeros((size, count))
    for i in range(size):
        columns[equations + i, i] = damping
        rest = columns[: equations + i + 1, i:]
        products = total(rest[:, :1] * rest)
        triangle[i, i:] = products / np.sqrt(products[0])
        rest[:, 1:] -= rest[:, :1] * (products[1:] / products[0])
    for i in reversed(range(size)):
        known = total(triangle[i, i + 1 : size] * step[i + 1 :])
        step[i] = (triangle[i, size] - known) / triangle[i, i]
    return step * system.units, np.einsum("iik->ik", triangle[:, :size]).min(axis=0)


def newton(
    linearise: Callable[[Array, Array], Linearised],
    advance: Callable[[Array, Array, Array], tuple[Array, Array]],
    starts: Array,
    *,
    iterations: int,
    damping: float,
) -> tuple[Array, Array]:
    """Return the points reached from ``starts`` (unknowns, systems), and the last full steps.

    ``linearise(points, which)`` describes the systems that are still open. ``advance(points, steps,
    which)`` returns their next points, for which it may shorten the steps, and where to go on.

    >>> linearise = lambda x, _: Linearised(x * x - 2, 2 * x[None], np.ones_like(x))
    >>> advance = lambda x, step, _: (x + step, np.abs(step[0]) > 1e-12)
    >>> newton(linearise, advance, np.array([[1.0, -3.0]]), iterations=20, damping=1e-9)[0]
    array([[ 1.41421356, -1.41421356]])
    """
    points, last = starts.copy(), np.full(starts.shape, np.inf)
    which = np.flatnonzero(~np.isnan(starts[0]))
    with np.errstate(all="ignore"):
        for _ in range(iterations):
            if not which.size:
                break
            here = points.take(which, axis=1)  # unlike an index, this keeps rows contiguous
            last[:, which] = step = newton_step(linearise(here, which), damping)[0]
            points[:, which], going = advance(here, step, which)
            which = which[going]
    return points, last


def equilibrated(residuals: Array, slopes: Array, sizes: Array) -> Linearised:
    """Divide each equation by its ``sizes``, and choose units that give each column length 1."""
    slopes = slopes / (sizes[:, None] + 1e-300)
    lengths = np.sqrt(total(slopes * slopes)) + 1e-300
    return Linearised(residuals / (sizes + 1e-300), slopes / lengths, 1 / lengths)
